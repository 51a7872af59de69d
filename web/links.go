package web

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

// trafficPace is slow enough to read a line of traffic before it moves.
const trafficPace = 500 * time.Millisecond

func (s *server) healthRegion(v *view, ids ...string) templ.Component {
	f := live.Fragment{Subjects: plant.SubjectLinks | plant.SubjectTraffic, Links: ids, Pace: trafficPace}
	return v.region("health", f, func(ctx context.Context) (templ.Component, error) {
		links, err := s.Floor.Links(ctx, ids...)
		return templates.LinkList(links), err
	})
}

func (s *server) links(v *view) error {
	v.title, v.section, v.content = "Links", systemPath, templates.SystemPage("/links", v.actor, templates.LinksPage(s.healthRegion(v)))
	return nil
}

func (s *server) traffic(v *view) error {
	id, query := chi.URLParam(v.request, "id"), v.query
	if s.Floor.Runner(id) == nil {
		return plant.ErrNotFound
	}
	filter := plant.MessageFilter{Link: id, Search: strings.TrimSpace(query.Get("q")), Preview: true, Page: v.paging()}
	switch show := query.Get("show"); show {
	case "unreadable":
		filter.Unreadable = true
	case string(plant.In), string(plant.Out):
		filter.Direction = plant.Direction(show)
	}
	f := live.Fragment{Links: []string{id}, Pace: trafficPace}
	if filter.Before == 0 {
		f.Subjects = plant.SubjectTraffic
	}
	traffic := v.region("traffic", f, func(ctx context.Context) (templ.Component, error) {
		messages, next, err := s.Store.Messages(ctx, filter)
		explained := make([]templates.Explained, len(messages))
		for i, m := range messages {
			explained[i] = s.explain(m)
		}
		return templates.Traffic(explained, query, next), err
	})
	v.title, v.section, v.content = "Link "+id, "/links", templates.TrafficPage(id, query, s.healthRegion(v, id), traffic)
	return nil
}

func (s *server) explain(m plant.Message) templates.Explained {
	explained := templates.Explained{Message: m}
	if runner := s.Floor.Runner(m.Link); runner != nil {
		explained.Fields = runner.Driver.Explain(m)
	}
	return explained
}

func (s *server) message(v *view) error {
	m, err := s.Store.Message(v.request.Context(), numericID(v.request))
	v.title, v.section, v.content = fmt.Sprint("Message ", m.ID), "/links", templates.MessagePage(s.explain(m))
	return err
}

func (s *server) rawMessage(w http.ResponseWriter, r *http.Request) error {
	m, err := s.Store.Message(r.Context(), numericID(r))
	if err == nil {
		download(w, fmt.Sprintf("message-%d.bin", m.ID), m.Raw)
	}
	return err
}

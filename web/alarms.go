package web

import (
	"context"
	"net/http"
	"strings"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) alarms(v *view) error {
	machines, err := s.machineOptions(v.request.Context())
	if err != nil {
		return err
	}
	show := v.query.Get("show")
	var sections []templ.Component
	if show != "cleared" {
		sections = append(sections, s.alarmSection(v, "Active", true))
	}
	if show != "active" {
		sections = append(sections, s.alarmSection(v, "Cleared", false))
	}
	v.title, v.section, v.content = "Alarms", "/alarms", templates.AlarmsPage(v.query, machines, templates.Stack(sections...))
	return nil
}

func (s *server) alarmSection(v *view, heading string, active bool) templ.Component {
	filter := plant.AlarmFilter{Active: &active, Machines: v.machineFilter(), Search: strings.TrimSpace(v.query.Get("q")), Page: v.paging()}
	id := strings.ToLower(heading)
	own := v.query.Setting("show", id) // so that paging one section leaves the other behind
	return v.regionFor(plant.Supervisor, id, live.Fragment{Subjects: plant.SubjectAlarms}, func(ctx context.Context, mayAct bool) (templ.Component, error) {
		alarms, next, err := s.Store.Alarms(ctx, filter)
		return templates.AlarmSection(heading, alarms, own, next, mayAct), err
	})
}

// handleAlarm answers with nothing: the change reaches every page by its socket.
func handleAlarm(act func(ctx context.Context, id int64, by string) error) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		err := act(r.Context(), numericID(r), actorOf(r).Name)
		if err == nil {
			w.WriteHeader(http.StatusNoContent)
		}
		return err
	}
}

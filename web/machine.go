package web

import (
	"context"
	"net/http"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

// tab builds the part of a machine's page below its modules.
type tab func(*view, plant.Machine) (templ.Component, error)

func (s *server) machineOf(r *http.Request) (plant.Machine, error) {
	return s.Floor.Machine(r.Context(), plant.MachineID(chi.URLParam(r, "id")))
}

// watch is a fragment that follows subjects on a machine's link.
func watch(m plant.Machine, subjects plant.Subject, pace time.Duration) live.Fragment {
	return live.Fragment{Subjects: subjects, Links: []string{m.Link}, Pace: pace}
}

func (s *server) machine(build tab) builder {
	return func(v *view) error {
		m, err := s.machineOf(v.request)
		if err != nil {
			return err
		}
		content, err := build(v, m)
		if err != nil {
			return err
		}
		f := watch(m, plant.SubjectStates|plant.SubjectLinks, 0)
		f.Key = string(m.ID)
		header := v.region("machine", f, func(ctx context.Context) (templ.Component, error) {
			now, err := s.Floor.Machine(ctx, m.ID)
			return templates.MachineHeader(now), err
		})
		plan, _ := s.Floor.Layout.Plan(m.Line)
		v.title, v.section = m.Name, "/"
		v.content = templates.MachinePage(plan, s.tabs(m), v.query.Path, header, content)
		return nil
	}
}

func (s *server) tabs(m plant.Machine) []templates.Tab {
	base := templates.MachineURL(m.ID)
	tabs := []templates.Tab{{Path: base, Label: "Overview"}}
	if s.Floor.Abilities(m.ID).Bank != nil {
		tabs = append(tabs, templates.Tab{Path: base + "/picks", Label: "Pick-up"}, templates.Tab{Path: base + "/job", Label: "Job"})
	}
	return append(tabs,
		templates.Tab{Path: "/alarms?machine=" + string(m.ID), Label: "Alarms"},
		templates.Tab{Path: "/commands?machine=" + string(m.ID), Label: "Commands"},
		templates.Tab{Path: "/links/" + m.Link, Label: "Traffic"})
}

func (s *server) mainTab(v *view, m plant.Machine) (templ.Component, error) {
	feeders, err := s.feeders(v, m)
	return templates.Stack(feeders, s.heads(v, m)), err
}

package web

import (
	"context"
	"slices"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"linewatch/internal/floor"
	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

// summarySubjects is all that a floor.Summary is made of.
const summarySubjects = plant.SubjectStates | plant.SubjectAlarms | plant.SubjectSlots | plant.SubjectOutput | plant.SubjectLinks |
	plant.SubjectValues | plant.SubjectLots | plant.SubjectRecipes

// summaryRefresh lets panels age out of the last hour on a line that has gone quiet.
const summaryRefresh = 30 * time.Second

func (s *server) summaryRegion(v *view, plan plant.LinePlan, show func(floor.Summary, bool) templ.Component) templ.Component {
	f := live.Fragment{Subjects: summarySubjects, Links: plan.Sources(), Refresh: summaryRefresh}
	return v.regionFor(plant.Supervisor, "line-"+plan.ID, f, func(ctx context.Context, mayAct bool) (templ.Component, error) {
		summary, err := s.Floor.Summarize(ctx, plan)
		return show(summary, mayAct), err
	})
}

func (s *server) overview(v *view) error {
	var lines []templ.Component
	for _, plan := range s.Floor.Layout {
		lines = append(lines, s.summaryRegion(v, plan, templates.LineCard))
	}
	v.title, v.section, v.content = "Plant", "/", templates.Overview(lines)
	return nil
}

func (s *server) line(v *view) error {
	plan, ok := s.Floor.Layout.Plan(chi.URLParam(v.request, "id"))
	if !ok {
		return plant.ErrNotFound
	}
	f := live.Fragment{Subjects: plant.SubjectStates, Links: plan.Sources(), Pace: 3 * time.Second, Refresh: 10 * time.Second}
	timeline := v.region("timeline", f, func(ctx context.Context) (templ.Component, error) { return s.timeline(ctx, plan) })
	equipment := s.equipment(v, plan.Sources(), func(m plant.Machine) bool { return m.Line == plan.ID })
	v.title, v.section, v.content = plan.Name, "/", templates.LinePage(s.summaryRegion(v, plan, templates.LineNow), equipment, timeline)
	return nil
}

func (s *server) timeline(ctx context.Context, plan plant.LinePlan) (templ.Component, error) {
	line, err := s.Floor.Line(ctx, plan)
	if err != nil {
		return nil, err
	}
	to := time.Now()
	from := to.Add(-time.Hour)
	var bands []templates.Band
	for _, m := range slices.DeleteFunc(line.Machines, func(m plant.Machine) bool { return m.Abilities.Stateless }) {
		for _, module := range m.Modules {
			spans, err := s.Store.Timeline(ctx, m.ID, module.ID, from, to)
			if err != nil {
				return nil, err
			}
			bands = append(bands, templates.Band{Machine: m.Name, Module: module.Title(), Spans: spans})
		}
	}
	return templates.Timeline(bands, from, to), nil
}

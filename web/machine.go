package web

import (
	"context"
	"fmt"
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
		v.site = v.site.Around(string(m.ID))
		content, err := build(v, m)
		if err != nil {
			return err
		}
		f := watch(m, summarySubjects, 0)
		brief := v.query.Path != templates.MachineURL(m.ID)
		f.Key = fmt.Sprint(m.ID, "|", brief)
		header := v.regionFor(plant.Supervisor, "machine", f, func(ctx context.Context, mayAct bool) (templ.Component, error) {
			summary, err := s.Floor.SummarizeMachine(ctx, m.ID)
			return templates.MachineHeader(summary, mayAct, brief), err
		})
		plan, _ := s.Floor.Layout().Plan(m.Line)
		v.title, v.section = m.Name, "/"
		v.content = templates.MachinePage(plan, tabs(m), v.query.Path, header, content)
		return nil
	}
}

func tabs(m plant.Machine) []templates.Tab {
	base, can := templates.MachineURL(m.ID), m.Abilities
	var all []templates.Tab
	add := func(offered bool, path, label string) {
		if offered {
			all = append(all, templates.Tab{Path: path, Label: label})
		}
	}
	add(true, base, "Overview")
	site, _ := plant.SiteOf(m.ID)
	add(can.Bank != nil && !can.Stateless && site == "", base+"/picks", "Pick-up")
	add(can.Can(plant.KindFeederList), base+"/job", "Job")
	add(can.Policy.Judges(), "/verdicts?machine="+string(m.ID), "Verdicts")
	add(can.Can(plant.KindRemoteCommand) || can.Can(plant.KindControlState), base+"/control", "Control")
	add(can.Recipes != nil, base+"/recipes", "Recipes")
	add(can.Can(plant.KindTerminalMessage), base+"/messages", "Messages")
	add(can.Lots, lotsPath+"?machine="+string(m.ID), "Lots")
	add(true, "/alarms?machine="+string(m.ID), "Alarms")
	add(len(can.Commands) > 0, "/commands?machine="+string(m.ID), "Commands")
	add(site == "", "/links/"+m.Link, "Traffic")
	return all
}

func (s *server) mainTab(v *view, m plant.Machine) (templ.Component, error) {
	if m.Abilities.Bank != nil {
		feeders, err := s.feeders(v, m)
		if m.Abilities.Stateless {
			return feeders, err
		}
		return templates.Stack(feeders, s.heads(v, m)), err
	}
	trend, err := s.trend(v, m)
	if m.Abilities.Consumables {
		return templates.Stack(s.equipment(v, []string{m.Link}, func(o plant.Machine) bool { return o.ID == m.ID }), trend), err
	}
	return templates.Stack(s.process(v, m), trend), err
}

package web

import (
	"context"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) verdicts(v *view) error {
	machines, err := s.machineOptions(v)
	query := v.query
	filter := plant.VerdictFilter{Machine: plant.MachineID(query.Get("machine")), Faulty: query.Get("show") == "faulty", Page: v.paging()}
	list := v.region("verdicts", live.Fragment{Subjects: plant.SubjectVerdicts}, func(ctx context.Context) (templ.Component, error) {
		verdicts, next, err := s.Store.Verdicts(ctx, filter)
		return templates.VerdictList(verdicts, query, next), err
	})
	v.materials("Verdicts", query.Path, templates.VerdictsPage(query, machines, s.policies(), list))
	return err
}

// policies returns the links whose machines ask about material.
func (s *server) policies() (links []templates.LinkPolicy) {
	for _, l := range s.Floor.Health() {
		if p := s.Floor.Abilities(plant.NewMachineID(l.ID, "")).Policy; p.Verify != "" {
			links = append(links, templates.LinkPolicy{Link: l.ID, Policy: p})
		}
	}
	return links
}

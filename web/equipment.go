package web

import (
	"context"
	"slices"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

// equipment shows materials, tools, people and variables, for those of some machines that report them.
func (s *server) equipment(v *view, links []string, shown func(plant.Machine) bool) templ.Component {
	if !slices.ContainsFunc(links, func(id string) bool { return s.Floor.Abilities(plant.NewMachineID(id, "")).Consumables }) {
		return templ.NopComponent
	}
	f := live.Fragment{Subjects: plant.SubjectConsumables | plant.SubjectOperators | plant.SubjectValues, Links: links, Pace: time.Second / 2}
	return v.region("equipment", f, func(ctx context.Context) (templ.Component, error) {
		machines, err := s.Floor.Machines(ctx)
		var parts []templ.Component
		for _, m := range machines {
			if err == nil && m.Abilities.Consumables && shown(m) {
				var part templ.Component
				part, err = s.equipmentOf(ctx, m)
				parts = append(parts, part)
			}
		}
		return templates.Stack(parts...), err
	})
}

func (s *server) equipmentOf(ctx context.Context, m plant.Machine) (templ.Component, error) {
	consumables, err := s.Store.Consumables(ctx, m.ID, time.Time{}, time.Time{})
	if err != nil {
		return nil, err
	}
	operators, err := s.Store.Operators(ctx, m.ID)
	if err != nil {
		return nil, err
	}
	values, err := s.Store.Values(ctx, m.ID)
	return templates.Equipment(m.Name, consumables, operators, values), err
}

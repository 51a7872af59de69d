package web

import (
	"context"
	"errors"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/material"
	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) jobTab(v *view, m plant.Machine) (templ.Component, error) {
	bills := v.region("bills", watch(m, plant.SubjectPrograms|plant.SubjectStates, 3*time.Second), func(ctx context.Context) (templ.Component, error) {
		now, err := s.Floor.Machine(ctx, m.ID)
		if err != nil {
			return nil, err
		}
		var bills []templates.Bill
		for _, program := range now.Programs() {
			items, err := s.Store.BOM(ctx, m.ID, program)
			if err != nil && !errors.Is(err, plant.ErrNotFound) {
				return nil, err
			}
			bills = append(bills, templates.Bill{Program: program, Items: items})
		}
		return templates.Bills(now, bills), nil
	})
	cards := []templ.Component{templates.Card("On the machine", bills)}
	if form, ok := s.blankForm(v, m, "feeder-list"); ok {
		list := v.region("list", watch(m, plant.SubjectPrograms|plant.SubjectSlots, time.Second/2), func(ctx context.Context) (templ.Component, error) {
			return s.changeover(ctx, m.ID)
		})
		cards = append([]templ.Component{templates.Card("Changeover", form, list)}, cards...)
	}
	return templates.Stack(cards...), nil
}

func (s *server) changeover(ctx context.Context, machine plant.MachineID) (templ.Component, error) {
	list, err := s.Store.LatestFeederList(ctx, machine)
	if err != nil && !errors.Is(err, plant.ErrNotFound) {
		return nil, err
	}
	slots, err := s.Floor.Slots(ctx, machine)
	if err != nil {
		return nil, err
	}
	plan := material.Plan(slots, list.Feeders)
	var wanted []string
	for _, f := range plan.Comes {
		wanted = append(wanted, f.Parts...)
	}
	stock, err := s.Store.Stock(ctx, wanted)
	return templates.Changeover(list, plan, stock), err
}

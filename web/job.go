package web

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/a-h/templ"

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
	if form, ok := s.blankForm(v, m, "feeder-list", "program", cmp.Or(m.Programs()...)); ok {
		list := v.region("list", watch(m, plant.SubjectPrograms, 0), func(ctx context.Context) (templ.Component, error) {
			list, err := s.Store.LatestFeederList(ctx, m.ID)
			if errors.Is(err, plant.ErrNotFound) {
				err = nil
			}
			return templates.FeederList(list), err
		})
		cards = append([]templ.Component{templates.Card("Feeder list of a job", form, list)}, cards...)
	}
	return templates.Stack(cards...), nil
}

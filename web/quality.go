package web

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/material"
	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) quality(v *view) error {
	machines, err := s.machineOptions(v)
	v.materials("Pick-up quality", v.query.Path, templates.QualityPage(v.query, machines, s.pickCounts(v, v.machineFilter(), nil)))
	return err
}

// pickCounts is the table of counts over the period in the address, for some machines or with nil for all.
func (s *server) pickCounts(v *view, only []plant.MachineID, links []string) templ.Component {
	query := v.query
	f := live.Fragment{Subjects: plant.SubjectPicks, Links: links, Pace: 10 * time.Second, Refresh: 10 * time.Minute}
	return v.region("counts", f, func(ctx context.Context) (templ.Component, error) {
		period, err := s.periodOf(query)
		if bad := (plant.Invalid{}); errors.As(err, &bad) {
			return templates.Refusal(bad), nil
		}
		machines, err := s.Floor.Machines(ctx)
		if err != nil {
			return nil, err
		}
		ids := plant.Line{Machines: machines}.MachineIDs()
		ids = slices.DeleteFunc(ids, func(id plant.MachineID) bool { return only != nil && !slices.Contains(only, id) })
		kind := cmp.Or(plant.PickerKind(query.Get("by")), plant.ByFeeder)
		pickers, err := s.Store.Pickers(ctx, plant.PickFilter{Machines: ids, Kind: kind, Period: period})
		return templates.Pickers(kind, material.Worst(kind, pickers)), err
	})
}

package web

import (
	"context"
	"strings"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const lotsPath = "/lots"

func (s *server) lots(v *view) error {
	machines, err := s.machineOptions(v.request.Context())
	if err != nil {
		return err
	}
	query := v.query
	filter := plant.LotFilter{Machines: v.machineFilter(), Status: plant.LotStatus(query.Get("status")), Search: strings.TrimSpace(query.Get("q")), Page: v.paging()}
	list := v.region("lots", live.Fragment{Subjects: plant.SubjectLots}, func(ctx context.Context) (templ.Component, error) {
		lots, next, err := s.Store.Lots(ctx, filter)
		return templates.LotList(lots, query, next), err
	})
	v.title, v.section, v.content = "Lots", lotsPath, templates.LotsPage(query, machines, list)
	return nil
}

func (s *server) lot(v *view) error {
	first, err := s.Store.Lot(v.request.Context(), numericID(v.request))
	if err != nil {
		return err
	}
	// A lot outlives its link's place in the configuration.
	m := plant.Machine{ID: first.Machine, Link: first.Machine.Link(), Abilities: s.Floor.Abilities(first.Machine)}
	family := ""
	if m.Abilities.Recipes != nil {
		family = m.Abilities.Recipes.Family
	}
	f := watch(m, plant.SubjectAlarms, 2*time.Second)
	if first.Status.Open() {
		f.Subjects |= plant.SubjectLots | plant.SubjectValues
	}
	v.title, v.section = "Lot "+first.Name, lotsPath
	v.content = v.regionFor(plant.Supervisor, "lot", f, func(ctx context.Context, mayAct bool) (templ.Component, error) {
		lot, err := s.Store.Lot(ctx, first.ID)
		if err != nil || lot.StartedAt.IsZero() {
			return templates.LotHeader(lot, family), err
		}
		run, err := s.lotRun(ctx, m, lot, mayAct)
		return templates.Stack(templates.LotHeader(lot, family), run), err
	})
	return nil
}

// lotRun is what happened while a lot ran.
func (s *server) lotRun(ctx context.Context, m plant.Machine, lot plant.Lot, mayAct bool) (templ.Component, error) {
	from, to := lot.StartedAt, lot.EndedAt
	if to.IsZero() {
		to = time.Now()
	}
	var parts []templ.Component
	if zones := m.Abilities.Zones; len(zones) > 0 {
		chart, err := s.chart(ctx, m, "", from, from.Add(max(to.Sub(from), time.Minute)))
		if err != nil {
			return nil, err
		}
		extremes, err := s.Store.Extremes(ctx, lot.ID)
		if err != nil {
			return nil, err
		}
		parts = append(parts, templates.Card("Temperatures", chart), templates.Card("Range by zone", templates.LotExtremes(zones, extremes)))
	}
	alarms, _, err := s.Store.Alarms(ctx, plant.AlarmFilter{Machines: []plant.MachineID{m.ID}, From: from, To: to, Page: plant.Page{Limit: 500}})
	return templates.Stack(append(parts, templates.AlarmSection("Alarms during the lot", alarms, templates.Query{}, 0, mayAct))...), err
}

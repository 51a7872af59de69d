package web

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const lotsPath = "/lots"

func (s *server) lots(v *view) error {
	machines, err := s.machineOptions(v)
	if err != nil {
		return err
	}
	query := v.query
	filter := plant.LotFilter{Machines: v.machineFilter(), Site: query.Get("site"), Status: plant.LotStatus(query.Get("status")), Search: strings.TrimSpace(query.Get("q")), Page: v.paging()}
	list := v.region("lots", live.Fragment{Subjects: plant.SubjectLots}, func(ctx context.Context) (templ.Component, error) {
		lots, next, err := s.Store.Lots(ctx, filter)
		return templates.LotList(lots, query, next), err
	})
	forms, err := s.newLotForm(v)
	v.title, v.section, v.content = "Lots", lotsPath, templates.LotsPage(query, machines, list, forms...)
	return err
}

// newLotForm is for the machine that the list is narrowed to, or the first that takes lots.
func (s *server) newLotForm(v *view) ([]templ.Component, error) {
	machines, err := s.Floor.Machines(v.request.Context())
	machines = slices.DeleteFunc(machines, func(m plant.Machine) bool { return !m.Abilities.Can(plant.KindLotCreate) })
	chosen := v.query.Get("machine")
	i := slices.IndexFunc(machines, func(m plant.Machine) bool { return chosen == "" || chosen == string(m.ID) })
	if i < 0 {
		return nil, err
	}
	form, _ := s.blankForm(v, machines[i], "lot-create", "product", cmp.Or(machines[i].Programs()...))
	return []templ.Component{form, templates.OtherMachines(slices.Delete(machines, i, i+1))}, err
}

// changeLotForms are for a lot that may still run. The machine decides whether it is too late.
func (s *server) changeLotForms(v *view, lot plant.Lot) templ.Component {
	m, err := s.Floor.Machine(v.request.Context(), lot.Machine)
	if err != nil || !lot.Status.Open() || lot.Name == "" || !m.Abilities.Can(plant.KindLotUpdate) {
		return templ.NopComponent
	}
	preset := []string{"name", lot.Name, "product", lot.Product, "quantity", strconv.Itoa(*cmp.Or(lot.Quantity, new(0)))}
	update, _ := s.blankForm(v, m, "lot-update", preset...)
	remove, _ := s.blankForm(v, m, "lot-delete", preset...)
	return templates.Columns(templates.HowToStart(m, lot), templates.Card("Change this lot", update), templates.Card("Delete this lot", remove))
}

func (s *server) lot(v *view) error {
	first, err := s.Store.Lot(v.request.Context(), numericID(v.request))
	if err != nil {
		return err
	}
	v.site = v.site.Around(string(first.Machine))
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
	header := v.region("lot", watch(m, plant.SubjectLots, time.Second/2), func(ctx context.Context) (templ.Component, error) {
		lot, err := s.Store.Lot(ctx, first.ID)
		return templates.LotHeader(lot, family), err
	})
	run := v.regionFor(plant.Supervisor, "run", f, func(ctx context.Context, mayAct bool) (templ.Component, error) {
		lot, err := s.Store.Lot(ctx, first.ID)
		if err != nil || lot.StartedAt.IsZero() {
			return templ.NopComponent, err
		}
		return s.lotRun(ctx, m, lot, mayAct)
	})
	forms, items := s.changeLotForms(v, first), templ.Component(templ.NopComponent)
	if m.Abilities.Items || first.Items > 0 {
		items = s.lotItems(v, m, first.ID)
	}
	if v.content = templates.Stack(header, items, run, forms); first.Status == plant.LotCreated {
		v.content = templates.Stack(header, forms, items, run)
	}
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

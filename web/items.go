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

// maxParts is how many of an item's sub-items its page lists.
const maxParts = 1000

// lotItems is a lot's yield beside its items.
func (s *server) lotItems(v *view, m plant.Machine, id int64) templ.Component {
	query := v.query
	filter := plant.ItemFilter{Lot: id, Bad: query.Get("result") == "bad", Search: strings.TrimSpace(query.Get("q")), Page: v.paging()}
	filter.Limit = pageLength / 2
	yields := v.region("yields", watch(m, plant.SubjectLots, time.Second), func(ctx context.Context) (templ.Component, error) {
		lot, err := s.Store.Lot(ctx, id)
		if err != nil {
			return nil, err
		}
		yields, err := s.Store.Yields(ctx, id)
		return templates.LotYield(lot, yields), err
	})
	list := v.region("items", watch(m, plant.SubjectLots, 2*time.Second), func(ctx context.Context) (templ.Component, error) {
		items, next, err := s.Store.Items(ctx, filter)
		return templates.ItemList(items, query, next), err
	})
	return templates.Columns(yields, templates.ItemsCard(query, list))
}

func (s *server) item(v *view) error {
	first, err := s.Store.Item(v.request.Context(), numericID(v.request))
	if err != nil {
		return err
	}
	lot, err := s.Store.Lot(v.request.Context(), first.Lot)
	if err != nil {
		return err
	}
	v.site = v.site.Around(string(lot.Machine))
	f := live.Fragment{Subjects: plant.SubjectLots, Pace: time.Second}
	if first.Finished {
		f.Subjects = plant.SubjectLinks
	}
	v.title, v.section = "Item "+first.Name, lotsPath
	v.content = v.region("item", f, func(ctx context.Context) (_ templ.Component, err error) {
		var item templates.ItemView
		if item.Item, err = s.Store.Item(ctx, first.ID); err != nil {
			return nil, err
		}
		if item.Of, err = s.Store.Lot(ctx, item.Lot); err != nil {
			return nil, err
		}
		if item.Parts, _, err = s.Store.Items(ctx, plant.ItemFilter{Lot: item.Lot, Parent: item.ID, Page: plant.Page{Limit: maxParts}}); err != nil {
			return nil, err
		}
		if item.Steps, err = s.Store.Steps(ctx, item.Item); err != nil {
			return nil, err
		}
		item.Consumables, err = s.Store.Consumables(ctx, item.Of.Machine, item.Steps[0].FirstAt, item.At)
		return templates.ItemPage(item), err
	})
	return nil
}

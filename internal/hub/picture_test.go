package hub_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
)

var everyRow = plant.Page{Limit: 1 << 20}

// picture is what a server has of one site, a fact to a line, without what may differ: the numbers of rows and the site's name.
type picture struct {
	*apptest.Server
	ctx   context.Context
	site  string // "" at the site itself
	facts []string
}

func (p *picture) add(kind string, fact any) {
	text := fmt.Sprintf("%s %+v", kind, fact)
	if p.site != "" {
		text = strings.ReplaceAll(text, plant.AtSite(p.site, ""), "")
	}
	p.facts = append(p.facts, text)
}

func pictureOf(ctx context.Context, s *apptest.Server, site string, period plant.Period) []string {
	p := &picture{Server: s, ctx: ctx, site: site}
	p.alarms()
	p.traces()
	p.lots()
	for _, plan := range s.Floor.Layout() {
		if at, _ := plant.SiteOf(plan.ID); at == site {
			p.line(plan, period)
		}
	}
	return p.facts
}

func (p *picture) alarms() {
	alarms, _, err := p.Store.Alarms(p.ctx, plant.AlarmFilter{Site: p.site, Page: everyRow})
	for _, a := range must(alarms, err) {
		a.ID = 0
		p.add("alarm", a)
	}
}

func (p *picture) traces() {
	lots := map[string]bool{}
	for _, listed := range must(p.Store.LatestPanels(p.ctx, p.site, everyRow.Limit)) {
		panel := must(p.Store.Panel(p.ctx, listed.ID, listed.Number))
		for _, source := range panel.Passages[0].Sources {
			lots[source.Lot] = true
		}
		panel.Number, panel.Site = 0, ""
		p.add("panel", panel)
	}
	for lot := range lots {
		reach := must(p.Store.Reach(p.ctx, plant.ReelOrLot{Lot: lot, Site: p.site}))
		p.add("vendor-lot", fmt.Sprint(lot, reach.Panels, slices.Sorted(slices.Values(reach.Reels))))
	}
}

func (p *picture) lots() {
	lots, _, err := p.Store.Lots(p.ctx, plant.LotFilter{Site: p.site, Page: everyRow})
	for _, lot := range must(lots, err) {
		yields, quantity := must(p.Store.Yields(p.ctx, lot.ID)), "none"
		if lot.Quantity != nil {
			quantity = fmt.Sprint(*lot.Quantity)
		}
		lot.ID, lot.Quantity = 0, nil
		p.add("lot", fmt.Sprint(lot, quantity, yields))
	}
}

func (p *picture) line(plan plant.LinePlan, period plant.Period) {
	for _, m := range must(p.Floor.Line(p.ctx, plan)).Machines {
		p.add("output", fmt.Sprint(m.ID, p.Output(m.ID)))
		for _, module := range m.Modules {
			p.add("module", fmt.Sprint(m.ID, module.ID, module.Label, module.State, module.Native, module.Since, module.Lanes))
		}
	}
	if period.Length() == 0 {
		return
	}
	r := must(p.Floor.Report(p.ctx, plan, plant.Shift{Period: period}))
	p.add("report", fmt.Sprint(plan.ID, r.Output, r.Buckets, r.OEE, r.Target, r.Losses.Total, len(r.Changeovers), len(r.Entries)))
	for _, stop := range r.Losses.Stops {
		stop.ID = 0
		p.add("stop", stop)
	}
}

// awaitEqual waits until a hub has the same of a site as the site has itself, and returns how many facts of each kind that is.
func awaitEqual(t *testing.T, hub, site *apptest.Server, name string, period plant.Period) (kinds map[string]int) {
	t.Helper()
	until(t, func() string {
		if s := siteAt(hub, name); s.Contact != plant.Current {
			return fmt.Sprintf("%+v; the hub has %+v, and the site %+v", s, hub.Hub.Status(), must(site.Uplink.Status(t.Context())))
		}
		balance := map[string]int{}
		kinds = map[string]int{}
		for _, fact := range pictureOf(t.Context(), site, "", period) {
			kind, _, _ := strings.Cut(fact, " ")
			kinds[kind]++
			balance[fact]++
		}
		for _, fact := range pictureOf(t.Context(), hub, name, period) {
			balance[fact]--
		}
		var differences []string
		for fact, n := range balance {
			if n != 0 {
				differences = append(differences, fmt.Sprintf("%.600s (the site has %+d)", fact, n))
			}
		}
		if slices.Sort(differences); len(differences) > 0 {
			time.Sleep(time.Second / 4)
		}
		return strings.Join(differences, "\n")
	})
	return kinds
}

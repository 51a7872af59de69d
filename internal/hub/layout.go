package hub

import (
	"slices"
	"time"

	"linewatch/internal/floor"
	"linewatch/internal/journal"
	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

// addSite adds a site's lines, links and shifts to a plan, under IDs that no other site has. It returns the site's zone.
func (d *Directory) addSite(plan *floor.Plan, site plant.Site, described journal.Description) *time.Location {
	calendar, err := described.Calendar()
	if err != nil { // it was readable when it came
		return time.UTC
	}
	for _, v := range calendar {
		for i := range v.Shifts {
			v.Shifts[i].Lines = atSite(site.ID, v.Shifts[i].Lines)
		}
	}
	if plan.Calendars == nil {
		plan.Calendars = map[string]shift.Calendar{}
	}
	plan.Calendars[site.ID] = calendar
	for _, line := range described.Lines {
		p := plant.LinePlan{ID: plant.AtSite(site.ID, line.ID), Name: site.Prefix() + line.Name, Claims: atSite(site.ID, line.Claims), OutputAt: line.OutputAt}
		for _, l := range described.Links {
			if l.Line == line.ID {
				p.Links = append(p.Links, plant.AtSite(site.ID, l.ID))
				plan.Links = append(plan.Links, d.linkOf(site.ID, l))
			}
		}
		plan.Layout = append(plan.Layout, p)
	}
	return calendar.Zone()
}

// linkOf takes no commands, and has no part in checking material.
func (d *Directory) linkOf(site string, l journal.Link) floor.Link {
	can := plant.Abilities{Stateless: l.Stateless, Lots: l.Lots, Items: l.Items, Zones: l.Zones, ZonePhase: l.ZonePhase, SamplePeriod: l.SamplePeriod}
	if i := slices.IndexFunc(d.protocols, func(p link.Protocol) bool { return p.Name == l.Protocol }); i >= 0 {
		can.Bank = d.protocols[i].Bank
	}
	return floor.Link{
		ID: plant.AtSite(site, l.ID), Line: plant.AtSite(site, l.Line), Protocol: l.Protocol, Ignore: l.Ignore,
		Abilities: func() plant.Abilities { return can }, Health: func() plant.LinkHealth { return d.health(site, l.ID) },
	}
}

func atSite[ID ~string](site string, ids []ID) (all []ID) {
	for _, id := range ids {
		all = append(all, plant.AtSite(site, id))
	}
	return all
}

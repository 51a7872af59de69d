package floor

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

// Plan is what a floor has: by the configuration or, on a hub, by the sites' own word.
type Plan struct {
	Layout    plant.Layout
	Links     []Link
	Calendars map[string]shift.Calendar // by site
}

// Link is a link of this Linewatch's, or of a site's.
type Link struct {
	ID, Line, Protocol, Endpoint string
	Ignore                       []string
	Abilities                    func() plant.Abilities
	Health                       func() plant.LinkHealth
}

// Remote is what a hub knows of its sites.
type Remote interface {
	// Site returns a silent one if the ID is not known.
	Site(id string) (plant.Site, bool)
	Sites() []plant.Site
}

// arranged is a plan with its indexes. It never changes.
type arranged struct {
	Plan
	links  map[string]*Link
	claims map[plant.MachineID]string
	hash   uint64
}

// Arrange replaces the plan.
func (f *Floor) Arrange(p Plan) {
	a, hash := &arranged{Plan: p, links: map[string]*Link{}, claims: map[plant.MachineID]string{}}, fnv.New64a()
	for i, l := range p.Links {
		a.links[l.ID] = &p.Links[i]
	}
	for _, line := range p.Layout {
		for _, machine := range line.Claims {
			a.claims[machine] = line.ID
		}
		fmt.Fprint(hash, line)
	}
	a.hash = hash.Sum64()
	f.plan.Store(a)
}

// Layout returns the lines. The caller must not change them.
func (f *Floor) Layout() plant.Layout { return f.plan.Load().Layout }

// LayoutHash changes with the layout.
func (f *Floor) LayoutHash() uint64 { return f.plan.Load().hash }

// LineOf returns the ID of a machine's line, or "" if its link is no longer configured.
func (f *Floor) LineOf(machine plant.MachineID) string { return f.plan.Load().lineOf(machine) }

func (a *arranged) lineOf(machine plant.MachineID) string {
	if l := a.links[machine.Link()]; l != nil {
		return cmp.Or(a.claims[machine], l.Line)
	}
	return ""
}

// CalendarOf returns the calendar that a line works by.
func (f *Floor) CalendarOf(line string) shift.Calendar {
	site, _ := plant.SiteOf(line)
	if calendar := f.plan.Load().Calendars[site]; calendar != nil {
		return calendar
	}
	return f.Calendar
}

// SiteOf returns the site of a line, link or machine on a hub, and else one without an ID.
func (f *Floor) SiteOf(id string) (site plant.Site) {
	if name, _ := plant.SiteOf(id); name != "" && f.Remote != nil {
		site, _ = f.Remote.Site(name)
	}
	return site
}

// knownUntil is now, unless a site's events are missing: its last states must not count as going on.
func (f *Floor) knownUntil(line string) time.Time {
	now := time.Now()
	if site := f.SiteOf(line); site.Doubt() != "" && site.Known.Before(now) {
		return site.Known
	}
	return now
}

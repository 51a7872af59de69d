// Package floor is the plant as it is now: what the store holds, joined with
// the configured layout and the health of the links. Pages and API read here.
package floor

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/shift"
	"linewatch/internal/store"
)

// Floor is safe for concurrent use.
type Floor struct {
	Remote Remote // nil unless it is a hub's
	// LifeWarning is how long before the end of its floor life a reel wants attention.
	LifeWarning time.Duration
	Calendar    shift.Calendar
	StopReasons []string // that a supervisor may give

	plan     atomic.Pointer[arranged]
	memos    sync.Map            // of *memos, by line
	outdated chan plant.LinePlan // whose standing is to be worked out again
	store    *store.Store
	runners  []*link.Runner
}

// New returns the floor that these links report on.
func New(layout plant.Layout, s *store.Store, runners []*link.Runner) *Floor {
	const mostOutdated = 1024
	f, plan := &Floor{store: s, runners: runners, outdated: make(chan plant.LinePlan, mostOutdated)}, Plan{Layout: layout}
	for _, r := range runners {
		plan.Links = append(plan.Links, Link{r.ID, r.Line, r.Protocol, r.Driver.Endpoint(), r.Ignore, r.Driver.Abilities, r.Health})
	}
	f.Arrange(plan)
	return f
}

// Runner returns a configured link, or nil.
func (f *Floor) Runner(id string) *link.Runner {
	if i := slices.IndexFunc(f.runners, func(r *link.Runner) bool { return r.ID == id }); i >= 0 {
		return f.runners[i]
	}
	return nil
}

// Abilities returns what a machine can do.
func (f *Floor) Abilities(machine plant.MachineID) plant.Abilities {
	if l := f.plan.Load().links[machine.Link()]; l != nil {
		return l.Abilities()
	}
	return plant.Abilities{}
}

// RecipeFormats returns each family of recipes that a link takes.
func (f *Floor) RecipeFormats() []plant.RecipeFormat {
	var formats []plant.RecipeFormat
	for _, r := range f.runners {
		format := r.Driver.Abilities().Recipes
		if format != nil && !slices.ContainsFunc(formats, func(o plant.RecipeFormat) bool { return o.Family == format.Family }) {
			formats = append(formats, *format)
		}
	}
	return formats
}

// Health returns the configured links without their counts. With IDs, it returns only those.
func (f *Floor) Health(ids ...string) []plant.Link {
	var links []plant.Link
	add, plan := func(l *Link) {
		links = append(links, plant.Link{ID: l.ID, Line: l.Line, Protocol: l.Protocol, Endpoint: l.Endpoint, LinkHealth: l.Health()})
	}, f.plan.Load()
	for i := 0; len(ids) == 0 && i < len(plan.Links); i++ {
		add(&plan.Links[i])
	}
	for _, id := range ids {
		if l := plan.links[id]; l != nil {
			add(l)
		}
	}
	return links
}

// Links is Health with the counts.
func (f *Floor) Links(ctx context.Context, ids ...string) (links []plant.Link, err error) {
	links = f.Health(ids...)
	for i := range links {
		if links[i].LinkCounts, err = f.store.LinkCounts(ctx, links[i].ID); err != nil {
			return nil, err
		}
	}
	return links, nil
}

// MachinesOn returns the machines that report on these links.
func (f *Floor) MachinesOn(ctx context.Context, links ...string) ([]plant.Machine, error) {
	machines, err := f.store.Machines(ctx, links)
	return f.placed(machines), err
}

// placed adds to stored machines what only the configuration and the links know.
func (f *Floor) placed(machines []plant.Machine) []plant.Machine {
	plan := f.plan.Load()
	machines = slices.DeleteFunc(machines, func(m plant.Machine) bool {
		return plan.links[m.Link] == nil || slices.Contains(plan.links[m.Link].Ignore, m.Name)
	})
	for i := range machines {
		m := &machines[i]
		m.Line, m.Abilities = plan.lineOf(m.ID), plan.links[m.Link].Abilities()
		health := plan.links[m.Link].Health()
		if m.Connected = health.Connected; !m.Connected {
			m.Modules = slices.Clone(m.Modules)
			m.Doubt(health.Since) // the store hears of it a moment later
		}
	}
	return machines
}

// Line returns a line with its machines.
func (f *Floor) Line(ctx context.Context, plan plant.LinePlan) (plant.Line, error) {
	machines, err := f.MachinesOn(ctx, plan.Sources()...)
	return plan.Arrange(machines), err
}

// Machines returns every machine, line by line.
func (f *Floor) Machines(ctx context.Context) ([]plant.Machine, error) {
	var machines []plant.Machine
	lines, err := f.Lines(ctx, f.Layout())
	for _, line := range lines {
		machines = append(machines, line.Machines...)
	}
	return machines, err
}

// Lines is Line for many at once.
func (f *Floor) Lines(ctx context.Context, layout plant.Layout) (lines []plant.Line, err error) {
	var links []string
	for _, plan := range layout {
		links = append(links, plan.Sources()...)
	}
	machines, err := f.MachinesOn(ctx, links...)
	byLine := map[string][]plant.Machine{}
	for _, m := range machines {
		byLine[m.Line] = append(byLine[m.Line], m)
	}
	for _, plan := range layout {
		lines = append(lines, plan.Arrange(byLine[plan.ID]))
	}
	return lines, err
}

// Machine returns one machine, or plant.ErrNotFound.
func (f *Floor) Machine(ctx context.Context, id plant.MachineID) (plant.Machine, error) {
	machines, err := f.MachinesOn(ctx, id.Link())
	if err != nil {
		return plant.Machine{}, err
	}
	if i := slices.IndexFunc(machines, func(m plant.Machine) bool { return m.ID == id }); i >= 0 {
		return machines[i], nil
	}
	return plant.Machine{}, plant.ErrNotFound
}

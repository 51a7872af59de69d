// Package floor is the plant as it is now: what the store holds, joined with
// the configured layout and the health of the links. Pages and API read here.
package floor

import (
	"context"
	"slices"
	"sync"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/shift"
	"linewatch/internal/store"
)

// Floor is safe for concurrent use.
type Floor struct {
	Layout plant.Layout
	// LifeWarning is how long before the end of its floor life a reel wants attention.
	LifeWarning time.Duration
	Calendar    shift.Calendar
	StopReasons []string // that a supervisor may give

	memos    sync.Map            // of *memos, by line
	outdated chan plant.LinePlan // whose standing is to be worked out again
	store    *store.Store
	runners  []*link.Runner
}

// New returns the floor that these links report on.
func New(layout plant.Layout, s *store.Store, runners []*link.Runner) *Floor {
	return &Floor{Layout: layout, store: s, runners: runners, outdated: make(chan plant.LinePlan, len(layout))}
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
	if r := f.Runner(machine.Link()); r != nil {
		return r.Driver.Abilities()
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
	for _, r := range f.runners {
		if len(ids) == 0 || slices.Contains(ids, r.ID) {
			links = append(links, plant.Link{ID: r.ID, Line: r.Line, Protocol: r.Protocol, Endpoint: r.Driver.Endpoint(), LinkHealth: r.Health()})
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
	machines = slices.DeleteFunc(machines, func(m plant.Machine) bool { return slices.Contains(f.Runner(m.Link).Ignore, m.Name) })
	for i := range machines {
		m := &machines[i]
		m.Line, m.Abilities = f.Layout.LineOf(m.ID), f.Abilities(m.ID)
		health := f.Runner(m.Link).Health()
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
	var links []string
	for _, r := range f.runners {
		links = append(links, r.ID)
	}
	unordered, err := f.MachinesOn(ctx, links...)
	var machines []plant.Machine
	for _, plan := range f.Layout {
		machines = append(machines, plan.Arrange(unordered).Machines...)
	}
	return machines, err
}

// Machine returns one machine, or plant.ErrNotFound.
func (f *Floor) Machine(ctx context.Context, id plant.MachineID) (plant.Machine, error) {
	if f.Runner(id.Link()) == nil {
		return plant.Machine{}, plant.ErrNotFound
	}
	machines, err := f.MachinesOn(ctx, id.Link())
	if err != nil {
		return plant.Machine{}, err
	}
	if i := slices.IndexFunc(machines, func(m plant.Machine) bool { return m.ID == id }); i >= 0 {
		return machines[i], nil
	}
	return plant.Machine{}, plant.ErrNotFound
}

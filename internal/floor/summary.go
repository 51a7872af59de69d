package floor

import (
	"context"
	"slices"
	"time"

	"linewatch/internal/plant"
)

// maxListed is more active alarms or open lots than a line page can usefully list.
const maxListed = 50

// Summary is what a supervisor wants to know about a line at a glance.
type Summary struct {
	plant.Line
	Site      plant.Site // on a hub
	Links     []plant.Link
	Alarms    []plant.Alarm    // active, newest first
	Slots     []plant.Slot     // those with a fault or warning
	Forecasts []plant.Forecast // the soonest first
	Lots      []plant.Lot      // open ones
	Drifts    []plant.HeldRecipe
	Values    map[plant.MachineID][]plant.Value // of the machines with zones
	Standing  *Report                           // its figures in the running shift, shared; nil for a single machine
	Raised    int                               // alarms in the last plant.FloodPeriod
}

// Stop is a module that is down.
type Stop struct {
	Machine plant.Machine
	Module  plant.Module
}

// Summarize reads the summary of one line.
func (f *Floor) Summarize(ctx context.Context, plan plant.LinePlan) (Summary, error) {
	m, links := f.memosOf(plan.ID), plan.Sources()
	machines, err := m.machines.get(f.store.Version(plant.SubjectStates|plant.SubjectUsage|plant.SubjectValues, links),
		func() ([]plant.Machine, error) { return f.store.Machines(ctx, links) })
	if err != nil {
		return Summary{}, err
	}
	s, err := f.summarize(ctx, plan.Arrange(f.placed(slices.Clone(machines))), m)
	if err == nil {
		s.Standing, err = f.standingOf(ctx, s.Line)
	}
	return s, err
}

// SummarizeMachine is Summarize as if one machine were a line.
func (f *Floor) SummarizeMachine(ctx context.Context, id plant.MachineID) (Summary, error) {
	m, err := f.Machine(ctx, id)
	if err != nil {
		return Summary{}, err
	}
	return f.summarize(ctx, plant.Line{LinePlan: plant.LinePlan{Links: []string{m.Link}}, Machines: []plant.Machine{m}}, new(memos))
}

func (f *Floor) summarize(ctx context.Context, line plant.Line, m *memos) (s Summary, err error) {
	ids, links := line.MachineIDs(), line.Sources()
	if s.Line = line; len(links) > 0 {
		s.Site, s.Links = f.SiteOf(links[0]), f.Health(links...)
	}
	version := func(subjects plant.Subject) uint64 { return f.store.Version(subjects, links) + uint64(len(ids)) }
	alarms, err := m.alarms.get(version(plant.SubjectAlarms), func() (p alarmPart, err error) {
		p.active, _, err = f.store.Alarms(ctx, plant.AlarmFilter{Active: new(true), Unshelved: true, Machines: ids, Page: plant.Page{Limit: maxListed}})
		if err == nil {
			p.raised, err = f.store.CountRaised(ctx, ids, time.Now().Add(-plant.FloodPeriod))
		}
		return p, err
	})
	if err != nil {
		return s, err
	}
	slots, err := m.slots.get(version(plant.SubjectSlots|plant.SubjectReels|plant.SubjectVerdicts), func() (p slotPart, err error) {
		if p.troubled, err = f.banked(f.store.TroubledSlots(ctx, time.Now().Add(f.LifeWarning), ids...)); err == nil {
			p.counted, err = f.counted(ctx, line.Machines)
		}
		return p, err
	})
	if err != nil {
		return s, err
	}
	s.Alarms, s.Raised, s.Slots, s.Forecasts = slices.Clone(alarms.active), alarms.raised, slices.Clone(slots.troubled), forecasts(line.Machines, slots.counted)
	return s, f.addProcess(ctx, &s)
}

// addProcess reads what only some machines have, and so skips a line without any.
func (f *Floor) addProcess(ctx context.Context, s *Summary) (err error) {
	var ids []plant.MachineID
	s.Values = map[plant.MachineID][]plant.Value{}
	for _, m := range s.Machines {
		if m.Abilities.Lots || m.Abilities.Recipes != nil {
			ids = append(ids, m.ID)
		}
		if len(m.Abilities.Zones) > 0 {
			if s.Values[m.ID], err = f.store.Values(ctx, m.ID); err != nil {
				return err
			}
		}
	}
	if ids == nil {
		return nil
	}
	if s.Lots, _, err = f.store.Lots(ctx, plant.LotFilter{Machines: ids, Open: true, Page: plant.Page{Limit: maxListed}}); err != nil {
		return err
	}
	held, err := f.store.HeldRecipes(ctx, ids...)
	s.Drifts = slices.DeleteFunc(held, func(h plant.HeldRecipe) bool { return !h.Drifted })
	return err
}

// Stops returns the modules that are down, the longest first.
func (s Summary) Stops() []Stop {
	var stops []Stop
	for _, m := range s.Machines {
		// Beside modules in frames, one in none stands for the whole, and stops with any of them.
		inFrame := slices.ContainsFunc(m.Modules, func(o plant.Module) bool { return o.Frame != "" && o.State.Down() })
		for _, module := range m.Modules {
			if module.State.Down() && (module.Frame != "" || !inFrame) {
				stops = append(stops, Stop{m, module})
			}
		}
	}
	slices.SortStableFunc(stops, func(a, b Stop) int { return a.Module.Since.Compare(b.Module.Since) })
	return stops
}

// LinksDown returns the links that do not work, and that the line's state depends on.
func (s Summary) LinksDown() []plant.Link {
	return slices.DeleteFunc(slices.Clone(s.Links), func(l plant.Link) bool {
		return l.Connected || slices.ContainsFunc(s.Machines, func(m plant.Machine) bool { return m.Link == l.ID && m.Abilities.Stateless })
	})
}

// State is the line as a whole. Modules wait for each other all the time, so a
// line in which one is running and none is worse than idle is running.
func (s Summary) State() plant.State {
	worst, running := plant.Running, false
	stated := slices.DeleteFunc(slices.Clone(s.Machines), func(m plant.Machine) bool { return m.Abilities.Stateless })
	if len(stated) == 0 || len(s.LinksDown()) > 0 {
		worst = plant.Unknown
	}
	for _, m := range stated {
		if state := m.Worst().State; state.WorseThan(worst) {
			worst = state
		}
		running = running || slices.ContainsFunc(m.Modules, func(o plant.Module) bool { return o.State == plant.Running })
	}
	if running && !worst.WorseThan(plant.Idle) {
		return plant.Running
	}
	return worst
}

package material

import (
	"slices"
	"sort"
	"time"

	"linewatch/internal/plant"
)

// PaceReports is how many of a module's latest usage reports its pace is taken from.
const PaceReports = 17

// Pace is the usual time from one usage report to the next, or 0 with fewer than three.
// Stops are left out. It is a mean and not a median, since two lanes report in pairs.
func Pace(reports []time.Time) time.Duration {
	if len(reports) < 3 {
		return 0
	}
	gaps := make([]time.Duration, len(reports)-1)
	for i := range gaps {
		gaps[i] = reports[i+1].Sub(reports[i])
	}
	slices.Sort(gaps)
	usual := gaps[(len(gaps)-1)*3/4]
	var sum, n time.Duration
	for _, gap := range gaps {
		if gap <= usual*3/2 {
			sum, n = sum+gap, n+1
		}
	}
	return max(sum/max(n, 1), 0)
}

// Forecasts says when a machine's slots will run out, the soonest first. It leaves out what it would
// have to guess: slots without a quantity or a recent use, and modules whose state is not known.
func Forecasts(m plant.Machine, slots []plant.Slot, now time.Time) (all []plant.Forecast) {
	for _, module := range m.Modules {
		pace := Pace(module.Reports)
		if pace == 0 || module.State == plant.Unknown {
			continue
		}
		var used, spares []*plant.Slot
		for i := range slots {
			switch s := &slots[i]; {
			case s.Module != module.ID || s.Quantity == nil || s.Status.Halts():
			case s.Use > 0:
				used = append(used, s)
			default:
				spares = append(spares, s)
			}
		}
		all = slices.Grow(all, len(used))
		begun := min(now.Sub(module.Reports[len(module.Reports)-1]), pace) // of the panel in work
		for _, s := range used {
			if s.NextReel != "" && s.Waiting == 0 {
				continue
			}
			f := plant.Forecast{Slot: *s, MachineName: m.Name, Parts: *s.Quantity + s.Waiting, Paused: !module.State.Flowing()}
			for _, spare := range spares {
				if standsIn(m.Abilities.Policy, *spare, *s) {
					f.Parts += *spare.Quantity
				}
			}
			const longest = 365 * 24 * time.Hour
			f.Left = max(time.Duration(min(float64(f.Parts)/s.Use*float64(pace), float64(longest)))-begun, 0)
			all = append(all, f)
		}
	}
	SortForecasts(all)
	return all
}

// SortForecasts puts the soonest first.
func SortForecasts(all []plant.Forecast) {
	sort.SliceStable(all, func(i, j int) bool { return all[i].Left < all[j].Left }) // unlike slices.SortStableFunc it copies none to compare them
}

// standsIn reports whether the machine turns to spare when s is empty.
func standsIn(p plant.Policy, spare, s plant.Slot) bool {
	if spare.Module != s.Module || spare.Position == s.Position || spare.Bank.Tray != s.Bank.Tray {
		return false
	}
	if s.Bank.Tray {
		return spare.Part == s.Part && len(spare.JobParts) > 0
	}
	return p.Supply == plant.Alternates && (spare.Part == s.Part || slices.Contains(s.JobParts, spare.Part))
}

// Warning returns the parts-out warning that is due for a forecast, by section 4.5.2 of the Nexim manual:
// only for a slot in production that has a feeder and no error, and for a tray at its alternates too.
func Warning(p plant.Policy, f plant.Forecast, slots []plant.Slot) (plant.SetSlotStatus, bool) {
	if f.Left >= p.WarnAhead || f.Status != plant.SlotOK || f.Feeder == "" && !f.Bank.Tray {
		return plant.SetSlotStatus{}, false
	}
	warn := func(s plant.Slot) plant.SlotChange {
		return plant.SlotChange{Position: s.Position, Status: plant.SlotWarning, Seconds: new(int(f.Left / time.Second))}
	}
	c := plant.SetSlotStatus{Module: f.Module, Slots: []plant.SlotChange{warn(f.Slot)}}
	for _, s := range slots {
		if f.Bank.Tray && standsIn(p, s, f.Slot) && s.Status == plant.SlotOK {
			c.Slots = append(c.Slots, warn(s))
		}
	}
	return c, true
}

package floor

import (
	"context"
	"errors"
	"slices"
	"time"

	"linewatch/internal/material"
	"linewatch/internal/plant"
)

// Slots returns the slots of machines, each with its place on the map.
func (f *Floor) Slots(ctx context.Context, ids ...plant.MachineID) ([]plant.Slot, error) {
	return f.banked(f.store.Slots(ctx, ids...))
}

// CountedSlots is Slots, for those with a known quantity.
func (f *Floor) CountedSlots(ctx context.Context, id plant.MachineID) ([]plant.Slot, error) {
	return f.banked(f.store.CountedSlots(ctx, id))
}

func (f *Floor) banked(slots []plant.Slot, err error) ([]plant.Slot, error) {
	var machine plant.MachineID
	var bank func(plant.Position) plant.Bank
	for i, s := range slots {
		if s.Machine != machine {
			machine, bank = s.Machine, f.Abilities(s.Machine).Bank
		}
		if bank != nil {
			slots[i].Bank = bank(s.Position)
		}
	}
	return slots, err
}

// Slot returns one slot and its machine, or plant.ErrNotFound.
func (f *Floor) Slot(ctx context.Context, at plant.Place) (plant.Machine, plant.Slot, error) {
	m, err := f.Machine(ctx, at.Machine)
	if err != nil {
		return m, plant.Slot{}, err
	}
	slots, err := f.Slots(ctx, m.ID)
	if i := slices.IndexFunc(slots, func(s plant.Slot) bool { return s.Module == at.Module && s.Position == at.Position }); i >= 0 {
		return m, slots[i], nil
	}
	return m, plant.Slot{}, errors.Join(err, plant.ErrNotFound)
}

// Forecasts says when the slots of these machines run out, the soonest first.
func (f *Floor) Forecasts(ctx context.Context, machines ...plant.Machine) ([]plant.Forecast, error) {
	counted, err := f.counted(ctx, machines)
	return forecasts(machines, counted), err
}

func (f *Floor) counted(ctx context.Context, machines []plant.Machine) (slots map[plant.MachineID][]plant.Slot, err error) {
	slots = map[plant.MachineID][]plant.Slot{}
	for _, m := range machines {
		if err == nil && m.Abilities.Bank != nil && f.Remote == nil { // only a site knows what is spliced on
			slots[m.ID], err = f.CountedSlots(ctx, m.ID)
		}
	}
	return slots, err
}

func forecasts(machines []plant.Machine, counted map[plant.MachineID][]plant.Slot) (all []plant.Forecast) {
	for _, m := range machines {
		if more := material.Forecasts(m, counted[m.ID], time.Now()); all == nil {
			all = more
		} else if more != nil {
			all = append(all, more...)
			material.SortForecasts(all)
		}
	}
	return all
}

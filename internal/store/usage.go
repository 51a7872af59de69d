package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"linewatch/internal/material"
	"linewatch/internal/pack"
	"linewatch/internal/plant"
)

// fitting is as much of a slot as tells whether a use changes more than its counts.
type fitting struct {
	part, feeder            string
	picked, steady, counted bool
}

func (s scene) fittings() (map[plant.Position]fitting, error) {
	all := s.fitted
	clear(all)
	var stage, slot, flags int64
	var f fitting
	into := []any{&stage, &slot, &f.part, &f.feeder, &flags}
	_, err := gather(s.tx, func(r row, _ *struct{}) error {
		err := r.Scan(into...)
		f.picked, f.steady, f.counted = flags&1 != 0, flags&2 != 0, flags&4 != 0
		all[plant.Position{Stage: int(stage), Slot: int(slot)}] = f
		return err
	}, `SELECT stage, slot, part, feeder, picked + 2 * (status = 'ok' AND deducted = 0) + 4 * (quantity IS NOT NULL) FROM slot WHERE module = ?`, s.module.id)
	return all, err
}

// useParts counts reels down. Its counts by part also name the feeder, since few machines count by feeder themselves.
func (s scene) useParts(e plant.PartsUsed) error {
	s.touch(plant.SubjectUsage)
	fittings, err := s.fittings()
	usage := &s.module.usage
	usage.Reports++
	usage.Times = append(usage.Times[max(len(usage.Times)+1-material.PaceReports, 0):], time.UnixMilli(s.at))
	usage.Slots = slices.DeleteFunc(usage.Slots, func(u plant.SlotUsage) bool { return !fittings[u.Position].picked })
	places := make(map[plant.Position]int, len(usage.Slots))
	for i, u := range usage.Slots {
		places[u.Position] = i
	}
	pickers, feeders := make([]plant.Picker, len(e.Slots)), make([]string, len(e.Slots))
	for i := 0; err == nil && i < len(e.Slots); i++ {
		use, f := e.Slots[i], fittings[e.Slots[i].Position]
		place, known := places[use.Position]
		if !known {
			place, places[use.Position] = len(usage.Slots), len(usage.Slots)
			usage.Slots = append(usage.Slots, plant.SlotUsage{Position: use.Position})
		}
		f.steady = f.steady && usage.Slots[place].Last != usage.Reports // a slot that is named twice may have changed
		usage.Slots[place].Add(use, usage.Reports)
		pickers[i], feeders[i] = plant.Picker{Place: use.String(), Serial: use.Part, Counts: use.Counts}, cmp.Or(use.Feeder, f.feeder)
		err = s.useSlot(use, f)
	}
	if err != nil {
		return err
	}
	return cmp.Or(s.saveUsage(), s.countPicks(plant.ByPart, pickers, feeders))
}

func (s scene) saveUsage() error {
	s.buffer = pack.AppendUsage(s.buffer[:0], s.module.usage)
	return s.exec(`INSERT INTO usage (module, record) VALUES (?, ?) ON CONFLICT DO UPDATE SET record = excluded.record`, s.module.id, s.buffer)
}

// useSlot ends a fault that the machine reported once a pick is good, but not a status that the
// host set. A count that would pass zero was wrong, and becomes unknown; so does the reel of another part.
func (s scene) useSlot(use plant.SlotUse, f fitting) error {
	// Nearly always only the quantity changes. SQLite does the work for every index and trigger on a column that is named, changed or not.
	if f.picked && f.steady && use.Part == f.part && (use.Feeder == "" || use.Feeder == f.feeder) {
		if !f.counted {
			return nil
		}
		s.touch(plant.SubjectSlots)
		done, err := s.update(`UPDATE OR FAIL slot SET quantity = quantity - ?`+atSlot+` AND quantity >= ?1`, max(use.Used, 0), s.module.id, use.Stage, use.Slot)
		if done || err != nil {
			return err
		}
	}
	const recovered = `?3 AND ?2 > deducted AND status NOT IN ('ok', 'blocked', 'no_data', 'parts_out_warning', 'running_low')
		AND (status != 'empty' OR doubted)`
	const same = `(?1 IN ('', part) OR part = '')`
	return s.setSlot(use.Position, `UPDATE slot SET part = iif(?1 = '', part, ?1), picked = 1,
		reel = iif(`+same+`, reel, ''), lot = iif(`+same+`, lot, ''), deducted = 0,
		quantity = iif(`+same+` AND quantity >= ?2 - deducted, quantity - max(?2 - deducted, 0), NULL), feeder = iif(?4 = '', feeder, ?4),
		since = iif(`+recovered+`, ?5, since), note = iif(`+recovered+`, '', note), status = iif(`+recovered+`, 'ok', status)`+atSlot,
		use.Part, use.Used, use.Picks > use.Misses, use.Feeder, s.at)
}

// usageOf scans a packed usage.
type usageOf struct{ into *plant.Usage }

func (u usageOf) Scan(value any) (err error) {
	packed, _ := value.([]byte)
	*u.into, err = pack.Unuse(packed)
	return err
}

// timesOf is usageOf for the times alone.
type timesOf struct{ into *[]time.Time }

func (t timesOf) Scan(value any) (err error) {
	packed, _ := value.([]byte)
	*t.into, err = pack.UsageTimes(packed)
	return err
}

// addUsage gives the slots that have been picked from their counts.
func (s *Store) addUsage(ctx context.Context, picked map[plant.Place]*plant.Slot, machines string) error {
	if len(picked) == 0 {
		return nil
	}
	_, err := all(ctx, s, func(r row, at *plant.Place) error {
		var usage plant.Usage
		err := r.Scan(&at.Machine, &at.Module, usageOf{&usage})
		for _, u := range usage.Slots {
			if at.Position = u.Position; picked[*at] != nil {
				slot := picked[*at]
				slot.Picks, slot.Misses, slot.Use = u.Picks, u.Misses, usage.Rate(u)
			}
		}
		return err
	}, `SELECT m.key, o.name, u.record FROM machine m CROSS JOIN module o ON o.machine = m.id CROSS JOIN usage u ON u.module = o.id
		WHERE m.key IN (SELECT value FROM json_each(?))`, machines)
	return err
}

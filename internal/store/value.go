package store

import (
	"context"
	"time"

	"linewatch/internal/plant"
)

// MaxValuesPerMachine is well above the variables of any tool.
const MaxValuesPerMachine = 5000

// trendSteps give 720 samples for an hour, a day and a month.
var trendSteps = []time.Duration{5 * time.Second, 2 * time.Minute, time.Hour}

func (s scene) changeControl(e plant.ControlChanged) error {
	s.touch(plant.SubjectStates)
	return s.exec(`UPDATE machine SET control = ?, native_control = ? WHERE id = ?`, e.Control, e.Native, s.machine.id)
}

func (s scene) readValues(e plant.ValuesRead) error {
	s.touch(plant.SubjectValues)
	lots, err := gather(s.tx, scalar[int64],
		`SELECT id FROM lot WHERE machine = ? AND ended_at IS NULL AND started_at IS NOT NULL AND NOT doubted`, s.machine.id)
	if err != nil {
		return err
	}
	for _, v := range e.Values {
		id, err := s.saveValue(v)
		if err == nil && v.Trend && v.Number != nil {
			err = s.sample(id, *v.Number, lots, e.Holding)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s scene) loseValues(e plant.ValuesLost) error {
	s.touch(plant.SubjectValues)
	return s.exec(`UPDATE value SET stale = 1 WHERE machine = ? AND NOT stale AND name IN (SELECT value FROM json_each(?))`, s.machine.id, list(e.Names))
}

func (s scene) saveValue(v plant.Value) (int64, error) {
	args := []any{s.machine.id, v.Name, v.Label, v.Unit, v.Text, v.Number, v.Constant, v.Trend, s.at}
	id, found, err := find(s.tx, scalar[int64], `UPDATE value
		SET label = ?3, unit = ?4, text = ?5, number = ?6, constant = ?7, trend = ?8, at = ?9, stale = 0
		WHERE machine = ?1 AND name = ?2 RETURNING id`, args...)
	if err != nil || found {
		return id, err
	}
	return s.insertWithin(MaxValuesPerMachine, "values in a machine", `SELECT count(*) FROM value WHERE machine = ?`,
		`INSERT INTO value (machine, name, label, unit, text, number, constant, trend, at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`, args...)
}

func (s scene) sample(value int64, number float64, lots []int64, holding bool) error {
	for _, step := range trendSteps {
		ms := step.Milliseconds()
		if err := s.exec(`INSERT INTO sample (value, step, at, low, high) VALUES (?, ?, ?, ?4, ?4)
			ON CONFLICT DO UPDATE SET low = min(low, ?4), high = max(high, ?4) WHERE ?4 NOT BETWEEN low AND high`,
			value, ms, s.at/ms*ms, number); err != nil {
			return err
		}
	}
	for _, lot := range lots {
		if err := s.exec(`INSERT INTO lot_extreme (lot, value, low, high, holding_low, holding_high)
			VALUES (?, ?, ?3, ?3, iif(?4, ?3, NULL), iif(?4, ?3, NULL))
			ON CONFLICT DO UPDATE SET low = min(low, ?3), high = max(high, ?3),
				holding_low = iif(?4, min(coalesce(holding_low, ?3), ?3), holding_low),
				holding_high = iif(?4, max(coalesce(holding_high, ?3), ?3), holding_high)`, lot, value, number, holding); err != nil {
			return err
		}
	}
	return nil
}

// Values returns a machine's variables, in the order in which it first reported them.
func (s *Store) Values(ctx context.Context, machine plant.MachineID) ([]plant.Value, error) {
	_, behind := s.writer.behind(machine.Link())
	return all(ctx, s, func(r row, v *plant.Value) error {
		return r.Scan(&v.Name, &v.Label, &v.Unit, &v.Text, &v.Number, &v.Constant, &v.Trend, instant{&v.At}, &v.Stale)
	}, `SELECT name, label, unit, text, number, constant, trend, at, stale OR ? FROM value
		WHERE machine = (SELECT id FROM machine WHERE key = ?) ORDER BY id`, behind, machine)
}

// Trend returns a value's history at the finest step that gives about a thousand samples at most.
func (s *Store) Trend(ctx context.Context, machine plant.MachineID, name string, from, to time.Time) (t plant.Trend, err error) {
	for _, t.Step = range trendSteps {
		if to.Sub(from) <= 1000*t.Step {
			break
		}
	}
	t.Samples, err = all(ctx, s, func(r row, p *plant.Sample) error { return r.Scan(instant{&p.At}, &p.Low, &p.High) },
		`SELECT at, low, high FROM sample
		WHERE value = (SELECT v.id FROM value v JOIN machine m ON m.id = v.machine WHERE m.key = ? AND v.name = ?)
			AND step = ? AND at > ? AND at <= ? ORDER BY at`,
		machine, name, t.Step.Milliseconds(), from.Add(-t.Step).UnixMilli(), to.UnixMilli())
	return t, err
}

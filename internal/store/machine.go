package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"linewatch/internal/pack"
	"linewatch/internal/plant"
)

// Limits that keep a confused peer from filling the pages. A message that
// would pass one is kept with the reason, and has no effect.
const (
	MaxMachinesPerLink   = 64
	MaxModulesPerMachine = 128
	MaxNameLength        = 128 // bytes, of a machine or module
)

type machineKey struct{ link, name string }

type machineRow struct {
	id         int64
	nativeLine string
	drift      time.Duration
	modules    map[string]*moduleRow
	tallied    int64          // machine.tallied_until
	jobs       map[int]string // of the latest new panel, by lane
	sources    map[sourceKey]int64
}

type moduleRow struct {
	id     int64
	name   string
	state  plant.State
	native string
	recent []pack.Change
	usage  plant.Usage
	counts map[plant.PickerKind]*openCounts
}

func (t *tx) locate(link string, at time.Time, origin plant.Origin) (s scene, err error) {
	s = scene{tx: t, link: link, at: at.UnixMilli()}
	if len(origin.Machine) > MaxNameLength || len(origin.Module) > MaxNameLength {
		return s, fmt.Errorf("a machine or module name is longer than %d bytes", MaxNameLength)
	}
	if s.machine, err = s.ensureMachine(origin.Machine); err == nil && origin.Module != "" {
		s.module, err = s.ensureModule(origin.Module)
	}
	if err == nil {
		err = s.reopen(s.at)
	}
	return s, err
}

func (s scene) ensureMachine(name string) (*machineRow, error) {
	if m := s.machines[machineKey{s.link, name}]; m != nil {
		return m, nil
	}
	if name == "" {
		return nil, errors.New("no machine is named")
	}
	key := plant.NewMachineID(s.link, name)
	m, found, err := find(s.tx, func(r row, m *machineRow) error { return r.Scan(&m.id, &m.nativeLine, millis{&m.drift}, &m.tallied) },
		`SELECT id, native_line, drift, tallied_until FROM machine WHERE key = ?`, key)
	if err == nil && !found {
		m.tallied = math.MaxInt64
		m.id, err = s.insertWithin(MaxMachinesPerLink, "machines on a link",
			`SELECT count(*) FROM machine WHERE link = ?`,
			`INSERT INTO machine (link, key, name) VALUES (?, ?, ?)`, s.link, key, name)
	}
	if err != nil {
		return nil, err
	}
	m.modules, m.jobs = map[string]*moduleRow{}, map[int]string{}
	s.machines[machineKey{s.link, name}] = &m
	return &m, nil
}

func (s scene) ensureModule(name string) (*moduleRow, error) {
	if m := s.machine.modules[name]; m != nil {
		return m, nil
	}
	o, found, err := find(s.tx, func(r row, o *moduleRow) error {
		return r.Scan(&o.id, &o.state, &o.native, changesOf{&o.recent}, usageOf{&o.usage})
	},
		`SELECT id, state, native, recent, record FROM module LEFT JOIN usage ON usage.module = id WHERE machine = ? AND name = ?`, s.machine.id, name)
	if err == nil && !found {
		o.state = plant.Unknown
		o.id, err = s.insertWithin(MaxModulesPerMachine, "modules in a machine",
			`SELECT count(*) FROM module WHERE machine = ?`,
			`INSERT INTO module (machine, name, since) VALUES (?, ?, ?)`, s.machine.id, name, s.at)
	}
	if err != nil {
		return nil, err
	}
	o.name, o.counts = strings.Clone(name), map[plant.PickerKind]*openCounts{}
	s.machine.modules[o.name] = &o
	return &o, nil
}

// insertWithin adds a row unless its parent, the first argument, has limit rows already.
func (s scene) insertWithin(limit int, what, count, insert string, args ...any) (int64, error) {
	n, _, err := find(s.tx, scalar[int], count, args[0])
	if err != nil {
		return 0, err
	}
	if n >= limit {
		return 0, fmt.Errorf("more than %d %s", limit, what)
	}
	s.touch(plant.SubjectStates)
	s.added++
	return s.insert(insert, args...)
}

func (s scene) moduleName() string {
	if s.module == nil {
		return ""
	}
	return s.module.name
}

func (s scene) seen(e plant.MachineSeen) (line string, drift time.Duration) {
	// Stamps have whole seconds and travel for a while: smaller moves are noise.
	const noise = 3 * time.Second
	line, drift = s.machine.nativeLine, s.machine.drift
	if e.Line != "" {
		line = e.Line
	}
	if now := e.Clock.Sub(time.UnixMilli(s.at)); !e.Clock.IsZero() && (now-drift).Abs() > noise {
		drift = now.Round(time.Second)
	}
	return line, drift
}

func (s scene) seeMachine(e plant.MachineSeen) error {
	m := s.machine
	line, drift := s.seen(e)
	if line == m.nativeLine && drift == m.drift {
		return nil
	}
	m.nativeLine, m.drift = line, drift
	s.touch(plant.SubjectStates)
	return s.exec(`UPDATE machine SET native_line = ?, drift = ? WHERE id = ?`, line, drift.Milliseconds(), m.id)
}

func (s scene) nameModule(e plant.ModuleNamed) error {
	changed, err := s.update(`UPDATE module SET label = ?1, frame = ?2 WHERE id = ?3 AND (label, frame) != (?1, ?2)`, e.Label, e.Frame, s.module.id)
	if changed {
		s.touch(plant.SubjectStates)
	}
	return err
}

func (s scene) selectProduct(e plant.ProductSelected) error {
	s.touch(plant.SubjectStates)
	return s.exec(`UPDATE machine SET program = ? WHERE id = ?`, e.Name, s.machine.id)
}

// Machines returns the machines on these links with their modules. It leaves
// Line and Connected to the caller.
func (s *Store) Machines(ctx context.Context, links []string) ([]plant.Machine, error) {
	var machines []plant.Machine
	var m plant.Machine
	var o plant.Module
	var lane sql.Null[int]
	var program string
	into := []any{&m.ID, &m.Link, &m.Name, &m.NativeLine, millis{&m.Drift}, &m.Control, &m.NativeControl,
		&o.ID, &o.Label, &o.Frame, &o.State, &o.Native, instant{&o.Since}, millis{&o.Cycle}, timesOf{&o.Reports}, &lane, &program}
	_, err := all(ctx, s, func(r row, _ *struct{}) error {
		if err := r.Scan(into...); err != nil {
			return err
		}
		if n := len(machines); n == 0 || machines[n-1].ID != m.ID {
			machines = append(machines, m)
		}
		modules := &machines[len(machines)-1].Modules
		if n := len(*modules); o.ID != "" && (n == 0 || (*modules)[n-1].ID != o.ID) {
			*modules = append(*modules, o)
		}
		if o.ID != "" && lane.Valid {
			lanes := &(*modules)[len(*modules)-1].Lanes
			*lanes = append(*lanes, plant.Lane{Number: lane.V, Program: program})
		}
		return nil
	}, `SELECT m.key, m.link, m.name, m.native_line, m.drift, m.control, m.native_control,
			coalesce(o.name, ''), coalesce(o.label, ''), coalesce(o.frame, ''), coalesce(o.state, ''), coalesce(o.native, ''), o.since, o.cycle, u.record,
			iif(m.program != '', 1, l.lane), coalesce(l.program, m.program)
		FROM json_each(?) j CROSS JOIN machine m ON m.link = j.value LEFT JOIN module o ON o.machine = m.id AND NOT o.retired
		LEFT JOIN usage u ON u.module = o.id LEFT JOIN lane l ON l.module = o.id AND m.program = ''`, list(slices.Compact(slices.Sorted(slices.Values(links)))))
	if err != nil {
		return nil, err
	}
	for i := range machines {
		m := &machines[i]
		if since, behind := s.writer.behind(m.Link); behind {
			m.Doubt(since)
		}
		slices.SortFunc(m.Modules, func(a, b plant.Module) int { return plant.CompareModules(a.ID, b.ID) })
	}
	return machines, nil
}

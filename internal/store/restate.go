package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"linewatch/internal/journal"
	"linewatch/internal/plant"
)

// Describe tells the uplink what the site is.
func (s *Store) Describe(ctx context.Context, d journal.Description) error {
	return s.restate(ctx, func(t *tx) error {
		t.tell("", time.Now(), d)
		return nil
	})
}

// restate marks all that a job tells as nothing new.
func (s *Store) restate(ctx context.Context, run func(*tx) error) error {
	return s.write(ctx, func(t *tx) error {
		from := len(t.told)
		err := run(t)
		for i := from; i < len(t.told); i++ {
			t.told[i].Restated = true
		}
		return err
	})
}

// Restate tells the uplink the present. Each machine has a job of its own, so that
// its picture fits between its events, and no reply waits for the whole plant.
func (s *Store) Restate(ctx context.Context) error {
	machines, err := all(ctx, s, scalar[int64], `SELECT id FROM machine WHERE site = '' ORDER BY id`)
	for i := 0; err == nil && i < len(machines); i++ {
		err = s.restate(ctx, func(t *tx) error { return t.restateMachine(machines[i]) })
	}
	if err != nil {
		return err
	}
	if err := s.restate(ctx, func(t *tx) error {
		t.tell("", time.Now(), plant.BarsChanged{Fresh: true})
		t.tell("", time.Now(), plant.AlarmTextsRemoved{All: true})
		return cmp.Or(t.tellTargets(`instr(line, '~') = 0`), t.tellBars(`SELECT 'reel', name, quarantine FROM reel INDEXED BY reel_quarantined WHERE quarantine != ''
			UNION ALL SELECT 'lot', lot, reason FROM quarantined_lot UNION ALL SELECT 'panel', barcode, reason FROM panel_hold`))
	}); err != nil {
		return err
	}
	return s.restateCatalogues(ctx)
}

func (s *Store) restateCatalogues(ctx context.Context) error {
	links, err := all(ctx, s, scalar[string], `SELECT DISTINCT link FROM alarm_text WHERE instr(link, '~') = 0`)
	for _, link := range links {
		for from, more := "", true; err == nil && more; {
			var last string
			var full bool
			if err = s.restate(ctx, func(t *tx) error {
				texts, err := gather(t, func(r row, a *plant.AlarmText) error { return r.Scan(&last, &a.Code, &a.Text, &a.Local, &a.Severity) },
					`SELECT key, code, text, local, severity FROM alarm_text WHERE link = ? AND key >= ? ORDER BY key LIMIT ?`, link, from, perEvent+1)
				if full = len(texts) > perEvent; len(texts) > 0 {
					t.tell(link, time.Now(), plant.AlarmTextsImported{Texts: texts[:min(len(texts), perEvent)]})
				}
				return err
			}); err == nil {
				from, more = last, full
			}
		}
	}
	return err
}

// restating is a machine whose present is being told.
type restating struct {
	*tx
	id     int64
	link   string
	origin plant.Origin
}

func (m restating) say(events ...plant.Event) {
	for _, e := range events {
		m.tell(m.link, time.Now(), e)
	}
}

func (t *tx) restateMachine(id int64) error {
	m := restating{tx: t, id: id}
	var seen plant.MachineSeen
	var control plant.ControlChanged
	var product plant.ProductSelected
	if _, _, err := find(t, func(r row, _ *struct{}) error {
		return r.Scan(&m.link, &m.origin.Machine, &seen.Line, &control.Control, &control.Native, &product.Name)
	}, `SELECT link, name, native_line, control, native_control, program FROM machine WHERE id = ?`, id); err != nil {
		return err
	}
	if cached := t.machines[machineKey{m.link, m.origin.Machine}]; cached != nil {
		cached.sources = nil // so that the next check-out tells its reels' labels again
	}
	seen.Origin, control.Origin, product.Origin = m.origin, m.origin, m.origin
	m.say(seen, control, product)
	return cmp.Or(m.alarms(), m.modules(), m.lots(), m.readings(), m.paces())
}

func (m restating) alarms() error {
	active, err := gather(m, scanToldAlarm, toldAlarms+`a.id IN (SELECT id FROM alarm INDEXED BY alarm_active WHERE cleared_at IS NULL AND machine = ?) ORDER BY a.id`, m.id)
	listed := plant.AlarmsRestated{Origin: m.origin}
	for _, a := range active {
		listed.Active = append(listed.Active, plant.ActiveAlarm{Module: a.event.Module, Occurrence: a.event.Occurrence})
	}
	m.say(listed)
	for _, a := range active {
		e := a.event
		m.tell(m.link, e.RaisedAt, plant.AlarmRaised{Origin: e.Origin, Code: e.Code, SubCode: e.SubCode, Text: e.Text, Severity: e.Severity})
		m.say(e)
	}
	return cmp.Or(err, m.tellShelves(`a.machine = ?2`, 0, m.id))
}

func (m restating) modules() error {
	type module struct {
		id      int64
		retired bool
		named   plant.ModuleNamed
		state   plant.StateChanged
	}
	modules, err := gather(m, func(r row, o *module) error {
		return r.Scan(&o.id, &o.retired, &o.named.Module, &o.named.Label, &o.named.Frame, &o.state.State, &o.state.Native, instant{&o.state.Since})
	}, `SELECT id, retired, name, label, frame, state, native, since FROM module WHERE machine = ? ORDER BY id`, m.id)
	for _, o := range modules {
		o.named.Machine = m.origin.Machine
		o.state.Origin = o.named.Origin
		m.say(o.named, o.state)
		err = cmp.Or(err, m.programs(o.id, o.named.Origin), m.slots(o.id, o.named.Origin))
	}
	if i := slices.IndexFunc(modules, func(o module) bool { return o.retired }); i >= 0 {
		m.say(plant.FormChosen{Origin: m.origin, Whole: modules[i].named.Module != plant.WholeMachine})
	}
	return err
}

func (m restating) programs(module int64, origin plant.Origin) error {
	programs, err := gather(m, func(r row, e *plant.ProgramChanged) error {
		e.Origin = origin
		return r.Scan(&e.Number, &e.Program, document[[]plant.JobSlot]{&e.Slots})
	}, `SELECT lane, program, (SELECT json_group_array(json_object('stage', stage, 'slot', slot, 'parts', json(parts))) FROM (
			SELECT stage, slot, json_group_array(part ORDER BY rank) AS parts FROM job_part j
			WHERE (j.module, j.lane, j.program) = (l.module, l.lane, l.program) GROUP BY stage, slot))
		FROM lane l WHERE module = ? ORDER BY lane`, module)
	for _, e := range programs {
		m.say(e)
	}
	return err
}

func (m restating) slots(module int64, origin plant.Origin) error {
	slots, err := gather(m, func(r row, s *plant.RestatedSlot) error {
		var v plant.Verdict
		err := r.Scan(&s.Stage, &s.Slot, &s.Part, &s.Feeder, &s.Reel, &s.Lot, &s.NextReel, &s.Quantity, &s.Unconfirmed, &s.Status, &s.Note,
			instant{&s.Since}, instant{&s.Due}, &s.Picked, &s.Shortage, &v.Occasion, &v.Finding, &v.Reason, &v.Refused)
		if v.Position = s.Position; v.Finding.Faulty() {
			s.Fault = &v
		}
		return err
	}, `SELECT s.stage, s.slot, part, s.feeder, s.reel, lot, next_reel, quantity, doubted, status, s.note, since, due, picked,
			(SELECT sub_code FROM alarm WHERE id = s.alarm), coalesce(occasion, ''), coalesce(finding, ''), coalesce(reason, ''), coalesce(refused, 0)
		FROM slot s LEFT JOIN verdict v ON v.id = s.verdict WHERE s.module = ?`, module)
	m.say(plant.SlotsRestated{Origin: origin, Slots: slots})
	var reels []string
	for _, s := range slots {
		reels = append(reels, s.Reel, s.NextReel)
	}
	return cmp.Or(err, m.tellLabels(reels))
}

func (m restating) lots() error {
	var ids []int64
	lots, err := gather(m, func(r row, l *plant.RestatedLot) error {
		ids = append(ids, 0)
		return r.Scan(&ids[len(ids)-1], &l.Name, &l.Product, &l.Version, &l.Quantity, &l.Status, &l.Unconfirmed, instant{&l.CreatedAt}, instant{&l.StartedAt},
			document[[]plant.Setting]{&l.Custom}, &l.Items, &l.Finished, &l.Good, &l.Bad, document[[]plant.ModuleCount]{&l.Modules})
	}, `SELECT id, name, product, version, quantity, status, doubted, created_at, started_at, custom, items, finished, good, bad,
			(SELECT json_group_array(json_object('module', module, 'good', good, 'bad', bad)) FROM lot_module WHERE lot = l.id)
		FROM lot l WHERE machine = ? AND ended_at IS NULL ORDER BY id`, m.id)
	for i := 0; err == nil && i < len(lots); i++ {
		lots[i].Underway, err = gather(m, func(r row, u *plant.ItemUnderway) error {
			return r.Scan(&u.Name, &u.Tracking, &u.Module, &u.Phase, instant{&u.At}, &u.Good)
		},
			`SELECT name, tracking, p.module, CASE WHEN completed_at THEN 'completed' WHEN started_at THEN 'started' ELSE 'arrived' END,
				coalesce(completed_at, started_at, first_at) AS last, p.good
			FROM (SELECT * FROM item INDEXED BY item_by_lot WHERE lot = ? AND parent = 0 ORDER BY id DESC LIMIT ?) i JOIN item_step p ON p.item = i.id
			WHERE NOT finished ORDER BY last, i.id`, ids[i], perEvent)
	}
	m.say(plant.LotsRestated{Origin: m.origin, Lots: lots})
	return err
}

func (m restating) readings() error {
	values, err := gather(m, func(r row, v *plant.Value) error {
		return r.Scan(&v.Name, &v.Label, &v.Unit, &v.Text, &v.Number, &v.Constant, &v.Trend)
	},
		`SELECT name, label, unit, text, number, constant, trend FROM value WHERE machine = ? AND NOT stale ORDER BY id`, m.id)
	for some := range slices.Chunk(values, perEvent) {
		m.say(plant.ValuesRead{Origin: m.origin, Values: some})
	}
	return err
}

func (m restating) paces() error {
	paces, err := pacesOf(m, m.id)
	for some := range slices.Chunk(paces, perEvent) {
		m.say(plant.PacesRestated{Origin: m.origin, Paces: some})
	}
	return err
}

// tellSlotsOf tells of the modules in which a change to some reels in the register may have rewritten a slot.
func (t *tx) tellSlotsOf(reels ...string) error {
	if !t.telling {
		return nil
	}
	modules, err := gather(t, func(r row, m *restating) error { return r.Scan(&m.id, &m.link, &m.origin.Machine, &m.origin.Module) },
		`SELECT o.id, m.link, m.name, o.name FROM module o JOIN machine m ON m.id = o.machine WHERE o.id IN (
			SELECT module FROM slot WHERE reel != '' AND reel IN (SELECT value FROM json_each(?1))
			UNION SELECT module FROM slot WHERE feeder != '' AND feeder IN (SELECT feeder FROM reel WHERE name IN (SELECT value FROM json_each(?1))))`, list(reels))
	for _, m := range modules {
		m.tx = t
		err = cmp.Or(err, m.slots(m.id, m.origin))
	}
	return err
}

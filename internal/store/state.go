package store

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"linewatch/internal/pack"
	"linewatch/internal/plant"
)

// mostRecent is how many changes wait in a module's row, which is written anyway. Each would else cost its commit a page of its own.
const mostRecent = 8

// changeState holds back only changes between the states of a panel's normal passage, so that no query on stops or gaps needs the recent ones.
func (s scene) changeState(e plant.StateChanged) (err error) {
	o := s.module
	before := o.state
	if e.State == before && e.Native == o.native { // a machine that is sampled says the same again and again
		return nil
	}
	s.touch(plant.SubjectStates)
	o.state, o.native = e.State, strings.Clone(e.Native)
	if o.recent = append(o.recent, pack.Change{At: s.at, State: o.state, Native: o.native}); len(o.recent) > mostRecent || !before.Flowing() || !e.State.Flowing() {
		err, o.recent = s.fileChanges(o.id, o.recent), o.recent[:0]
	}
	s.buffer = pack.AppendChanges(s.buffer[:0], o.recent)
	err = cmp.Or(err, s.exec(`UPDATE module SET since = iif(state = ?1, since, ?3), state = ?1, native = ?2, recent = ?4 WHERE id = ?5`,
		string(e.State), e.Native, s.at, orNull(s.buffer, len(o.recent) > 0), o.id))
	switch {
	case err == nil && e.State.Down():
		return s.beginStop(e.State)
	case err == nil && before.Down():
		return s.exec(`UPDATE stop SET ended = max(?, began), cut = ? WHERE module = ? AND ended IS NULL`, s.at, e.State == plant.Unknown, o.id)
	}
	return err
}

var insertChanges = `INSERT OR REPLACE INTO state_change (module, at, state, native) VALUES ` + strings.Repeat(`, (?1, ?, ?, ?)`, mostRecent+1)[2:]

func (t *tx) fileChanges(module int64, changes []pack.Change) (err error) {
	if len(changes) == mostRecent+1 {
		args := append(make([]any, 0, 1+3*len(changes)), module)
		for _, c := range changes {
			args = append(args, c.At, string(c.State), c.Native)
		}
		return t.exec(insertChanges, args...)
	}
	for i := 0; err == nil && i < len(changes); i++ {
		c := changes[i]
		err = t.exec(`INSERT OR REPLACE INTO state_change (module, at, state, native) VALUES (?, ?, ?, ?)`, module, c.At, string(c.State), c.Native)
	}
	return err
}

// changesOf scans packed changes.
type changesOf struct{ into *[]pack.Change }

func (c changesOf) Scan(value any) (err error) {
	packed, _ := value.([]byte)
	*c.into, err = pack.Unchange(packed)
	return err
}

func (s scene) loseContact(e plant.ContactLost) error {
	s.touch(plant.SubjectAlarms)
	names, err := gather(s.tx, scalar[string], `SELECT name FROM module WHERE machine = ? AND ? IN ('', name) AND NOT retired`, s.machine.id, s.moduleName())
	for i := 0; err == nil && i < len(names); i++ {
		if s.module, err = s.ensureModule(names[i]); err == nil {
			err = cmp.Or(s.changeState(plant.StateChanged{State: e.State, Native: e.Native}),
				s.exec(`UPDATE lane SET started_at = NULL WHERE module = ?`, s.module.id),
				s.exec(`UPDATE alarm SET unconfirmed = 1 WHERE cleared_at IS NULL AND machine = ? AND module = ?`, s.machine.id, names[i]))
		}
	}
	return err
}

// chooseForm leaves the alarms of a retired module for a supervisor to close: nothing will clear them.
func (s scene) chooseForm(e plant.FormChosen) error {
	changed, err := s.update(`UPDATE module SET retired = NOT retired WHERE machine = ? AND retired = ((name = ?) = ?)`, s.machine.id, plant.WholeMachine, e.Whole)
	if err != nil || !changed {
		return err
	}
	s.touch(plant.SubjectStates | plant.SubjectSlots | plant.SubjectAlarms | plant.SubjectPicks)
	return s.exec(`UPDATE alarm SET unconfirmed = 1 WHERE cleared_at IS NULL AND machine = ?1
		AND module IN (SELECT name FROM module WHERE machine = ?1 AND retired)`, s.machine.id)
}

// loseLink starts a time without data. It changes nothing on a link that is lost already.
func (t *tx) loseLink(link string, since time.Time) error {
	const machines = `(SELECT id FROM machine WHERE link = ?1)`
	// The gap cannot begin before the last thing that the module said, unless that is dated by a clock that was set back since.
	const start = `max(?2, coalesce((SELECT max(at) FROM state_change WHERE module = module.id AND at < ?2 + 600000), 0))`
	const known = `machine IN ` + machines + ` AND (state != 'unknown' OR native != '')`
	t.touch(link, plant.SubjectStates|plant.SubjectAlarms|plant.SubjectSlots|plant.SubjectLots|plant.SubjectValues|plant.SubjectRecipes|
		plant.SubjectConsumables|plant.SubjectOperators)
	t.tell(link, time.Now(), plant.LinkLost{Since: since.UTC()})
	maps.DeleteFunc(t.machines, func(key machineKey, _ *machineRow) bool { return key.link == link })
	waiting, err := gather(t, func(r row, o *moduleRow) error { return r.Scan(&o.id, changesOf{&o.recent}) },
		`SELECT id, recent FROM module WHERE recent IS NOT NULL AND machine IN `+machines, link)
	for _, o := range waiting {
		err = cmp.Or(err, t.fileChanges(o.id, o.recent))
	}
	if err != nil {
		return err
	}
	if err := t.exec(`UPDATE machine SET tallied_until = min(tallied_until, max(first_at, ?2))
		WHERE id IN (SELECT machine FROM module WHERE `+known+`)`, link, since.Truncate(plant.TallyLength).UnixMilli()); err != nil {
		return err
	}
	if err := t.exec(`INSERT OR REPLACE INTO state_change (module, at, state, native)
		SELECT id, `+start+`, 'unknown', '' FROM module WHERE `+known, link, since.UnixMilli()); err != nil {
		return err
	}
	if err := t.exec(`UPDATE module SET state = 'unknown', native = '', cycle = 0, recent = NULL, since = `+start+` WHERE `+known,
		link, since.UnixMilli()); err != nil {
		return err
	}
	if err := t.exec(`UPDATE stop SET ended = max(o.since, began), cut = 1 FROM module o
		WHERE o.machine IN `+machines+` AND stop.module = o.id AND ended IS NULL`, link); err != nil {
		return err
	}
	if err := t.exec(`UPDATE consumable SET doubted_at = coalesce(doubted_at, ?2) WHERE removed_at IS NULL AND machine IN `+machines,
		link, since.UnixMilli()); err != nil {
		return err
	}
	const modules = `(SELECT id FROM module WHERE machine IN ` + machines + `)`
	for _, doubt := range []string{
		`UPDATE lane SET started_at = NULL WHERE module IN ` + modules,
		`UPDATE slot SET doubted = 1 WHERE NOT doubted AND module IN ` + modules,
		`UPDATE alarm SET unconfirmed = 1 WHERE cleared_at IS NULL AND machine IN ` + machines,
		`UPDATE lot SET doubted = 1 WHERE ended_at IS NULL AND machine IN ` + machines,
		`UPDATE held_recipe SET read_at = NULL WHERE machine IN ` + machines,
		`UPDATE value SET stale = 1 WHERE NOT stale AND machine IN ` + machines,
		`UPDATE machine SET control = '', native_control = '', program = '' WHERE link = ?1`,
		`UPDATE operator SET logged_in = NULL WHERE machine IN ` + machines,
	} {
		if err := t.exec(doubt, link); err != nil {
			return err
		}
	}
	return nil
}

// spansOf returns a module's states over a period, without holes:
// what was not reported is Unknown. Neighbours in the same state are joined.
func spansOf(src source, module int64, p plant.Period) ([]plant.Span, error) {
	from, to := p.From, p.To
	var recent []pack.Change
	changes, err := gather(src, func(r row, c *plant.Span) error { return r.Scan(instant{&c.From}, &c.State, changesOf{&recent}) },
		`SELECT at, state, NULL FROM state_change WHERE module = ?1 AND at < ?3
			AND at >= coalesce((SELECT max(at) FROM state_change WHERE module = ?1 AND at <= ?2), ?2)
		UNION ALL SELECT NULL, '', recent FROM module WHERE id = ?1`, module, from.UnixMilli(), to.UnixMilli())
	if err != nil {
		return nil, err
	}
	changes = changes[:len(changes)-1]
	for _, c := range recent {
		if c.At < to.UnixMilli() {
			changes = append(changes, plant.Span{State: c.State, From: time.UnixMilli(c.At).UTC()})
		}
	}
	slices.SortStableFunc(changes, func(a, b plant.Span) int { return a.From.Compare(b.From) })
	spans := []plant.Span{{State: plant.Unknown, From: from, To: to}}
	for _, c := range changes {
		c.To = to
		if last := &spans[len(spans)-1]; !c.From.After(last.From) {
			c.From = last.From
			spans = spans[:len(spans)-1]
		}
		if n := len(spans); n > 0 && spans[n-1].State == c.State {
			spans[n-1].To = to
			continue
		} else if n > 0 {
			spans[n-1].To = c.From
		}
		spans = append(spans, c)
	}
	return spans, nil
}

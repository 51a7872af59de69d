package store

import (
	"cmp"
	"time"

	"linewatch/internal/plant"
)

func (s scene) changeState(e plant.StateChanged) error {
	changed, err := s.update(`UPDATE module SET since = iif(state = ?1, since, ?3), state = ?1, native = ?2
		WHERE id = ?4 AND (state != ?1 OR native != ?2)`, e.State, e.Native, s.at, s.module.id)
	if err != nil || !changed { // a machine that is sampled says the same again and again
		return err
	}
	s.touch(plant.SubjectStates)
	err = s.exec(`INSERT INTO state_change (module, at, state, native) VALUES (?, ?, ?, ?)`, s.module.id, s.at, e.State, e.Native)
	if err != nil || !e.State.Down() {
		return err
	}
	return s.beginStop(e.State)
}

func (s scene) loseContact(e plant.ContactLost) error {
	s.touch(plant.SubjectAlarms)
	modules, err := gather(s.tx, func(r row, o *moduleRow) error { return r.Scan(&o.id, &o.name) },
		`SELECT id, name FROM module WHERE machine = ? AND ? IN ('', name) AND NOT retired`, s.machine.id, s.moduleName())
	for _, o := range modules {
		s.module = &o
		err = cmp.Or(err, s.changeState(plant.StateChanged{State: e.State, Native: e.Native}),
			s.exec(`UPDATE lane SET started_at = NULL WHERE module = ?`, o.id),
			s.exec(`UPDATE alarm SET unconfirmed = 1 WHERE cleared_at IS NULL AND machine = ? AND module = ?`, s.machine.id, o.name))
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
	t.forget() // how far the machines are tallied
	if err := t.exec(`UPDATE machine SET tallied_until = min(tallied_until, max(first_at, ?2))
		WHERE id IN (SELECT machine FROM module WHERE `+known+`)`, link, since.Truncate(plant.TallyLength).UnixMilli()); err != nil {
		return err
	}
	if err := t.exec(`INSERT INTO state_change (module, at, state, native)
		SELECT id, `+start+`, 'unknown', '' FROM module WHERE `+known, link, since.UnixMilli()); err != nil {
		return err
	}
	if err := t.exec(`UPDATE module SET state = 'unknown', native = '', cycle = 0, since = `+start+` WHERE `+known,
		link, since.UnixMilli()); err != nil {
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
	changes, err := gather(src, func(r row, c *plant.Span) error { return r.Scan(instant{&c.From}, &c.State) },
		`SELECT at, state FROM state_change INDEXED BY state_change_by_module WHERE module = ?1 AND at < ?3
			AND at >= coalesce((SELECT max(at) FROM state_change WHERE module = ?1 AND at <= ?2), ?2) ORDER BY at, id`, module, from.UnixMilli(), to.UnixMilli())
	if err != nil {
		return nil, err
	}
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

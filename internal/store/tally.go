package store

import (
	"cmp"
	"context"
	"database/sql"
	"time"

	"linewatch/internal/pack"
	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

const tallyMillis = int64(plant.TallyLength / time.Millisecond)

// Plan returns the planned parts of a period.
type Plan func(plant.Period) []plant.Period

// books is how far a machine's history is summed up.
type books struct {
	machine      int64
	first, until time.Time
}

func booksOf(src source, machine plant.MachineID) (books, bool, error) {
	return find(src, func(r row, b *books) error { return r.Scan(&b.machine, instant{&b.first}, instant{&b.until}) },
		`SELECT id, first_at, tallied_until FROM machine WHERE key = ? AND first_at < 1e18`, machine)
}

// reopen makes the tallies of the scene's machine take in something that happened at a time.
func (s scene) reopen(at int64) error {
	if at >= s.machine.tallied {
		return nil
	}
	s.machine.tallied = at / tallyMillis * tallyMillis
	return s.exec(`UPDATE machine SET tallied_until = min(tallied_until, ?1), first_at = min(first_at, ?1) WHERE id = ?`, s.machine.tallied, s.machine.id)
}

// Tally sums up a machine's half hours that are over by a time. Each is a job of
// the writer's, so that no report can come between reading and storing it.
func (s *Store) Tally(ctx context.Context, machine plant.MachineID, by time.Time, plan Plan) error {
	for {
		b, found, err := booksOf(s.reading(ctx), machine)
		if err != nil || !found || b.until.Add(plant.TallyLength).After(by) {
			return err
		}
		if err := s.write(ctx, func(t *tx) error { return t.tallyNext(machine, by, plan) }); err != nil {
			return err
		}
	}
}

func (t *tx) tallyNext(machine plant.MachineID, by time.Time, plan Plan) error {
	b, _, err := booksOf(t, machine)
	if err != nil {
		return err
	}
	p := plant.Period{From: b.until, To: b.until.Add(plant.TallyLength)}
	// Tallies whose single changes retention has taken are final.
	final, _, err := find(t, scalar[int64], `SELECT detail_from FROM upkeep WHERE detail_from > ?1 AND EXISTS (SELECT 1 FROM tally WHERE machine = ? AND at BETWEEN ?1 AND detail_from)`,
		p.From.UnixMilli(), b.machine)
	if err != nil || final > 0 {
		return cmp.Or(err, t.closeBooks(b.machine, time.UnixMilli(final+tallyMillis-1)))
	}
	tally, err := tallyOf(t, b.machine, p, plan)
	if err == nil && tally.Blank() {
		return t.skipBlanks(b.machine, p, by)
	}
	return cmp.Or(err, t.keepPaces(b.machine, tally.Paces), t.exec(`INSERT OR REPLACE INTO tally (machine, at, sums) VALUES (?, ?, ?)`, b.machine, p.From.UnixMilli(), pack.Tally(tally)),
		t.closeBooks(b.machine, p.To))
}

// skipBlanks goes from a half hour without data straight to the next that may have some: a wrong clock can leave decades of them.
func (t *tx) skipBlanks(machine int64, blank plant.Period, by time.Time) error {
	next, err := nextNews(t, machine, plant.Period{From: blank.To, To: by})
	return cmp.Or(err, t.exec(`DELETE FROM tally WHERE machine = ? AND at >= ? AND at < ?`, machine, blank.From.UnixMilli(), next.UnixMilli()), t.closeBooks(machine, next))
}

// nextNews returns the start of the first half hour of a period in which a machine has reported a state or output, or of its last.
func nextNews(src source, machine int64, p plant.Period) (time.Time, error) {
	at, _, err := find(src, scalar[int64], `SELECT max(min(at), ?2) FROM (SELECT ?3 AS at
		UNION ALL SELECT (SELECT min(at) FROM state_change WHERE module = o.id AND at >= ?2) FROM module o WHERE machine = ?1
		UNION ALL SELECT min(completed_at) FROM panel WHERE machine = ?1 AND completed_at >= ?2
		UNION ALL SELECT min(finished_at) FROM item WHERE finished_at >= ?2 AND `+hasItems+`)`, machine, p.From.UnixMilli(), p.To.UnixMilli())
	return time.UnixMilli(at).Truncate(plant.TallyLength), err
}

func (t *tx) closeBooks(machine int64, until time.Time) error {
	at := until.Truncate(plant.TallyLength).UnixMilli()
	for _, m := range t.machines {
		if m.id == machine {
			m.tallied = at
		}
	}
	return t.exec(`UPDATE machine SET tallied_until = ? WHERE id = ?`, at, machine)
}

// Fill gives a ledger a machine's tallies over a period: the stored ones, and fresh ones where there are none.
func (s *Store) Fill(ctx context.Context, l *shift.Ledger, p plant.Period, plan Plan) error {
	src := s.reading(ctx)
	b, found, err := booksOf(src, l.Machine.ID)
	if err != nil || !found {
		return err
	}
	if l.Paces, err = pacesOf(src, b.machine); err != nil {
		return err
	}
	if l.Before, l.Counts, err = lastJob(src, b.machine, p.From); err != nil {
		return err
	}
	p = p.Within(plant.Period{From: b.first, To: plant.Always.To})
	for from := p.From; from.Before(p.To) && err == nil; {
		next, stored := from.Truncate(plant.TallyLength).Add(plant.TallyLength), p.Within(plant.Period{From: from, To: b.until}).To.Truncate(plant.TallyLength)
		if next.Sub(from) == plant.TallyLength && stored.After(from) {
			from, err = stored, s.storedTallies(ctx, b.machine, plant.Period{From: from, To: stored}, l.Add)
			continue
		}
		var tally plant.Tally
		tally, err = tallyOf(src, b.machine, p.Within(plant.Period{From: from, To: next}), plan)
		l.Add(tally)
		if from = next; err == nil && tally.Blank() && next.Before(p.To) && !next.Before(b.until) {
			from, err = nextNews(src, b.machine, plant.Period{From: next, To: p.To})
		}
	}
	return err
}

func (s *Store) storedTallies(ctx context.Context, machine int64, p plant.Period, add func(plant.Tally)) error {
	var t plant.Tally
	var sums sql.RawBytes
	_, err := all(ctx, s, func(r row, _ *struct{}) error {
		if err := r.Scan(instant{&t.From}, &sums); err != nil {
			return err
		}
		t.To = t.From.Add(plant.TallyLength)
		err := pack.Untally(sums, &t)
		add(t)
		return err
	}, `SELECT at, sums FROM tally WHERE machine = ? AND at >= ? AND at < ? ORDER BY at`, machine, p.From.UnixMilli(), p.To.UnixMilli())
	return err
}

func (t *tx) keepPaces(machine int64, paces []plant.Pace) (err error) {
	for _, p := range paces {
		err = cmp.Or(err, t.exec(`INSERT INTO pace (machine, program, module, mixed, best) VALUES (?, ?, ?, ?, ?5)
			ON CONFLICT DO UPDATE SET best = min(best, ?5)`, machine, p.Program, p.Module, p.Mixed, p.Best.Microseconds()))
	}
	return err
}

func pacesOf(src source, machine int64) ([]plant.Pace, error) {
	return gather(src, func(r row, p *plant.Pace) error { return r.Scan(&p.Program, &p.Module, &p.Mixed, &p.Best) },
		`SELECT program, module, mixed, best * 1000 FROM pace WHERE machine = ?`, machine)
}

// tallyOf sums a period up from what was reported.
func tallyOf(src source, machine int64, p plant.Period, plan Plan) (plant.Tally, error) {
	t, planned := plant.Tally{Period: p}, plan(p)
	modules, err := gather(src, func(r row, o *moduleRow) error { return r.Scan(&o.id, &o.name) }, `SELECT id, name FROM module WHERE machine = ?`, machine)
	if err != nil {
		return t, err
	}
	work, err := workOf(src, machine, p)
	if err != nil {
		return t, err
	}
	for _, o := range modules {
		spans, err := spansOf(src, o.id, p)
		if err != nil {
			return t, err
		}
		t.Modules, t.Paces = append(t.Modules, shift.TallyModule(o.name, p, planned, spans, work[o.id])), append(t.Paces, shift.Paces(o.name, work[o.id], 0)...)
	}
	t.Paces = append(t.Paces, shift.Paces("", work[itemWork], 2*time.Minute)...)
	t.Jobs, err = outputOf(src, machine, p)
	return t, err
}

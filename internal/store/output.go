package store

import (
	"context"
	"encoding/json"
	"strings"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

// itemWork stands for a module where items are finished.
const itemWork = 0

// hasItems spares a machine without any the look through other machines' items.
const hasItems = `EXISTS (SELECT 1 FROM lot WHERE machine = ?1 AND finished > 0)`

// outputOf counts a machine's panels and finished items by job. Panels that were only passed through are not output.
func outputOf(src source, machine int64, periods ...plant.Period) ([]plant.JobOutput, error) {
	bounds := make([][2]int64, len(periods))
	for i, p := range periods {
		bounds[i] = [2]int64{p.From.UnixMilli(), p.To.UnixMilli()}
	}
	text, _ := json.Marshal(bounds) // numbers always marshal
	return gather(src, func(r row, j *plant.JobOutput) error {
		return r.Scan(&j.Program, &j.Panels, &j.Boards, &j.Good, &j.Bad)
	},
		`SELECT * FROM (SELECT program, count(*), sum(boards), 0, 0 FROM json_each(?2) p CROSS JOIN panel INDEXED BY panel_by_time
			WHERE machine = ?1 AND completed_at >= p.value ->> 0 AND completed_at < p.value ->> 1 AND NOT pass GROUP BY program ORDER BY min(completed_at))
		UNION ALL SELECT l.product, count(*), count(*), sum(i.good IS 1), sum(i.good IS 0) FROM json_each(?2) p CROSS JOIN item i CROSS JOIN lot l ON l.id = i.lot
			WHERE `+hasItems+` AND i.finished_at >= p.value ->> 0 AND i.finished_at < p.value ->> 1 AND l.machine = ?1 GROUP BY l.product`, machine, string(text))
}

// workOf returns what each module completed in a period and shortly before, in order. A panel is found
// by its latest report, so one that stays in the machine for long after the period is missed: it is no usual cycle.
func workOf(src source, machine int64, p plant.Period) (map[int64][]shift.Work, error) {
	work := map[int64][]shift.Work{}
	_, err := gather(src, func(r row, _ *struct{}) error {
		var module int64
		var w shift.Work
		err := r.Scan(&module, &w.Program, instant{&w.Started}, instant{&w.Completed})
		work[module] = append(work[module], w)
		return err
	}, `SELECT c.module, p.program, c.started_at, c.completed_at FROM panel p INDEXED BY panel_by_time CROSS JOIN cycle c ON c.panel = p.id
		WHERE p.machine = ?1 AND NOT p.pass AND c.completed_at < ?3 AND p.completed_at < ?3 + 900000
			AND p.completed_at >= coalesce((SELECT completed_at FROM panel WHERE machine = ?1 AND completed_at < ?2 ORDER BY completed_at DESC LIMIT 1 OFFSET 10), 0)
		UNION ALL SELECT 0, l.product, NULL, i.finished_at FROM item i CROSS JOIN lot l ON l.id = i.lot
		WHERE `+hasItems+` AND i.finished_at >= ?2 - 300000 AND i.finished_at < ?3 AND l.machine = ?1 ORDER BY 4`, machine, p.From.UnixMilli(), p.To.UnixMilli())
	return work, err
}

// lastJob returns the job of a machine's last output before a time or, without one, of its first, and whether it has had any.
func lastJob(src source, machine int64, before time.Time) (string, bool, error) {
	return find(src, scalar[string], `SELECT * FROM (SELECT program FROM panel WHERE machine = ?1 AND completed_at < ?2 ORDER BY completed_at DESC LIMIT 1)
		UNION ALL SELECT * FROM (SELECT program FROM panel WHERE machine = ?1 ORDER BY completed_at LIMIT 1)
		UNION ALL SELECT * FROM (SELECT product FROM lot WHERE machine = ?1 AND finished > 0 ORDER BY started_at < ?2 DESC, started_at DESC LIMIT 1)`,
		machine, before.UnixMilli())
}

// Output counts what a machine made in some periods, by job.
func (s *Store) Output(ctx context.Context, machine plant.MachineID, periods ...plant.Period) ([]plant.JobOutput, error) {
	b, _, err := booksOf(s.reading(ctx), machine)
	if err != nil {
		return nil, err
	}
	return outputOf(s.reading(ctx), b.machine, periods...)
}

// Gaps returns the parts of a period in which a module's state was not known, in order.
func (s *Store) Gaps(ctx context.Context, machine plant.MachineID, module string, p plant.Period) (gaps []plant.Period, err error) {
	// Where retention has taken the single changes, a gap can no longer be placed.
	detail, err := one(ctx, s, scalar[int64], `SELECT detail_from FROM upkeep`)
	if p = p.Within(plant.Period{From: time.UnixMilli(detail), To: p.To}); err != nil {
		return nil, err
	}
	const next = `(SELECT min(at) FROM state_change WHERE module = o.id AND at > c.at)`
	_, err = all(ctx, s, func(r row, _ *struct{}) error {
		gap := plant.Always
		err := r.Scan(instant{&gap.From}, instant{&gap.To})
		if gap = gap.Within(p); gap.Length() > 0 {
			gaps = append(gaps, gap)
		}
		return err
	}, `WITH o AS (SELECT o.id FROM module o JOIN machine m ON m.id = o.machine WHERE m.key = ?1 AND o.name = ?2)
		SELECT NULL, (SELECT min(at) FROM state_change WHERE module = o.id) FROM o
		UNION ALL SELECT c.at, `+next+` FROM o CROSS JOIN state_change c INDEXED BY state_change_gaps
		WHERE c.module = o.id AND c.state = 'unknown' AND c.at < ?4
			AND c.at >= coalesce((SELECT max(at) FROM state_change WHERE module = o.id AND at <= ?3), ?3)`, machine, module, p.From.UnixMilli(), p.To.UnixMilli())
	return gaps, err
}

// noteChangeover looks at the panel before a new one, on its lane.
func (s scene) noteChangeover(panel int64, lane plant.Lane) error {
	if s.machine.jobs[lane.Number] == lane.Program {
		return nil
	}
	s.machine.jobs[lane.Number] = strings.Clone(lane.Program)
	return s.exec(`INSERT INTO changeover (first, machine, last, at) SELECT ?1, ?2, id, ?3 FROM (
			SELECT * FROM (SELECT id, program, lane, pass FROM panel INDEXED BY panel_by_time WHERE machine = ?2 ORDER BY completed_at DESC LIMIT 256)
			WHERE id < ?1 AND lane = ?4 AND NOT pass ORDER BY id DESC LIMIT 1) WHERE program != ?5`, panel, s.machine.id, s.at, lane.Number, lane.Program)
}

// Changeovers returns those of a machine whose new job began in a period, in order.
func (s *Store) Changeovers(ctx context.Context, machine plant.MachineID, p plant.Period) ([]plant.Changeover, error) {
	return all(ctx, s, func(r row, c *plant.Changeover) error {
		return r.Scan(&c.Old, &c.New, instant{&c.From}, instant{&c.To})
	},
		`SELECT old.program, new.program, old.completed_at, new.completed_at FROM changeover c JOIN panel old ON old.id = c.last JOIN panel new ON new.id = c.first
		WHERE c.machine = (SELECT id FROM machine WHERE key = ?) AND c.at >= ? AND c.at < ? ORDER BY c.at`, machine, p.From.UnixMilli(), p.To.UnixMilli())
}

package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"linewatch/internal/pack"
	"linewatch/internal/plant"
)

// pruneRows is how many rows one commit deletes: a millisecond or two of the writer's time.
const pruneRows = 250

// pruning is one kind of row that ages. Its statement deletes some of those before ?1, for one owner ?2 if it has owners.
type pruning struct {
	keep      time.Duration
	owners    string
	statement string
}

// oldest deletes from a table whose IDs rise with time, and reads no further than one batch into it. It steps over rows from the future.
func oldest(keep time.Duration, table, column, condition string) pruning {
	return pruning{keep, ``, fmt.Sprintf(`DELETE FROM %s WHERE id IN (SELECT id FROM (SELECT id, %s AS at FROM %[1]s WHERE %[2]s <= ?1 + %[5]d %[3]s ORDER BY id LIMIT %[4]d)
		WHERE at < ?1 AND ?2 = 0)`, table, column, condition, pruneRows, keep.Milliseconds())}
}

func prunings(r plant.Retention) []pruning {
	batch := fmt.Sprint(" LIMIT ", pruneRows)
	thin := func(step time.Duration) string {
		own := fmt.Sprint(`value = ?2 AND step = `, step.Milliseconds())
		return `DELETE FROM sample WHERE ` + own + ` AND at IN (SELECT at FROM sample WHERE ` + own + ` AND at < ?1` + batch + `)`
	}
	const modules, machines = `SELECT id FROM module`, `SELECT id FROM machine`
	return []pruning{
		oldest(r.Traffic, "message", "at", ""),
		oldest(r.Traffic, "escalation", "created_at", ""),
		{r.FineTrends, `SELECT id FROM value WHERE trend`, thin(trendSteps[0])},
		{r.Detail, `SELECT id FROM value WHERE trend`, thin(trendSteps[1])},
		// The last change before the limit stays: it is the state from then on.
		{r.Detail, modules, `DELETE FROM state_change WHERE module = ?2 AND at IN (SELECT at FROM state_change WHERE module = ?2
			AND at < (SELECT max(at) FROM state_change WHERE module = ?2 AND at < ?1) ORDER BY at` + batch + `)`},
		{r.Detail, ``, `DELETE FROM cycle WHERE (panel, module) IN (SELECT panel, module FROM (SELECT * FROM cycle
			WHERE completed_at <= ?1 + ` + fmt.Sprint(r.Detail.Milliseconds()) + ` ORDER BY panel` + batch + `) WHERE completed_at < ?1 AND ?2 = 0)`},
		oldest(r.Detail, "pick_fault", "at", ""),
		{r.Detail, modules, `DELETE FROM pick_count WHERE id IN (SELECT id FROM pick_count
			WHERE module = ?2 AND kind IN ('head', 'nozzle', 'feeder', 'part') AND hour < ?1 / 3600000` + batch + `)`},
		{r.Alarms, machines, `DELETE FROM alarm WHERE id IN (SELECT id FROM alarm INDEXED BY alarm_by_time WHERE machine = ?2 AND raised_at < ?1 AND cleared_at < ?1` + batch + `)`},
		{r.Alarms, modules, `DELETE FROM stop WHERE id IN (SELECT id FROM stop WHERE module = ?2 AND began < ?1 AND ended < ?1` + batch + `)`},
		oldest(r.Audit, "audit", "at", ""),
		oldest(r.Audit, "command", "created_at", "AND id NOT IN (SELECT command FROM terminal_message WHERE command IS NOT NULL)"),
		oldest(r.Traces, "verdict", "at", "AND id NOT IN (SELECT verdict FROM slot WHERE verdict IS NOT NULL)"),
	}
}

// Prune deletes what has outlived its time, in batches between which machines are answered.
func (s *Store) Prune(ctx context.Context, r plant.Retention, now time.Time) error {
	now, err := s.trustedTime(ctx, r, now)
	for _, p := range prunings(r) {
		owners := []int64{0}
		if p.owners != "" && err == nil {
			owners, err = all(ctx, s, scalar[int64], p.owners)
		}
		for i := 0; p.keep > 0 && err == nil && i < len(owners); i++ {
			err = s.inBatches(ctx, func(t *tx) (bool, error) { return t.update(p.statement, now.Add(-p.keep).UnixMilli(), owners[i]) })
		}
	}
	if err != nil || r.Traces == 0 {
		return err
	}
	return s.inBatches(ctx, func(t *tx) (bool, error) { return t.forgetOldestPanel(now.Add(-r.Traces)) })
}

// inBatches repeats a step until it has nothing to do, and leaves the writer to the machines for as long as each took.
func (s *Store) inBatches(ctx context.Context, step func(*tx) (bool, error)) error {
	for {
		var more bool
		var took time.Duration
		if err := s.write(ctx, func(t *tx) (err error) {
			began := time.Now()
			more, err = step(t)
			took = time.Since(began)
			return err
		}); err != nil || !more {
			return err
		}
		time.Sleep(took)
	}
}

// trustedTime follows the clock by at most three hours a pass, until it has been ahead for three days of passes.
// So a clock that jumps years ahead deletes little before someone notices, and one that was right all along is believed in the end.
func (s *Store) trustedTime(ctx context.Context, r plant.Retention, now time.Time) (time.Time, error) {
	const stride, patience = 3 * time.Hour, 72
	var trusted time.Time
	err := s.write(ctx, func(t *tx) error {
		ms, _, err := find(t, scalar[int64], `UPDATE upkeep SET doubts = iif(?1 > trusted + ?2 AND doubts < ?3, doubts + 1, 0),
			trusted = iif(trusted IS NULL OR doubts >= ?3, ?1, max(trusted, min(?1, trusted + ?2))) RETURNING min(trusted, ?1)`,
			now.UnixMilli(), stride.Milliseconds(), patience)
		if trusted = time.UnixMilli(ms); err != nil || r.Detail == 0 {
			return err
		}
		return t.exec(`UPDATE upkeep SET detail_from = max(detail_from, ?)`, trusted.Add(-r.Detail).UnixMilli())
	})
	if err != nil {
		return time.Time{}, err
	}
	return trusted, nil
}

// forgetOldestPanel deletes a panel with all its passages, once the first of them is older than a time.
func (t *tx) forgetOldestPanel(before time.Time) (bool, error) {
	panel, old, err := find(t, scalar[int64], `SELECT id FROM (SELECT * FROM passage ORDER BY id LIMIT 1) WHERE coalesce(left_at, entered_at) < ?`, before.UnixMilli())
	if err != nil || !old {
		return false, err
	}
	const passages = `(SELECT id FROM passage WHERE panel = ?1 UNION SELECT ?1)`
	type stored struct {
		panel  int64
		record []byte
	}
	records, err := gather(t, func(r row, s *stored) error { return r.Scan(&s.panel, &s.record) },
		`SELECT panel, record FROM placements JOIN passage ON id = passage WHERE passage IN `+passages, panel)
	for _, r := range records {
		sources, _, fault := pack.Unplace(r.record)
		ids, _ := json.Marshal(append([]int64{}, sources...)) // numbers always marshal
		err = cmp.Or(err, fault, t.exec(`DELETE FROM source_panel WHERE panel = ? AND source IN (SELECT value FROM json_each(?))`, r.panel, string(ids)))
	}
	if err != nil {
		return false, err
	}
	return true, cmp.Or(t.exec(`DELETE FROM placements WHERE passage IN `+passages, panel), t.exec(`DELETE FROM passage WHERE id IN `+passages, panel))
}

// NoteSize records how much of the database is in use, and keeps a week of such samples.
func (s *Store) NoteSize(ctx context.Context, now time.Time) error {
	return s.write(ctx, func(t *tx) error {
		return cmp.Or(t.exec(`DELETE FROM size_sample WHERE at < ?1 - 7 * 86400000 OR at > ?1`, now.UnixMilli()),
			t.exec(`INSERT OR IGNORE INTO size_sample (at, used) SELECT ?, `+usedBytes, now.UnixMilli()))
	})
}

const usedBytes = `(page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size`

// Growth returns the bytes in use, and how many more that is a day since the oldest sample. With under ten minutes to go by it is not known.
func (s *Store) Growth(ctx context.Context, now time.Time) (used int64, perDay *int64, err error) {
	if used, err = one(ctx, s, scalar[int64], `SELECT `+usedBytes); err != nil {
		return 0, nil, err
	}
	perDay, _, err = find(s.reading(ctx), scalar[*int64], `SELECT CAST((?1 - used) * 86400000.0 / (?2 - at) AS INTEGER) FROM size_sample WHERE at < ?2 - 600000 ORDER BY at`, used, now.UnixMilli())
	return used, perDay, err
}

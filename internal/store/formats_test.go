package store

import (
	"compress/gzip"
	"database/sql"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

func unpackFormat(t *testing.T, path string) (dir string) {
	packed := must(os.Open(path))
	defer packed.Close()
	dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, FileName), must(io.ReadAll(must(gzip.NewReader(packed)))), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

// Each file in testdata/formats is a backup that the demo of a release made. docs/architecture.md says how to add one.
func TestADatabaseOfEachReleasedFormatOpensWhole(t *testing.T) {
	if _, err := os.Stat(fmt.Sprintf("testdata/formats/%d.db.gz", Format)); err != nil {
		t.Errorf("this release's own format has no sample: %v", err)
	}
	for _, path := range must(filepath.Glob("testdata/formats/*.db.gz")) {
		dir, rows := unpackFormat(t, path), map[string]int{}
		db := must(sql.Open("sqlite3", filepath.Join(dir, FileName)))
		for _, table := range must(gather(pool{t.Context(), db}, scalar[string], `SELECT name FROM sqlite_schema WHERE type = 'table'`)) {
			rows[table] = must(gather(pool{t.Context(), db}, scalar[int], `SELECT count(*) FROM `+table))[0]
		}
		_ = db.Close()

		f := open(t, dir)
		for table, n := range rows {
			if got := f.count(table); got < n {
				t.Errorf("%s: %s has %d of its %d rows", path, table, got, n)
			}
		}
		panel := must(f.Panel(t.Context(), must(f.LatestPanels(t.Context(), "", 1))[0].ID, 0))
		if reel := must(f.Reel(t.Context(), panel.Passages[0].Sources[0].Reel)); must(f.Reach(t.Context(), plant.ReelOrLot{Lot: reel.Lot})).Panels == 0 {
			t.Errorf("%s: lot %s is on no panel", path, reel.Lot)
		}
		if found, _, err := f.Messages(t.Context(), plant.MessageFilter{Search: panel.Passages[0].Sources[0].Part + "\t" + panel.Passages[0].Sources[0].Reel, Page: first}); len(found) == 0 {
			t.Errorf("%s: no packed message can be read: %v", path, err)
		}
		calendar, day := must(f.Calendar(t.Context(), "")), plant.Period{From: panel.At.Add(-24 * time.Hour), To: panel.At}
		l := shift.NewLedger(must(f.Machines(t.Context(), []string{"nxt"}))[0], day, time.UTC)
		if err := f.Fill(t.Context(), l, day, func(p plant.Period) []plant.Period { return calendar.Planned("smt1", p) }); err != nil {
			t.Fatal(err)
		}
		if got := must(shift.Compute(shift.Facts{Period: day, Ledgers: []*shift.Ledger{l}})); rows["tally"] == 0 || got.Buckets[shift.Productive] < 20*time.Minute {
			t.Errorf("%s: %d tallies give %v", path, rows["tally"], got.Buckets)
		}
	}
}

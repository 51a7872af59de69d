package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

func (f fixture) count(table string) int {
	return must(one(f.t.Context(), f.Store, scalar[int], `SELECT count(*) FROM `+table))
}

func TestAnOlderDatabaseIsBackedUpBeforeItsUpgradeAndANewerOneRefused(t *testing.T) {
	dir := t.TempDir()
	db := must(sql.Open("sqlite3", dsnOf(filepath.Join(dir, FileName), liveOptions)))
	defer db.Close()
	if err := migrateTo(db, Format-1); err != nil {
		t.Fatal(err)
	}
	older := must(Lock(dir))
	if _, err := Open(dir, Options{}); err == nil || !strings.Contains(err.Error(), "needs an upgrade, and another Linewatch is already running") {
		t.Errorf("beside an older server: %v", err)
	}
	_ = older.Close()
	server := must(Open(dir, Options{Serve: true}))
	if copies := must(filepath.Glob(filepath.Join(dir, BackupFolder, "*"))); len(copies) != 1 || !strings.Contains(copies[0], fmt.Sprint("before-upgrade-from-", Format-1)) {
		t.Errorf("backups: %v", copies)
	}
	if _, err := Open(dir, Options{Serve: true}); err == nil || !strings.Contains(err.Error(), "already running") {
		t.Errorf("a second server: %v", err)
	}
	_ = server.Close()
	must(db.Exec(`UPDATE schema_migrations SET version = version + 1`))
	if _, err := Open(dir, Options{}); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Errorf("a newer one: %v", err)
	}
}

func TestAFailedMigrationLeavesTheFormatBeforeIt(t *testing.T) {
	db := must(sql.Open("sqlite3", dsnOf(filepath.Join(t.TempDir(), FileName), liveOptions)))
	defer db.Close()
	must(db.Exec(`CREATE TABLE reel (in_the_way)`))
	if migrateTo(db, Format) == nil {
		t.Fatal("it did not fail")
	}
	must(db.Exec(`DROP TABLE reel`))
	if err := migrateTo(db, Format); err != nil {
		t.Error(err)
	}
}

func TestRestoreChecksFirstAndKeepsWhatItReplaces(t *testing.T) {
	dir, files := t.TempDir(), t.TempDir()
	f, good := open(t, dir), filepath.Join(files, "good?.db")
	f.record(0)
	if err := Backup(t.Context(), dir, good); err != nil {
		t.Fatal(err)
	}
	if Backup(t.Context(), dir, filepath.Join(dir, FileName)) == nil {
		t.Error("a backup may replace the database")
	}
	f.record(1)
	_ = f.Close()
	whole := must(os.ReadFile(good))
	for name, content := range map[string][]byte{
		"empty": {}, "text": []byte(noise(9000)), "cut": whole[:len(whole)-pageBytes], "clipped": whole[:len(whole)-1], "damaged": append(append(whole[:8192:8192], noise(40960)...), whole[8192+40960:]...),
	} {
		bad := filepath.Join(files, name)
		_ = os.WriteFile(bad, content, 0o600)
		if kept, err := Restore(t.Context(), dir, bad); err == nil || kept != "" {
			t.Errorf("%s: %q, %v", name, kept, err)
		}
	}
	kept, err := Restore(t.Context(), dir, good)
	if err != nil || open(t, dir).count("message") != 1 || open(t, kept).count("message") != 2 {
		t.Errorf("kept %q: %v", kept, err)
	}
}

func TestRetentionByKind(t *testing.T) {
	const day = 24 * time.Hour
	f, maker := open(t, t.TempDir()), new(factory)
	for _, second := range []int{0, 100 * 86400} {
		for i := range 300 {
			panel := plant.Panel{Serial: fmt.Sprint(second + i)}
			f.Note(report(second+20*i, "text", plant.StateChanged{Origin: m1, State: []plant.State{plant.Running, plant.Stopped}[i%2]},
				plant.PanelCompleted{Origin: m1, Panel: panel}, plant.AlarmRaised{Origin: m1, Code: "A"}, plant.AlarmCleared{Origin: m1, Code: "A"},
				plant.ValuesRead{Origin: whole, Values: []plant.Value{{Name: "T", Number: new(1.0), Trend: true}}}))
		}
		f.record(second+6000, maker.checkOut().Events[0], plant.LinkLost{Since: at(second + 6000)})
	}
	now, old := at(101*86400), plant.Period{From: start, To: at(7200)}
	always := func(p plant.Period) []plant.Period { return []plant.Period{p} }
	figures := func() string {
		l := shift.NewLedger(must(f.Machines(t.Context(), []string{"l"}))[0], old, time.UTC)
		if err := errors.Join(f.Tally(t.Context(), nxt, now, always), f.Fill(t.Context(), l, old, always)); err != nil {
			t.Fatal(err)
		}
		return fmt.Sprint(must(shift.Compute(shift.Facts{Period: old, Ledgers: []*shift.Ledger{l}})).Buckets)
	}
	before := figures()
	for _, step := range []struct {
		now  time.Time
		keep plant.Retention
		want string
	}{
		{now, plant.Retention{}, "602 602 600 600 300 2 320 704"},
		{now.AddDate(50, 0, 0), plant.Retention{Traffic: 30 * day, FineTrends: 30 * day}, "301 602 600 600 300 2 320 404"}, // a clock gone wild
		{now, plant.Retention{Detail: 90 * day}, "301 302 300 600 300 2 320 354"},
		{now, plant.Retention{Alarms: 90 * day, Traces: 90 * day, Audit: day}, "301 302 300 300 150 1 160 354"},
	} {
		if err := f.Prune(t.Context(), step.keep, step.now); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(f.count("message"), f.count("state_change"), f.count("cycle"), f.count("alarm"), f.count("stop"),
			f.count("placements"), f.count("source_panel"), f.count("sample")); got != step.want {
			t.Errorf("%+v left %s, want %s", step.keep, got, step.want)
		}
	}
	f.record(-86400*365*50, plant.MachineSeen{Origin: whole}) // and back, which reopens the tallies
	if after := figures(); after != before || !strings.HasPrefix(after, "[50m0s 0s 50m0s") {
		t.Errorf("the old shift was %s, and is %s", before, after)
	}
}

func TestTheLogStaysBoundedBesideReadersThatOverlap(t *testing.T) {
	f := open(t, t.TempDir())
	f.logLimit = 20 << 20
	ctx, cancel := context.WithCancel(t.Context())
	var reading sync.WaitGroup
	defer reading.Wait()
	defer cancel()
	for range readers {
		reading.Go(func() {
			for ctx.Err() == nil {
				_, _ = all(ctx, f.Store, func(row, *int) error { time.Sleep(50 * time.Millisecond); return nil }, `SELECT 1 FROM upkeep`)
			}
		})
	}
	var largest int64
	for i := range 100 {
		if err := errors.Join(<-f.Record(report(i, noise(1<<20))), f.TrimLog(t.Context())); err != nil {
			t.Fatal(err)
		}
		_, size := f.Sizes()
		largest = max(largest, size)
	}
	if largest > 2*f.logLimit {
		t.Errorf("100 MB were written, and the log grew to %d MB", largest>>20)
	}
}

func TestTheWriterIsSparedTheLogThatABackupLeaves(t *testing.T) {
	f := open(t, t.TempDir())
	f.logLimit = 20 << 20
	written := 0
	write := func(megabytes int) (database, log int64) {
		for range megabytes {
			if err := <-f.Record(report(written, noise(1<<20))); err != nil {
				t.Fatal(err)
			}
			written++
		}
		return f.Sizes()
	}
	trim := func() (database, log int64) {
		if err := f.TrimLog(t.Context()); err != nil {
			t.Fatal(err)
		}
		return f.Sizes()
	}
	other := must(sql.Open("sqlite3", dsnOf(filepath.Join(f.Dir, FileName), "mode=ro")))
	defer other.Close()
	reading := must(other.BeginTx(t.Context(), nil))
	if err := reading.QueryRow(`SELECT count(*) FROM sqlite_schema`).Scan(new(int)); err != nil {
		t.Fatal(err)
	}
	write(90)
	before, _ := trim()
	if err := reading.Rollback(); err != nil {
		t.Fatal(err)
	}
	database, log := write(2)
	if database != before || log < 90<<20 {
		t.Fatalf("the writer has copied %d MB, and left a log of %d MB", (database-before)>>20, log>>20)
	}
	for log > f.logLimit {
		_, less := trim()
		if less >= log || log-less > logCut {
			t.Fatalf("the log went from %d to %d MB", log>>20, less>>20)
		}
		log = less
	}
	trim()
	if _, log := write(30); log > usualLog.kept || f.count("message") != written {
		t.Errorf("afterwards the log has %d MB, and the store %d of %d messages", log>>20, f.count("message"), written)
	}
}

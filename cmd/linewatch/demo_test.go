package main

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"linewatch/internal/app"
	"linewatch/internal/config"
	"linewatch/internal/link/linktest"
	"linewatch/internal/sim/demo"
	"linewatch/internal/store"
)

// openDemo returns a server that has not run yet, and the plant for it.
func openDemo(t testing.TB, dir string, seed uint64, speed float64) (*app.App, *demo.Plant) {
	t.Helper()
	quiet := slog.New(slog.DiscardHandler)
	simulated, err := demo.Start(seed, speed, quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(simulated.Close)
	c, err := config.Parse(filepath.Join(dir, demoConfig), []byte("listen = '127.0.0.1:0'\ndata = '.'\n"+simulated.Lines), app.Protocols)
	if err != nil {
		t.Fatal(err)
	}
	a, err := app.Open(t.Context(), c, app.Options{Log: quiet})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = a.Close() })
	return a, simulated
}

// counter counts the rows of what follows FROM.
func counter(t *testing.T, dir string) func(from string) int {
	t.Helper()
	db, err := sql.Open("sqlite3", filepath.Join(dir, store.FileName))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return func(from string) (n int) {
		t.Helper()
		if err := db.QueryRowContext(t.Context(), `SELECT count(*) FROM `+from).Scan(&n); err != nil {
			t.Fatal(err)
		}
		return n
	}
}

func TestAHistoryIsStoredAsTheMachinesCountedIt(t *testing.T) {
	dir := t.TempDir()
	a, simulated := openDemo(t, dir, 3, 2)
	h := simulated.History(90 * time.Minute)
	if err := a.Replay(t.Context(), h.Links); err != nil {
		t.Fatal(err)
	}
	count := counter(t, dir)
	on := func(table, condition string) string {
		return table + ` x JOIN machine m ON m.id = x.machine WHERE ` + condition
	}
	for from, want := range map[string]int{
		on("panel", `m.name = 'NXT1'`):                          h.Placers["NXT1"].Panels,
		on("panel", `m.name = 'NXT2'`):                          h.Placers["NXT2"].Panels,
		on("panel", `m.name = 'CP6A' AND NOT pass`):             h.OlderPlacers.Panels["CP6A"],
		on("panel", `m.name = 'NXT3' AND boards > 0`):           h.OlderPlacers.Panels["NXT3"],
		on("alarm", `m.link = 'nxt'`):                           h.Placers["NXT1"].Alarms + h.Placers["NXT2"].Alarms,
		on("alarm", `m.link = 'monitor' AND lapses_at IS NULL`): h.OlderPlacers.Alarms,
		on("alarm", `m.link = 'bio'`):                           h.Assembly.Alarms,
		on("alarm", `m.link = 'oven' AND code GLOB '5*'`):       h.Oven.Alarms,
		on("lot", `m.link = 'bio' AND status = 'completed'`):    h.Assembly.Lots,
		on("lot", `m.link = 'oven' AND started_at IS NOT NULL`): h.Oven.Lots,
		`item WHERE finished AND good`:                          h.Assembly.Good,
		`item WHERE finished AND NOT good`:                      h.Assembly.Bad,
		`message WHERE link = 'tcm'`:                            h.Shortages,
		on("lot", `x.ended_at IS NULL`):                         1, // the oven's, which goes on
	} {
		if got := count(from); got != want || want == 0 {
			t.Errorf("%s: got %d, want %d and some", from, got, want)
		}
	}
	for _, from := range []string{
		`message WHERE problem IS NOT NULL`, `link WHERE lost > 0`, `machine WHERE drift != 0`,
		`alarm WHERE cleared_at IS NULL AND lapses_at IS NULL`, `message WHERE at > unixepoch('subsec') * 1000`,
		on("alarm", `m.link = 'tcm' AND cleared_at - raised_at > 15 * 60000`), // a shortage that never lapsed
		`message a JOIN message b ON b.id = a.id + 1 WHERE b.at < a.at`,
	} {
		if got := count(from); got != 0 {
			t.Errorf("%s: got %d, want none", from, got)
		}
	}
}

func TestAHistoryEndsWhenItIsToldTo(t *testing.T) {
	a, simulated := openDemo(t, t.TempDir(), 3, 1)
	ctx, cancel := context.WithCancel(t.Context())
	links := simulated.History(longestHistory).Links
	links["tcm"] = func([][]byte, func(time.Time, []byte) bool) error { cancel(); return nil }
	if err := a.Replay(ctx, links); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheDemoGoesOnFromItsHistory(t *testing.T) {
	expect(t, run(t, "", "demo", "--listen", "127.0.0.1:0", "--history", "-1h"), "must be from 0 to")
	expect(t, run(t, "", "demo", "--listen", "127.0.0.1:0", "--speed", "0.001"), "give a shorter one")
	dir := t.TempDir()
	args := []string{"demo", "--listen", "127.0.0.1:0", "--data", dir, "--history", "15m"}
	first, stop := start(t, args...)
	first.await(t, `(?s)(Simulating the last 15m.*The demo is at)`)
	count := counter(t, dir)
	linktest.Eventually(t, "the oven's lot to be confirmed", func() bool {
		return count(`message WHERE name = 'S1F4'`) > 0 && count(`lot WHERE doubted`) == 0
	})
	if n := count(`lot l JOIN machine m ON m.id = l.machine WHERE m.link = 'oven'`); n != 1 {
		t.Errorf("the oven has %d lots, want one", n)
	}
	stop()
	second, _ := start(t, args...)
	if second.await(t, `(The demo is at)`); strings.Contains(second.String(), "Simulating") {
		t.Errorf("a folder with traffic got a history: %s", second)
	}
}

func BenchmarkADayOfHistory(b *testing.B) {
	for b.Loop() {
		a, simulated := openDemo(b, b.TempDir(), 3, 1)
		if err := a.Replay(b.Context(), simulated.History(24*time.Hour).Links); err != nil {
			b.Fatal(err)
		}
	}
}

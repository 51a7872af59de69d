package store

import (
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestMain(m *testing.M) { linktest.Main(m) }

const nxt plant.MachineID = "l.NXT"

var (
	start = time.Date(2026, 3, 4, 6, 0, 0, 0, time.UTC)
	whole = plant.Origin{Machine: "NXT"}
	m1    = plant.Origin{Machine: "NXT", Module: "1"}
	m2    = plant.Origin{Machine: "NXT", Module: "2"}
	first = plant.Page{Limit: 100}
)

func at(second int) time.Time { return start.Add(time.Duration(second) * time.Second) }

type fixture struct {
	*Store
	t *testing.T
}

func open(t *testing.T, dir string) fixture {
	t.Helper()
	s, err := Open(dir, Options{Log: linktest.Logger(t)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return fixture{s, t}
}

func report(second int, text string, events ...plant.Event) plant.Report {
	return plant.Report{Message: plant.Message{Link: "l", Direction: plant.In, At: at(second), Name: "M", Raw: []byte(text), Text: text}, Events: events}
}

func (f fixture) record(second int, events ...plant.Event) {
	f.t.Helper()
	if err := <-f.Record(report(second, "text", events...)); err != nil {
		f.t.Fatal(err)
	}
	if bad, _, _ := f.Messages(f.t.Context(), plant.MessageFilter{Unreadable: true, Page: first}); len(bad) > 0 {
		f.t.Fatal(bad[0].Problem)
	}
}

// noise does not pack.
func noise(size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return string(data)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (f fixture) module() plant.Module {
	return must(f.Machines(f.t.Context(), []string{"l"}))[0].Modules[0]
}

func (f fixture) output() (sum plant.Output) {
	for _, j := range must(f.Output(f.t.Context(), nxt, plant.Always)) {
		sum.Panels, sum.Boards = sum.Panels+j.Panels, sum.Boards+j.Boards
	}
	return sum
}

// hold keeps the writer busy, so that what is submitted meanwhile forms one batch.
func (f fixture) hold() (release func()) {
	entered, gate := make(chan struct{}), make(chan struct{})
	f.writer.submit(&job{done: make(chan error, 1), run: func(*tx) error {
		close(entered)
		<-gate
		return nil
	}})
	<-entered
	return func() { close(gate) }
}

func TestTheWriterSyncsFully(t *testing.T) {
	f := open(t, filepath.Join(t.TempDir(), "a folder?with#odd%20names"))
	var got string
	err := f.write(t.Context(), func(t *tx) (err error) {
		got, _, err = find(t, scalar[string], `SELECT journal_mode || ' ' || synchronous FROM pragma_journal_mode, pragma_synchronous`)
		return err
	})
	if err != nil || got != "wal 2" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestOneBadMessageNeverFailsItsBatch(t *testing.T) {
	f := open(t, t.TempDir())
	release := f.hold()
	results := []<-chan error{
		f.Record(report(1, "good", plant.StateChanged{Origin: m1, State: plant.Running})),
		f.Record(report(2, "half good", plant.StateChanged{Origin: m2, State: plant.Stopped}, plant.StateChanged{})),
		f.Record(report(3, "a fault", plant.StateChanged{Origin: whole})),
		f.Record(report(4, "good", plant.AlarmRaised{Origin: m1, Code: "A"})),
	}
	release()
	for _, done := range results {
		if err := <-done; err != nil {
			t.Fatal(err)
		}
	}
	counts, modules := must(f.LinkCounts(t.Context(), "l")), must(f.Machines(t.Context(), []string{"l"}))[0].Modules
	bad, _, _ := f.Messages(t.Context(), plant.MessageFilter{Unreadable: true, Page: first})
	if counts.Received != 4 || counts.Unreadable != 2 || len(modules) != 1 || modules[0].State != plant.Running ||
		must(f.CountActiveAlarms(t.Context())) != 1 || bad[1].Text != "half good" || bad[1].Problem != "not applied: no machine is named" {
		t.Errorf("counts %+v, modules %+v, unreadable %+v", counts, modules, bad)
	}
}

func TestAFullDiskIsACountedGap(t *testing.T) {
	f := open(t, t.TempDir())
	f.record(0, plant.StateChanged{Origin: m1, State: plant.Running})
	limit := func(pages int) {
		if err := f.write(t.Context(), func(t *tx) error {
			_, _, err := find(t, scalar[int], fmt.Sprint("PRAGMA max_page_count = ", pages))
			return err
		}); err != nil {
			t.Fatal(err)
		}
	}
	limit(1)
	if err := <-f.Record(report(10, noise(100_000), plant.StateChanged{Origin: m1, State: plant.Stopped})); err == nil {
		t.Fatal("it was stored")
	}
	limit(1 << 20)
	if m, counts := f.module(), must(f.LinkCounts(t.Context(), "l")); m.State != plant.Unknown || !m.Since.Equal(at(10)) || counts.Lost != 1 || f.Trouble() != nil {
		t.Errorf("module %+v, counts %+v, trouble %v", m, counts, f.Trouble())
	}
}

func TestWhatOverrunsAHangingDiskIsAGapAfterWhatWaited(t *testing.T) {
	f := open(t, t.TempDir())
	release := f.hold()
	var last <-chan error
	for range maxWaiting {
		last = f.Record(report(1, "", plant.StateChanged{Origin: m1, State: plant.Running}))
	}
	if err := <-f.Record(report(2, "", plant.StateChanged{Origin: m1, State: plant.Stopped})); !errors.Is(err, errOverrun) {
		t.Errorf("got %v", err)
	}
	release()
	if err := <-last; err != nil || f.module().State != plant.Unknown {
		t.Errorf("error %v, module %+v", err, f.module())
	}
}

func TestRecoverAfterACrash(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	f.record(0, plant.StateChanged{Origin: m1, State: plant.Running})
	f.record(90)
	id, _, err := f.AddCommand(plant.CommandRecord{Machine: nxt, User: "u"}, "")
	if err := errors.Join(err, f.Close()); err != nil {
		t.Fatal(err)
	}
	f = open(t, dir)
	if err := f.Recover(t.Context()); err != nil {
		t.Fatal(err)
	}
	if m, c := f.module(), must(f.Command(t.Context(), id)); m.State != plant.Unknown || !m.Since.Equal(at(90)) || c.Status != plant.Unanswered {
		t.Errorf("module %+v, command %+v", m, c)
	}
}

func TestTheMachinesAnswerOutranksATimeOut(t *testing.T) {
	f := open(t, t.TempDir())
	f.record(0, plant.MachineSeen{Origin: whole})
	id, _, _ := f.AddCommand(plant.CommandRecord{Machine: nxt, User: "u"}, "")
	giveUp := func() {
		if err := f.FinishCommand(t.Context(), plant.Order{ID: id}, plant.Outcome{Status: plant.Unanswered}); err != nil {
			t.Fatal(err)
		}
	}
	giveUp()
	f.record(1, plant.CommandAnswered{Order: id, Outcome: plant.Outcome{Status: plant.Rejected}})
	giveUp()
	if c := must(f.Command(t.Context(), id)); c.Status != plant.Rejected {
		t.Errorf("got %+v", c)
	}
}

func TestADatabaseOfANewerReleaseIsRefused(t *testing.T) {
	dir := t.TempDir()
	_ = open(t, dir).Close()
	db := must(sql.Open("sqlite3", filepath.Join(dir, FileName)))
	must(db.ExecContext(t.Context(), `UPDATE schema_migrations SET version = 9999`))
	_ = db.Close()
	if _, err := Open(dir, Options{Log: linktest.Logger(t)}); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Errorf("got %v", err)
	}
}

func TestMachinesAndModulesStopAtTheirLimits(t *testing.T) {
	f := open(t, t.TempDir())
	for i := range MaxModulesPerMachine + 1 {
		f.Note(report(0, "", plant.MachineSeen{Origin: plant.Origin{Machine: "0", Module: fmt.Sprint(i)}}))
	}
	for i := range MaxMachinesPerLink + 1 {
		f.Note(report(0, "", plant.MachineSeen{Origin: plant.Origin{Machine: fmt.Sprint(i)}}))
	}
	if err := <-f.Record(report(0, "")); err != nil {
		t.Fatal(err)
	}
	machines := must(f.Machines(t.Context(), []string{"l"}))
	if counts := must(f.LinkCounts(t.Context(), "l")); len(machines) != MaxMachinesPerLink || len(machines[0].Modules) != MaxModulesPerMachine || counts.Unreadable != 2 {
		t.Errorf("%d machines, %d modules, %+v", len(machines), len(machines[0].Modules), counts)
	}
}

func TestASearchGoesOnWhereItsWindowEnded(t *testing.T) {
	f := open(t, t.TempDir())
	f.Note(report(0, "100% rare_word"))
	for i := range SearchWindow + 10 {
		if f.Note(report(0, "100x rare-word")); i%4000 == 0 {
			f.record(0)
		}
	}
	f.record(0)
	filter := plant.MessageFilter{Link: "l", Search: "% RARE_", Page: first}
	found, next, err := f.Messages(t.Context(), filter)
	if len(found) != 0 || next == 0 || err != nil {
		t.Fatalf("first page: %d found, next %d, %v", len(found), next, err)
	}
	filter.Before = next
	if found, next, err = f.Messages(t.Context(), filter); len(found) != 1 || next != 0 || err != nil {
		t.Errorf("second page: %d found, next %d, %v", len(found), next, err)
	}
}

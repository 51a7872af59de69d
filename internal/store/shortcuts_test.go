package store

// These hold the shortcuts that make ingest quick to the results of the plain way.

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"linewatch/internal/plant"
)

func TestALinksMessagesAreThoseOfAllWithItsID(t *testing.T) {
	dir := t.TempDir()
	f, links := open(t, dir), []string{"a", "b", "quiet"}
	rapid.Check(t, func(rt *rapid.T) {
		if rapid.IntRange(0, 20).Draw(rt, "restart") == 0 {
			_ = f.Close()
			f = open(t, dir)
		}
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, 40), 0, 25).Draw(rt, "messages") {
			r := report(n, fmt.Sprint("text ", n))
			if r.Link = links[n%2+n/40*2]; n%7 == 0 {
				r.Events = []plant.Event{plant.StateChanged{}} // it fails, and the batch is redone
			}
			f.Note(r)
		}
		must(0, <-f.Record(plant.Report{}))
		filter := plant.MessageFilter{Search: rapid.SampledFrom([]string{"", "text 1"}).Draw(rt, "search"), Unreadable: rapid.Bool().Draw(rt, "unreadable"),
			Page: plant.Page{Before: rapid.Int64Range(0, int64(f.count("message"))+3).Draw(rt, "before"), Limit: 1 << 20}}
		want, _, _ := f.Messages(t.Context(), filter)
		filter.Link, filter.Limit = rapid.SampledFrom(append(links, "none")).Draw(rt, "link"), 40
		want = slices.DeleteFunc(want, func(m plant.Message) bool { return m.Link != filter.Link })
		var got []plant.Message
		for more := true; more; more = filter.Before != 0 {
			page, next, err := f.Messages(t.Context(), filter)
			if got, filter.Before = append(got, page...), next; err != nil {
				rt.Fatal(err)
			}
		}
		if !slices.EqualFunc(got, want, func(a, b plant.Message) bool { return a.ID == b.ID }) {
			rt.Fatalf("got %d messages, want %d", len(got), len(want))
		}
	})
}

func TestAMessagesIDDoesNotComeAgainAfterRetention(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	f.record(0)
	if err := f.Prune(t.Context(), plant.Retention{Traffic: time.Hour}, at(7200)); err != nil || f.count("message") != 0 {
		t.Fatal(f.count("message"), err)
	}
	_ = f.Close()
	f = open(t, dir)
	f.record(7200)
	if got, _, err := f.Messages(t.Context(), plant.MessageFilter{Link: "l", Page: first}); err != nil || len(got) != 1 || got[0].ID != 2 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestSpansHaveEveryChangeWhereverItWaits(t *testing.T) {
	dir := t.TempDir()
	f, now := open(t, dir), 0
	states := []plant.State{plant.Running, plant.Running, plant.Starved, plant.Blocked, plant.Starved, plant.Running, plant.Stopped, plant.Unknown}
	var seconds []plant.State
	rapid.Check(t, func(rt *rapid.T) {
		if rapid.IntRange(0, 20).Draw(rt, "restart") == 0 {
			_ = f.Close()
			f = open(t, dir)
		}
		for range rapid.IntRange(1, 30).Draw(rt, "changes") {
			var event plant.Event = plant.LinkLost{Since: at(now)}
			state := plant.Unknown
			if i := rapid.IntRange(0, 4*len(states)).Draw(rt, "state"); i < 4*len(states) {
				state = states[min(i, len(states)+i%6)%len(states)]
				event = plant.StateChanged{Origin: m1, State: state, Native: fmt.Sprint(i)}
			}
			f.Note(report(now, "", event))
			for range rapid.IntRange(0, 2).Draw(rt, "lasts") {
				seconds, now = append(seconds, state), now+1
			}
		}
		must(0, <-f.Record(plant.Report{}))
		from := rapid.IntRange(max(now-60, 0), now).Draw(rt, "from")
		to := rapid.IntRange(from, now).Draw(rt, "to")
		var got []plant.State
		p := plant.Period{From: at(from), To: at(to)}
		for _, span := range must(spansOf(f.reading(t.Context()), 1, p)) {
			got = append(got, slices.Repeat([]plant.State{span.State}, int(span.To.Sub(span.From)/time.Second))...)
		}
		var unknown time.Duration
		for _, gap := range must(f.Gaps(t.Context(), nxt, "1", p)) {
			unknown += gap.Length()
		}
		if want := seconds[from:to]; !slices.Equal(got, want) || f.count("module") > 0 && int(unknown.Seconds()) != strings.Count(fmt.Sprint(want), "unknown") {
			rt.Fatalf("got %v with %v of gaps, want %v", got, unknown, want)
		}
	})
}

func TestCountsGoOnAfterARestartAndStartOverWithAFeeder(t *testing.T) {
	dir, slot := t.TempDir(), plant.Position{Stage: 1, Slot: 3}
	f := open(t, dir)
	use := plant.PartsUsed{Origin: m1, Slots: []plant.SlotUse{{Position: slot, Part: "P", Used: 8, Counts: plant.Counts{Picks: 9, Misses: 1}}}}
	check := func(want string) {
		t.Helper()
		s := must(f.Slots(t.Context(), nxt))[0]
		got := fmt.Sprintf("%d %d %.0f %d", s.Picks, s.Misses, s.Use, len(f.module().Reports))
		for _, p := range must(f.Pickers(t.Context(), plant.PickFilter{Machines: []plant.MachineID{nxt}, Kind: plant.ByFeeder, Period: plant.Period{From: start, To: at(7200)}})) {
			got += fmt.Sprint(" ", p.Serial, ":", p.Picks)
		}
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	f.record(0, plant.FeederSet{Origin: m1, Position: slot, Feeder: "F1"}, use, use)
	_ = f.Close()
	f = open(t, dir)
	f.record(1, use)
	check("27 3 8 3 F1:27")
	f.record(3600, plant.FeederSet{Origin: m1, Position: slot, Feeder: "F2"})
	check("0 0 0 3 F1:27")
	f.record(3601, use, plant.ProgramChanged{Origin: m1, Lane: plant.Lane{Number: 1, Program: "B"}})
	check("9 1 0 0 F1:27 F2:9")
}

func TestAVersionHasRisenWhenItsChangeIsConfirmed(t *testing.T) {
	f := open(t, t.TempDir())
	versions := func() string {
		return fmt.Sprint(f.Version(plant.SubjectAlarms, []string{"l"}), f.Version(plant.SubjectAlarms, []string{"other"}), f.Version(plant.SubjectSlots, []string{"l"}))
	}
	if f.record(0, plant.AlarmRaised{Origin: m1, Code: "A"}); versions() != "1 0 0" {
		t.Errorf("after an alarm: %s", versions())
	}
	if err := f.AcknowledgeAlarms(t.Context(), "ann", "", 1); err != nil || versions() != "2 1 0" {
		t.Errorf("after a change on every link: %s, %v", versions(), err)
	}
}

func TestAClosedStoreIsOneFile(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	f.record(0, plant.StateChanged{Origin: m1, State: plant.Running})
	if err := f.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(dir, FileName+"-wal")); err == nil {
		t.Error("its log is still there")
	}
}

package store

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"linewatch/internal/plant"
)

func TestTimeline(t *testing.T) {
	f := open(t, t.TempDir())
	state := func(second int, s plant.State) { f.record(second, plant.StateChanged{Origin: m1, State: s}) }
	state(10, plant.Running)
	state(20, plant.Running)
	state(30, plant.Starved)
	state(30, plant.Stopped) // in the same instant, order is arrival order
	f.record(50, plant.LinkLost{Since: at(45)})
	f.record(55, plant.LinkLost{Since: at(55)})
	state(60, plant.Idle)
	for from, want := range map[int]string{
		0:  "unknown 0-10, running 10-30, stopped 30-45, unknown 45-60, idle 60-70",
		35: "stopped 35-45, unknown 45-60, idle 60-70",
	} {
		var got []string
		for _, s := range must(spansOf(f.reading(t.Context()), 1, plant.Period{From: at(from), To: at(70)})) {
			got = append(got, fmt.Sprintf("%s %.0f-%.0f", s.State, s.From.Sub(start).Seconds(), s.To.Sub(start).Seconds()))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("from %d: %s", from, strings.Join(got, ", "))
		}
	}
}

func TestATimelineAlwaysCoversItsPeriod(t *testing.T) {
	f, run := open(t, t.TempDir()), 0
	rapid.Check(t, func(r *rapid.T) {
		run++
		origin, second := plant.Origin{Machine: fmt.Sprint(run / 100), Module: fmt.Sprint(run % 100)}, rapid.IntRange(0, 20)
		for range rapid.IntRange(0, 8).Draw(r, "changes") { // in any order: a clock can step back
			f.Note(report(second.Draw(r, "at"), "", plant.StateChanged{Origin: origin, State: rapid.SampledFrom(plant.States).Draw(r, "state")}))
		}
		f.record(0)
		from := at(second.Draw(r, "from"))
		module := must(one(t.Context(), f.Store, scalar[int64], `SELECT coalesce(max(id), 0) FROM module`))
		reached, state := from, plant.State("")
		for _, s := range must(spansOf(f.reading(t.Context()), module, plant.Period{From: from, To: from.Add(5 * time.Second)})) {
			if !s.From.Equal(reached) || !s.To.After(s.From) || s.State == state {
				r.Fatalf("%+v follows %s at %s", s, state, reached)
			}
			reached, state = s.To, s.State
		}
		if reached.Sub(from) != 5*time.Second {
			r.Fatalf("it ends at %s", reached)
		}
	})
}

func TestAlarms(t *testing.T) {
	f := open(t, t.TempDir())
	check := func(want string) {
		t.Helper()
		alarms, _, err := f.Alarms(t.Context(), plant.AlarmFilter{Active: new(true), Page: first})
		var got []string
		for _, a := range alarms {
			got = append(got, a.Module+a.Code+a.SubCode+map[bool]string{true: "?"}[a.Unconfirmed])
		}
		if strings.Join(got, " ") != want || err != nil {
			t.Errorf("active: %q, want %q (%v)", got, want, err)
		}
	}
	f.record(0, plant.AlarmRaised{Origin: m1, Code: "A", SubCode: "x"}, plant.AlarmRaised{Origin: m1, Code: "A", SubCode: "y"},
		plant.AlarmRaised{Origin: m2, Code: "A"}, plant.AlarmRaised{Origin: m1, Code: "A", SubCode: "x"}, plant.AlarmRaised{Origin: m1, Code: "B"})
	check("1B 2A 1Ay 1Ax")
	f.record(1, plant.AlarmCleared{Origin: m1, Code: "A", SubCode: "x"}, plant.AlarmCleared{Origin: m1, Code: "never raised"})
	f.record(2, plant.LinkLost{Since: at(2)})
	check("1B? 2A? 1Ay?")
	f.record(3, plant.AlarmRaised{Origin: m1, Code: "A", SubCode: "y"}, plant.AlarmCleared{Origin: m2, Code: "A", SubCode: "z"})
	if confirmed, unconfirmed := f.CloseAlarm(t.Context(), 2, "lead"), f.CloseAlarm(t.Context(), 4, "lead"); confirmed == nil || unconfirmed != nil {
		t.Errorf("closing a confirmed alarm: %v; an unconfirmed one: %v", confirmed, unconfirmed)
	}
	check("1Ay")
}

func TestAPanelCountsOnce(t *testing.T) {
	f := open(t, t.TempDir())
	panel := func(lane int, program, serial string) plant.Panel {
		return plant.Panel{Lane: plant.Lane{Number: lane, Program: program}, Serial: serial, Pass: program == "pass"}
	}
	second := 0
	for _, step := range []struct {
		why     string
		panel   plant.Panel
		modules []plant.Origin
		want    int
	}{
		{"every module reports it", panel(1, "A", "1"), []plant.Origin{m1, m2}, 1},
		{"a report is repeated", panel(1, "A", "2"), []plant.Origin{m1, m1, m2, m2}, 2},
		{"the other lane has the same number", panel(2, "A", "2"), []plant.Origin{m1, m2}, 3},
		{"numbers start again with a job", panel(1, "B", "1"), []plant.Origin{m1, m2}, 4},
		{"the first job comes back", panel(1, "A", "1"), []plant.Origin{m1, m2}, 5},
		{"the first module's report was missed", panel(1, "A", "2"), []plant.Origin{m2}, 6},
		{"it is only passed through", panel(1, "pass", "9"), []plant.Origin{m1, m2}, 6},
	} {
		for _, module := range step.modules {
			second++
			f.record(second, plant.PanelCompleted{Origin: module, Panel: step.panel, Boards: 4})
		}
		if got := f.output(); got != (plant.Output{Panels: step.want, Boards: 4 * step.want}) {
			t.Fatalf("%s: %+v, want %d panels", step.why, got, step.want)
		}
	}
}

func TestACycleIsMeasuredButNotAcrossAGap(t *testing.T) {
	f := open(t, t.TempDir())
	f.record(0, plant.StateChanged{Origin: m1, State: plant.Running}, plant.PanelStarted{Origin: m1, Panel: plant.Panel{Serial: "1"}})
	f.record(18, plant.PanelCompleted{Origin: m1, Panel: plant.Panel{Serial: "1"}}, plant.PanelStarted{Origin: m1, Panel: plant.Panel{Serial: "2"}})
	if got := f.module().Cycle; got != 18*time.Second {
		t.Errorf("got %s", got)
	}
	f.record(20, plant.LinkLost{Since: at(20)})
	f.record(900, plant.PanelCompleted{Origin: m1, Panel: plant.Panel{Serial: "2"}})
	if got := f.module().Cycle; got != 0 {
		t.Errorf("across a gap: %s", got)
	}
}

func TestTheLifeOfASlot(t *testing.T) {
	f := open(t, t.TempDir())
	p := plant.Position{Stage: 1, Slot: 5}
	job := func(lane int, parts ...string) plant.Event {
		e := plant.ProgramChanged{Origin: m1, Lane: plant.Lane{Number: lane}}
		if parts != nil {
			e.Slots = []plant.JobSlot{{Position: p, Parts: parts}}
		}
		return e
	}
	use := func(n int) plant.Event {
		return plant.PartsUsed{Origin: m1, Slots: []plant.SlotUse{{Position: p, Part: "P", Used: n, Counts: plant.Counts{Picks: n}}}}
	}
	mark := func(s plant.SlotStatus) plant.Event { return plant.SlotMarked{Origin: m1, Position: p, Status: s} }
	checkOut := func(reel string) plant.Event {
		return plant.PanelLeft{Origin: whole, Sources: []plant.Source{{Module: "1", Position: p, Part: "P", Feeder: "F", Reel: reel}}}
	}
	for i, step := range []struct {
		event plant.Event
		want  string // part, feeder, reel, quantity, status
	}{
		{job(1, "P", "ALT"), "P   - unreported"},
		{plant.FeederSet{Origin: m1, Position: p, Feeder: "F"}, "P F  - ok"},
		{checkOut("R0"), "P F R0 - ok"}, // a panel from before the feeder was set
		{checkOut("R1"), "P F R1 - ok"},
		{plant.ReelStarted{Origin: m1, Position: p, Part: "P", Reel: "R2", Quantity: new(10)}, "P F R2 10 ok"},
		{plant.ReelEnded{Origin: m1, Position: p, Reel: "R1"}, "P F R2 10 ok"},
		{checkOut("R1"), "P F R2 10 ok"},
		{mark(plant.SlotPickupError), "P F R2 10 pickup_error"},
		{mark(plant.SlotWarning), "P F R2 10 pickup_error"},
		{use(0), "P F R2 10 pickup_error"},
		{use(4), "P F R2 6 ok"},
		{mark(plant.SlotBlocked), "P F R2 6 blocked"},
		{use(6), "P F R2 0 blocked"},
		{plant.ReelSpliced{Origin: m1, Position: p, Reel: "R3"}, "P F R2 0 ok"},
		{use(1), "P F R2 - ok"},
		{plant.ReelStarted{Origin: m1, Position: p, Part: "P", Reel: "R4", Quantity: new(1000)}, "P F R4 1000 ok"},
		{plant.SlotMarked{Origin: m1, Position: p, Status: plant.SlotPickupError, Quantity: new(960)}, "P F R4 960 pickup_error"},
		{use(50), "P F R4 950 ok"}, // 40 of them were in the reported quantity
		{use(940), "P F R4 10 ok"},
		{plant.SlotMarked{Origin: m1, Position: p, Status: plant.SlotPartsOut, Quantity: new(0)}, "P F R4 0 parts_out"},
		{use(10), "P F R4 0 parts_out"}, // the picks that emptied it
		{plant.ReelStarted{Origin: m1, Position: p, Part: "P", Reel: "R5", Quantity: new(500)}, "P F R5 500 ok"},
		{plant.LinkLost{}, "P F R5 500 ok"},
		{checkOut("R6"), "P F R6 - ok"}, // spliced during the gap
		{plant.PartsUsed{Origin: m1, Slots: []plant.SlotUse{{Position: p, Part: "ALT"}}}, "ALT F  - ok"},
		{plant.FeederRemoved{Origin: m1, Position: p}, "P   - empty"},
		{job(2, "Q"), "P   - empty"},
		{job(1), "Q   - empty"},
		{job(2), ""},
	} {
		f.record(i, step.event)
		got := ""
		for _, s := range must(f.Slots(t.Context(), nxt)) {
			quantity := "-"
			if s.Quantity != nil {
				quantity = fmt.Sprint(*s.Quantity)
			}
			got += strings.Join([]string{s.Part, s.Feeder, s.Reel, quantity, string(s.Status)}, " ")
		}
		if got != step.want {
			t.Fatalf("step %d, after %+v: %q, want %q", i, step.event, got, step.want)
		}
	}
}

func TestPicksAddUpOverHours(t *testing.T) {
	f := open(t, t.TempDir())
	counts := plant.Counts{Picks: 100, Misses: 21, Vision: 3, Rejected: 4, Dropped: 5, Rescanned: 2, NoPickup: 7}
	for _, second := range []int{-7200, 0, 1, 3600} {
		f.record(second, plant.PicksCounted{Origin: m1, Kind: plant.ByNozzle, Pickers: []plant.Picker{{Place: "1-2", Serial: "N", Model: "R", Counts: counts}}})
	}
	if got := fmt.Sprint(must(f.Pickers(t.Context(), plant.PickFilter{Machines: []plant.MachineID{nxt}, Kind: plant.ByNozzle, Period: plant.Period{From: start, To: at(7200)}}))); got != "[{NXT 0 1 1-2 N R {300 63 9 12 15 6 21}}]" {
		t.Errorf("got %s", got)
	}
}

func TestClockDrift(t *testing.T) {
	f := open(t, t.TempDir())
	for _, seen := range []plant.MachineSeen{{Clock: at(-3600), Line: "L"}, {Clock: at(-3601)}, {}} {
		seen.Origin = whole
		f.record(0, seen)
		if m := must(f.Machines(t.Context(), []string{"l"}))[0]; m.Drift != -time.Hour || m.NativeLine != "L" {
			t.Errorf("after %+v: %+v", seen, m)
		}
	}
}

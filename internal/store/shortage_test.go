package store

import (
	"fmt"
	"testing"
	"time"

	"linewatch/internal/plant"
)

func TestWarningsNeitherKeepAnErrorAliveNorTakeItOver(t *testing.T) {
	f := open(t, t.TempDir())
	short := func(part string, slot int, status plant.SlotStatus) plant.Event {
		return plant.ShortageReported{Origin: m1, Position: plant.Position{Slot: slot}, Key: part, Part: part, Status: status, Lapse: 10 * time.Second}
	}
	f.record(0, short("X", 1, plant.SlotPartsOut), short("X", 2, plant.SlotPartsOut))
	f.record(8, short("X", 1, plant.SlotLow), short("Y", 2, plant.SlotLow), plant.AlarmCleared{Origin: m1, All: true})
	if err := f.LapseAlarms(t.Context(), at(11)); err != nil {
		t.Fatal(err)
	}
	active, _, _ := f.Alarms(t.Context(), plant.AlarmFilter{Active: new(true), Page: first})
	if slots := must(f.Slots(t.Context(), nxt)); len(active) != 1 || len(slots) != 1 || slots[0].Part != "Y" || slots[0].Status != plant.SlotLow {
		t.Errorf("got %+v and %+v", active, slots)
	}
}

func TestPanelsWithOneNumberCountOnceEach(t *testing.T) {
	f, panel := open(t, t.TempDir()), plant.Panel{Lane: plant.Lane{Number: 1}, Serial: "100000"}
	for i, module := range []plant.Origin{m1, m1, m2, m1, m2, m2} {
		f.record(i, plant.PanelStarted{Origin: module, Panel: panel}, plant.PanelCompleted{Origin: module, Panel: panel})
	}
	if got := f.output(); got.Panels != 3 {
		t.Errorf("got %+v", got)
	}
}

func TestAProgramWithoutItsLaneInventsNone(t *testing.T) {
	f := open(t, t.TempDir())
	for i, step := range []struct {
		event plant.Event
		want  string
	}{
		{plant.ProgramNamed{Origin: m1, Program: "A"}, "[{0 A}]"},
		{plant.PanelStarted{Origin: m1, Panel: plant.Panel{Lane: plant.Lane{Number: 2, Program: "A"}}}, "[{2 A}]"},
		{plant.PartsUsed{Origin: m1, Slots: []plant.SlotUse{{Position: plant.Position{Slot: 5}, Used: 1, Counts: plant.Counts{Picks: 1}}}}, "[{2 A}]"},
		{plant.ProgramChanged{Origin: m1, Lane: plant.Lane{Number: 1, Program: "B"}}, "[{1 B} {2 A}]"},
		{plant.ProgramNamed{Origin: m1, Program: "C"}, "[{1 B} {2 A}]"},
	} {
		if f.record(i, step.event); fmt.Sprint(f.module().Lanes) != step.want {
			t.Errorf("step %d: got %v", i, f.module().Lanes)
		}
	}
	if slots := must(f.Slots(t.Context(), nxt)); len(slots) != 1 {
		t.Errorf("the other lane's slot is gone: %+v", slots)
	}
}

func TestAMachineThatTurnsOutModularPutsItsWholeAway(t *testing.T) {
	f := open(t, t.TempDir())
	f.record(0, plant.StateChanged{Origin: plant.Origin{Machine: "NXT", Module: plant.WholeMachine}, State: plant.Stopped})
	f.record(1, plant.FormChosen{Origin: whole}, plant.StateChanged{Origin: m1, State: plant.Running}, plant.StateChanged{Origin: m2, State: plant.Running})
	f.record(2, plant.ContactLost{Origin: whole, State: plant.Off})
	if got := must(f.Machines(t.Context(), []string{"l"}))[0].Modules; len(got) != 2 || got[0].State != plant.Off || got[1].State != plant.Off {
		t.Errorf("got %+v", got)
	}
}

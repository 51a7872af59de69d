package floor_test

import (
	"testing"
	"time"

	"linewatch/internal/floor"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestASummaryIsNeverOlderThanWhatWasConfirmed(t *testing.T) {
	p := newPaper(t)
	after := func(events ...plant.Event) floor.Summary {
		if err := <-p.store.Record(plant.Report{Message: plant.Message{Link: "n", At: time.Now()}, Events: events}); err != nil {
			t.Fatal(err)
		}
		return must(p.Summarize(t.Context(), p.Layout()[0]))
	}
	after(plant.StateChanged{Origin: module("1"), State: plant.Running})
	if s := after(plant.AlarmRaised{Origin: module("1"), Code: "A"}); len(s.Alarms) != 1 || s.Raised != 1 {
		t.Errorf("after an alarm: %v", s.Alarms)
	}
	if s := after(plant.SlotMarked{Origin: module("1"), Position: plant.Position{Stage: 1, Slot: 1}, Status: plant.SlotBlocked}); len(s.Slots) != 1 {
		t.Errorf("after a block: %v", s.Slots)
	}
	if s := after(plant.StateChanged{Origin: module("2"), State: plant.Running}); len(s.Machines[0].Modules) != 2 {
		t.Errorf("after a new module: %v", s.Machines)
	}

	published := make(chan plant.Change, 1)
	go p.Run(t.Context(), func(c plant.Change) { published <- c })
	after(plant.PanelCompleted{Origin: module("1"), Panel: plant.Panel{Serial: "1"}})
	linktest.Eventually(t, "the standing follows", func() bool { return after().Standing.Panels == 1 })
	if c := <-published; c != (plant.Change{Link: "n", Subjects: plant.SubjectOutput}) {
		t.Errorf("the pages are told %v", c)
	}
}

package hub

import (
	"testing"
	"time"

	"linewatch/internal/journal"
	"linewatch/internal/plant"
)

// The site's clock is an hour behind, which must not matter.
func TestASiteIsCurrentOnlyWhileItIsHeardAndItsEventsAreStored(t *testing.T) {
	began, s := time.Now(), new(site)
	for _, step := range []struct {
		second int
		beat   journal.Heartbeat // none without a run
		run    string
		stored int64
		want   plant.Contact
	}{
		{0, journal.Heartbeat{}, "a", 5, plant.Silent},
		{1, journal.Heartbeat{Run: "a", Sequence: 9}, "a", 5, plant.Behind},
		{2, journal.Heartbeat{}, "a", 9, plant.Current},
		{10, journal.Heartbeat{Run: "a", Sequence: 20}, "a", 9, plant.Current},
		{17, journal.Heartbeat{Run: "a", Sequence: 30}, "a", 19, plant.Behind},
		{18, journal.Heartbeat{}, "a", 20, plant.Current},
		{33, journal.Heartbeat{}, "a", 30, plant.Silent},
		{34, journal.Heartbeat{Run: "b", Sequence: 3}, "a", 30, plant.Behind}, // restored
		{35, journal.Heartbeat{}, "b", 3, plant.Current},
		{36, journal.Heartbeat{Run: "a", Sequence: 99}, "b", 3, plant.Current}, // a rival
		{37, journal.Heartbeat{Run: "b", Sequence: 3, Stopping: true}, "b", 3, plant.Silent},
		{38, journal.Heartbeat{Run: "b", Sequence: 3}, "b", 3, plant.Silent},
	} {
		now := began.Add(time.Duration(step.second) * time.Second)
		if step.beat.At = now.Add(-time.Hour); step.beat.Run != "" {
			s.hear(heard{step.beat, now})
		}
		s.book.Run, s.book.Passed = step.run, step.stored
		if s.judge(now, 15*time.Second); s.shown.Contact != step.want || s.health("l").Connected != (step.want == plant.Current) {
			t.Errorf("at %d s it is %s, want %s", step.second, s.shown.Contact, step.want)
		}
	}
	if s.shown.Drift != -time.Hour {
		t.Error(s.shown.Drift)
	}
}

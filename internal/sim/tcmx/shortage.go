package tcmx

import (
	"context"
	"iter"
	"math/rand/v2"
	"time"
)

// Each reel leaves the next two slots free for its alternates.
var reels = []struct {
	slot      int
	component string
}{
	{103, "R1005-10K"},
	{112, "C1005-100N"},
	{127, "C1608-4U7,16V"},
	{148, "D-1SS355"},
	{205, "R1608-330R"},
	{231, "Q-2SC4081"},
}

// pickupStatuses are all but 5, the plain shortage, and the reserved 6.
var pickupStatuses = []int{1, 2, 3, 4, 7, 8, 9}

// step is a report and the simulated seconds before it.
type step struct {
	wait   int
	report Shortage
}

func episode(random *rand.Rand, wait int) []step {
	const runningOut = 5
	reel := reels[random.IntN(len(reels))]
	s := Shortage{Status: runningOut, Slot: reel.slot, Component: reel.component}
	steps, untilEmpty := []step{{wait, s}}, 60
	if random.IntN(3) == 0 {
		steps, untilEmpty = append(steps, step{15, s}), 45
	}
	if random.IntN(10) < 3 { // spliced in time
		return steps
	}
	s.Error = true
	if random.IntN(4) == 0 {
		s.Status = pickupStatuses[random.IntN(len(pickupStatuses))]
	}
	steps = append(steps, step{untilEmpty, s})
	if random.IntN(4) == 0 { // the last alternate ran out, so all are reported together
		for range 2 {
			s.Slot++
			steps = append(steps, step{0, s})
		}
	}
	return steps
}

// shortages never ends.
func shortages(seed uint64) iter.Seq[step] {
	return func(yield func(step) bool) {
		random := rand.New(rand.NewPCG(seed, 0xD1))
		for wait := 20; ; wait = 140 + random.IntN(120) {
			for _, next := range episode(random, wait) {
				if !yield(next) {
					return
				}
			}
		}
	}
}

func (m *Machine) runShort(ctx context.Context) {
	for m.options.Patient && !m.Connected() {
		if !sleep(ctx, 20*time.Millisecond) {
			return
		}
	}
	for next := range shortages(m.options.Seed) {
		if !sleep(ctx, time.Duration(float64(next.wait)*float64(time.Second)/m.options.Speed)) {
			return
		}
		if err := m.Report(next.report); err != nil {
			m.options.Log.Debug("tcmx simulator: record discarded", "error", err)
		}
	}
}

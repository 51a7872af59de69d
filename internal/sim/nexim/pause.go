package nexim

import (
	"math"
	"time"
)

const untilWoken time.Duration = math.MaxInt64

// Pause stops the line's clock and returns once no event is in flight, so the
// caller must not be the one who owes the reply. The host's commands are still
// carried out; the events that follow from them wait for Resume.
func (l *Line) Pause() {
	l.mu.Lock()
	l.catchUp()
	l.paused = true
	l.mu.Unlock()

	l.busy.Lock()
	defer l.busy.Unlock()
}

// Resume lets the line go on from the simulated time at which it was paused.
// Pauses do not nest.
func (l *Line) Resume() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.paused {
		return
	}
	l.paused = false
	// An epoch that is later still lies in the round of starts.
	if epoch := time.Now().Add(-scale(l.model.now, 1/l.options.Speed)); !l.epoch.IsZero() && epoch.After(l.epoch) {
		l.epoch = epoch
	}
	l.nudge()
}

package link

import (
	"sync"
	"time"
)

// maxStep is the largest change of the clock that history takes in its stride. Time services slew smaller ones.
const maxStep = 30 * time.Second

// clock stamps a link's reports, and notices when it has been set or the computer has slept.
type clock struct {
	offset func() time.Duration // may be nil

	mu      sync.Mutex
	wall    time.Time // of the last reading, without the monotonic part
	elapsed time.Time
}

func (c *clock) now() time.Time {
	if c.offset == nil {
		return time.Now().Round(0)
	}
	return time.Now().Round(0).Add(c.offset())
}

// read returns the time and, after a step, the reading before it. What happened in between cannot be dated.
func (c *clock) read() (now, before time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now, elapsed := c.now(), time.Now()
	if !c.wall.IsZero() && (now.Sub(c.wall)-elapsed.Sub(c.elapsed)).Abs() > maxStep {
		before = c.wall
	}
	c.wall, c.elapsed = now, elapsed
	return now, before
}

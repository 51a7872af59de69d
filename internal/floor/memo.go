package floor

import (
	"sync"
	"time"

	"linewatch/internal/plant"
)

// memoLife bounds how long a memo misses what no version tells of: the passing of time, and commands beside the server.
const memoLife = 2 * time.Second

// memo is one reading about a line, which its pages and the wall share until it changes. They must not alter it.
type memo[T any] struct {
	mu      sync.Mutex
	value   T
	version uint64
	at      time.Time
}

// get takes the version from before the reading, so that a change during it is not missed.
func (m *memo[T]) get(version uint64, read func() (T, error)) (T, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if version != m.version || time.Since(m.at) >= memoLife {
		value, err := read()
		if err != nil {
			return value, err
		}
		m.value, m.version, m.at = value, version, time.Now()
	}
	return m.value, nil
}

// memos is what a summary is made of. States change many times a second, and the rest seldom.
type memos struct {
	machines memo[[]plant.Machine]
	alarms   memo[alarmPart]
	slots    memo[slotPart]
	standing standing
}

type alarmPart struct {
	active []plant.Alarm
	raised int
}

type slotPart struct {
	troubled []plant.Slot
	counted  map[plant.MachineID][]plant.Slot
}

func (f *Floor) memosOf(line string) *memos {
	entry, known := f.memos.Load(line)
	if !known {
		entry, _ = f.memos.LoadOrStore(line, new(memos))
	}
	m, _ := entry.(*memos)
	return m
}

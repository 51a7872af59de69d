package pack

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"linewatch/internal/plant"
)

// storedStates gives each state its number in a tally, whatever order plant.States may get.
var storedStates = []plant.State{
	plant.Unknown, plant.Running, plant.Starved, plant.Blocked, plant.Idle, plant.WaitingParts, plant.Stopped, plant.Setup, plant.Maintenance, plant.Off,
}

// Tally packs a machine's half hour. It is not compressed: a year's report reads tens of thousands.
func Tally(t plant.Tally) []byte {
	data := []byte{tallySums}
	number := func(n int) { data = binary.AppendUvarint(data, uint64(max(n, 0))) }
	text := func(s string) { data = append(binary.AppendUvarint(data, uint64(len(s))), s...) }
	number(len(t.Modules))
	for _, m := range t.Modules {
		text(m.ID)
		for _, s := range storedStates {
			number(int(m.Planned.Of(s).Milliseconds()))
			number(int(m.Unplanned.Of(s).Milliseconds()))
		}
		number(m.Cycles)
		number(int(m.Cycle.Milliseconds()))
		number(len(m.Strip))
		for _, s := range m.Strip {
			number(slices.Index(storedStates, s))
		}
	}
	number(len(t.Jobs))
	for _, j := range t.Jobs {
		text(j.Program)
		for _, n := range []int{j.Panels, j.Boards, j.Good, j.Bad} {
			number(n)
		}
	}
	return data
}

// Untally is the reverse of Tally. It reuses what t holds, and leaves its period alone.
func Untally(packed []byte, t *plant.Tally) error {
	r := reader{data: packed}
	r.bad = r.count(math.MaxInt8) != int(tallySums)
	number := func() int { return r.count(math.MaxInt) }
	millis := func() time.Duration { return time.Duration(number()) * time.Millisecond }
	n := r.count(len(packed))
	t.Modules, t.Jobs = slices.Grow(t.Modules[:0], n)[:n], t.Jobs[:0]
	for i := range t.Modules {
		m := &t.Modules[i]
		if id := r.bytes(); m.ID != string(id) {
			m.ID = string(id)
		}
		for _, place := range statePlaces {
			m.Planned[place], m.Unplanned[place] = millis(), millis()
		}
		m.Cycles, m.Cycle, m.Strip = number(), millis(), m.Strip[:0]
		for _, code := range r.bytes() {
			m.Strip = append(m.Strip, storedStates[int(code)%len(storedStates)])
		}
	}
	for range r.count(len(packed)) {
		t.Jobs = append(t.Jobs, plant.JobOutput{
			Program: string(r.bytes()), Output: plant.Output{Panels: number(), Boards: number()}, Yield: plant.Yield{Good: number(), Bad: number()},
		})
	}
	return r.fault()
}

var statePlaces = func() (places []int) {
	for _, s := range storedStates {
		places = append(places, s.Index())
	}
	return places
}()

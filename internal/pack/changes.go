package pack

import (
	"encoding/binary"
	"math"
	"slices"

	"linewatch/internal/plant"
)

// Change is a module entering a state.
type Change struct {
	At     int64 // Unix milliseconds
	State  plant.State
	Native string
}

// AppendChanges packs a few changes.
func AppendChanges(data []byte, changes []Change) []byte {
	data = append(data, stateChanges)
	var before int64
	for _, c := range changes {
		data = append(binary.AppendVarint(data, c.At-before), byte(max(slices.Index(storedStates, c.State), 0)))
		data, before = append(binary.AppendUvarint(data, uint64(len(c.Native))), c.Native...), c.At
	}
	return data
}

// Unchange is the reverse of AppendChanges. Nothing packed is no change.
func Unchange(packed []byte) (changes []Change, err error) {
	r := reader{data: packed}
	r.bad = len(packed) > 0 && r.count(math.MaxInt8) != int(stateChanges)
	for at := int64(0); !r.bad && len(r.data) > 0; {
		at += r.signed()
		changes = append(changes, Change{at, storedStates[r.count(len(storedStates)-1)], string(r.bytes())})
	}
	return changes, r.fault()
}

package pack

import (
	"encoding/binary"
	"math"

	"linewatch/internal/plant"
)

// Placements packs one panel's placements. sources are the stored IDs that their Source indexes.
func Placements(sources []int64, placements []plant.Placement) []byte {
	data, last := binary.AppendUvarint(nil, uint64(len(sources))), int64(0)
	for _, id := range sources {
		data, last = binary.AppendVarint(data, id-last), id
	}
	data = binary.AppendUvarint(data, uint64(len(placements)))
	var steps, boards, results, counts, references, names []byte
	var before plant.Placement
	known := map[string]int{}
	for _, p := range placements {
		steps = binary.AppendVarint(steps, int64(p.Source-before.Source))
		boards = binary.AppendVarint(boards, int64(p.Board))
		results = append(results, byte(p.Result))
		counts = binary.AppendVarint(counts, int64(p.Count))
		// 0 is a new name; else it says how many names ago it was new.
		if i, seen := known[p.Reference]; seen {
			references = binary.AppendUvarint(references, uint64(len(known)-i))
		} else {
			known[p.Reference], references = len(known), append(references, 0)
			names = append(binary.AppendUvarint(names, uint64(len(p.Reference))), p.Reference...)
		}
		before = p
	}
	for _, column := range [][]byte{steps, boards, results, counts, references, names} {
		data = append(binary.AppendUvarint(data, uint64(len(column))), column...)
	}
	return compress(placementColumns, data)
}

// Unplace is the reverse of Placements.
func Unplace(packed []byte) (sources []int64, placements []plant.Placement, err error) {
	format, data, err := expand(packed)
	if err != nil {
		return nil, nil, err
	}
	r, last := reader{data: data, bad: format != placementColumns}, int64(0)
	for range r.count(len(data)) {
		last += r.signed()
		sources = append(sources, last)
	}
	placements = make([]plant.Placement, r.count(len(data)))
	column := func() *reader { return &reader{data: r.bytes()} }
	steps, boards, results, counts, references, names := column(), column(), column(), column(), column(), column()
	var known []string
	source := 0
	for i := range placements {
		source += int(steps.signed())
		ago := references.count(len(known))
		if ago == 0 {
			known, ago = append(known, string(names.bytes())), 1
		}
		placements[i] = plant.Placement{
			Source: source, Board: int(boards.signed()), Reference: known[len(known)-ago],
			Result: plant.PickResult(results.count(math.MaxInt8)), Count: int(counts.signed()),
		}
		r.bad = r.bad || source < 0 || source >= len(sources)
	}
	if r.bad || steps.bad || boards.bad || results.bad || counts.bad || references.bad || names.bad {
		return nil, nil, errDamaged
	}
	return sources, placements, nil
}

// reader gives zeros once it has met a fault.
type reader struct {
	data []byte
	bad  bool
}

func (r *reader) fault() error {
	if r.bad {
		return errDamaged
	}
	return nil
}

func (r *reader) count(most int) int {
	n, size := binary.Uvarint(r.data)
	if r.bad = r.bad || size <= 0 || n > uint64(most); r.bad {
		return 0
	}
	r.data = r.data[size:]
	return int(n)
}

func (r *reader) signed() int64 {
	n, size := binary.Varint(r.data)
	if r.bad = r.bad || size <= 0; r.bad {
		return 0
	}
	r.data = r.data[size:]
	return n
}

func (r *reader) bytes() []byte {
	n := r.count(len(r.data))
	if r.bad = r.bad || n > len(r.data); r.bad {
		return nil
	}
	value := r.data[:n]
	r.data = r.data[n:]
	return value
}

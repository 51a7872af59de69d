package pack

import (
	"encoding/binary"
	"iter"
	"math"

	"linewatch/internal/plant"
)

// PickKey is what counts are kept by.
type PickKey struct{ Place, Serial, Feeder, Model string }

// Picks sums counts by their keys. It is packed for each usage report, so it is not compressed. The zero value is empty.
type Picks struct {
	keys   []string // packed
	counts []plant.Counts
	index  map[string]int
	buffer []byte
}

// Len is the number of keys.
func (p *Picks) Len() int { return len(p.keys) }

// Add adds to the counts of a key.
func (p *Picks) Add(key PickKey, counts plant.Counts) {
	p.buffer = p.buffer[:0]
	for _, text := range [...]string{key.Place, key.Serial, key.Feeder, key.Model} {
		p.buffer = append(binary.AppendUvarint(p.buffer, uint64(len(text))), text...)
	}
	p.add(p.buffer, counts)
}

func (p *Picks) add(key []byte, counts plant.Counts) {
	if i, known := p.index[string(key)]; known {
		p.counts[i] = p.counts[i].Plus(counts)
		return
	}
	if p.index == nil {
		p.index = map[string]int{}
	}
	text := string(key)
	p.index[text], p.keys, p.counts = len(p.keys), append(p.keys, text), append(p.counts, counts)
}

func figuresOf(c *plant.Counts) [7]*int {
	return [...]*int{&c.Picks, &c.Misses, &c.Vision, &c.Rejected, &c.Dropped, &c.Rescanned, &c.NoPickup}
}

// Bytes packs the sums. The result holds until the next call of any method.
func (p *Picks) Bytes() []byte {
	data := p.buffer[:0]
	data = append(data, pickCounts)
	for i, key := range p.keys {
		data = append(binary.AppendUvarint(data, uint64(len(key))), key...)
		for _, n := range figuresOf(&p.counts[i]) {
			data = binary.AppendVarint(data, int64(*n))
		}
	}
	p.buffer = data
	return data
}

// AddPacked adds what Bytes has packed.
func (p *Picks) AddPacked(packed []byte) error {
	r := reader{data: packed}
	for r.bad = r.count(math.MaxInt8) != int(pickCounts); !r.bad && len(r.data) > 0; {
		var counts plant.Counts
		key := r.bytes()
		for _, n := range figuresOf(&counts) {
			*n = int(r.signed())
		}
		if !r.bad {
			p.add(key, counts)
		}
	}
	return r.fault()
}

// All gives each key with its sum, in the order of their first counts.
func (p *Picks) All() iter.Seq2[PickKey, plant.Counts] {
	return func(yield func(PickKey, plant.Counts) bool) {
		for i, key := range p.keys {
			r := reader{data: []byte(key)}
			if !yield(PickKey{string(r.bytes()), string(r.bytes()), string(r.bytes()), string(r.bytes())}, p.counts[i]) {
				return
			}
		}
	}
}

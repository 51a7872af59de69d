package store

import (
	"math/bits"
	"sync"

	"linewatch/internal/plant"
)

// versions counts the changes of each subject, by link.
type versions struct {
	mu     sync.Mutex
	counts map[string]*[bits.UintSize]uint64
}

func (v *versions) add(c plant.Change) {
	v.mu.Lock()
	defer v.mu.Unlock()
	counts := v.counts[c.Link]
	if counts == nil {
		counts = new([bits.UintSize]uint64)
		v.counts[c.Link] = counts
	}
	for rest := uint(c.Subjects); rest != 0; rest &= rest - 1 {
		counts[bits.TrailingZeros(rest)]++
	}
}

// Version is a number that rises with each change of some subjects on some links, before
// the one who made it is told. It knows nothing of what other processes write.
func (s *Store) Version(subjects plant.Subject, links []string) (sum uint64) {
	v := &s.writer.versions
	v.mu.Lock()
	defer v.mu.Unlock()
	add := func(counts *[bits.UintSize]uint64) {
		for rest := uint(subjects); counts != nil && rest != 0; rest &= rest - 1 {
			sum += counts[bits.TrailingZeros(rest)]
		}
	}
	add(v.counts[""])
	for _, link := range links {
		add(v.counts[link])
	}
	return sum
}

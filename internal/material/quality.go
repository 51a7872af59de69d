package material

import (
	"cmp"
	"slices"

	"linewatch/internal/plant"
)

// MinPicks keeps one early miss from marking a slot or nozzle as bad.
const MinPicks = 200

// Worst orders counts by their miss rate, with those too few to judge at the end. A feeder or a
// part is one row wherever it was, and keeps the place where it missed most.
func Worst(kind plant.PickerKind, pickers []plant.Picker) []plant.Picker {
	slices.SortStableFunc(pickers, func(a, b plant.Picker) int { return cmp.Compare(b.Misses, a.Misses) })
	var merged []plant.Picker
	index := map[string]int{}
	for _, p := range pickers {
		if i, seen := index[p.Serial]; seen && p.Serial != "" && (kind == plant.ByFeeder || kind == plant.ByPart) {
			merged[i].Counts = merged[i].Plus(p.Counts)
			merged[i].Elsewhere++
			continue
		}
		index[p.Serial], merged = len(merged), append(merged, p)
	}
	slices.SortStableFunc(merged, func(a, b plant.Picker) int {
		return cmp.Or(cmp.Compare(min(b.Picks/MinPicks, 1), min(a.Picks/MinPicks, 1)), plant.CompareMissRates(b.Misses, b.Picks, a.Misses, a.Picks))
	})
	return merged
}

package store

import (
	"fmt"
	"testing"

	"linewatch/internal/plant"
)

func TestAPanelFromBeforeAnUnheardJobChangeIsNotTakenForANewOne(t *testing.T) {
	f := open(t, t.TempDir())
	second := 0
	complete := func(program string, serial int, modules ...plant.Origin) {
		for _, module := range modules {
			second += 30
			f.record(second, plant.PanelCompleted{Origin: module, Panel: plant.Panel{Lane: plant.Lane{Number: 1, Program: program}, Serial: fmt.Sprint(serial)}})
		}
	}
	complete("A", 1, m1) // the second module's report falls into a gap, and so do both job changes
	const between = 20
	for serial := range between {
		complete("B", serial, m1, m2)
	}
	complete("A", 1, m2)
	if got := f.output().Panels; got != between+2 {
		t.Errorf("%d panels, want %d", got, between+2)
	}
}

package store

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestLimitsOfWhatAMachineReports(t *testing.T) {
	// The message is stored all the same, with the reason.
	refusal := func(events ...plant.Event) error {
		f := open(t, t.TempDir())
		if err := <-f.Record(report(0, "text", events...)); err != nil {
			t.Fatal(err)
		}
		if bad, _, _ := f.Messages(t.Context(), plant.MessageFilter{Unreadable: true, Page: first}); len(bad) > 0 {
			return errors.New(bad[0].Problem)
		}
		return nil
	}
	linktest.Edge(t, 128, "name is longer", func(n int) error {
		return refusal(plant.MachineSeen{Origin: plant.Origin{Machine: strings.Repeat("x", n)}})
	})
	linktest.Edge(t, 5000, "more than 5000 values", func(n int) error {
		read := plant.ValuesRead{Origin: whole}
		for i := range n {
			read.Values = append(read.Values, plant.Value{Name: fmt.Sprint(i)})
		}
		return refusal(read)
	})
	linktest.Edge(t, 1000, "more than 1000 materials and tools", func(n int) error {
		var seen []plant.Event
		for i := range n {
			seen = append(seen, plant.ConsumableSeen{Origin: m1, Gauge: plant.Gauge{Kind: plant.Tool, Code: fmt.Sprint(i)}})
		}
		return refusal(seen...)
	})
}

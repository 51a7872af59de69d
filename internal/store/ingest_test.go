package store

import (
	"fmt"
	"testing"

	"linewatch/internal/plant"
)

// cycleMessage is the n-th of the six that a module sends for each panel.
func cycleMessage(link string, n int) plant.Report {
	origin := plant.Origin{Machine: "NXT", Module: fmt.Sprint(n/6%4 + 1)}
	panel := plant.Panel{Lane: plant.Lane{Number: 1, Program: "JOB_TA"}, Serial: fmt.Sprint(n / 24)}
	var event plant.Event = plant.StateChanged{Origin: origin, State: plant.Running, Native: fmt.Sprint(n % 6)}
	switch n % 6 {
	case 1:
		event = plant.PanelStarted{Origin: origin, Panel: panel}
	case 3:
		event = plant.PanelCompleted{Origin: origin, Panel: panel, Boards: 4}
	case 4:
		used := plant.PartsUsed{Origin: origin}
		for slot := range 20 {
			used.Slots = append(used.Slots, plant.SlotUse{Position: plant.Position{Stage: 1, Slot: slot + 1}, Part: fmt.Sprint("P", slot), Used: 8, Counts: plant.Counts{Picks: 8}})
		}
		event = used
	case 5:
		event = plant.StateChanged{Origin: origin, State: plant.Starved}
	}
	r := report(n, "MCSTATECHANGE\t123456\t20260304060000\tL\tM1\t1\t9\t4", plant.MachineSeen{Origin: whole, Line: "L"}, event)
	r.Link = link
	return r
}

// BenchmarkIngest is the store's part in the panel cycle of 64 links, for profiling. An operation is a message.
func BenchmarkIngest(b *testing.B) {
	s := must(Open(b.TempDir(), Options{}))
	defer s.Close()
	var waiting [64]<-chan error
	for n := 0; b.Loop(); n++ {
		if link := n % len(waiting); waiting[link] != nil {
			if err := <-waiting[link]; err != nil {
				b.Fatal(err)
			}
		}
		waiting[n%len(waiting)] = s.Record(cycleMessage(fmt.Sprint(n%len(waiting)), n/len(waiting)))
	}
}

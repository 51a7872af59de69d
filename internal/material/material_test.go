package material

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"linewatch/internal/plant"
)

var now = time.Date(2026, 3, 4, 6, 0, 0, 0, time.UTC)

func at(slot int) plant.Position { return plant.Position{Stage: 1, Slot: slot} }

func reel(part string) plant.Reel {
	return plant.Reel{ReelLabel: plant.ReelLabel{ID: "R-" + part, Part: part, Quantity: 100}}
}

func offer(slot int, reels ...plant.Reel) Offer {
	return Offer{plant.OfferedFeeder{Position: at(slot), Feeder: "F", Tray: slot > 900}, reels}
}

var job = Job{{Position: at(5), Parts: []string{"A", "A2"}}, {Position: at(7), Parts: []string{"B"}}, {Position: at(901), Parts: []string{"T"}}}

func TestFindings(t *testing.T) {
	barred, old, empty := reel("A"), reel("A"), reel("A")
	barred.Quarantine, empty.Quantity = "dropped", 0
	old.Moisture, old.Exposure = "5a", plant.Exposure{Storage: plant.Open, OpenedAt: now.Add(-24 * time.Hour)}
	for _, c := range []struct {
		offer Offer
		want  string // with splicing, alternates and free allocation
	}{
		{offer(5, reel("A")), "ok ok ok"},
		{offer(5, reel("A2")), "ok ok ok"},
		{offer(5, reel("B")), "wrong_part wrong_part ok"},
		{offer(5, reel("X")), "wrong_part wrong_part unused"},
		{offer(9, reel("A")), "unused alternate ok"},
		{offer(9, reel("X")), "unused unused unused"},
		{offer(5), "unknown_reel unknown_reel unknown_reel"},
		{offer(9), "unused unknown_reel unknown_reel"},
		{offer(5, empty), "unknown_reel unknown_reel unknown_reel"},
		{offer(5, barred), "quarantined quarantined quarantined"},
		{offer(9, barred), "unused quarantined quarantined"},
		{offer(5, old), "expired expired expired"},
		{offer(5, reel("A"), reel("A2")), "ok spliced ok"},
		{offer(5, reel("A"), reel("B")), "wrong_part wrong_part wrong_part"},
		{offer(901, reel("T")), "ok ok ok"},
		{offer(901, reel("A")), "wrong_part wrong_part wrong_part"},
		{offer(902, reel("T")), "unused unused unused"},
	} {
		var got []string
		for _, supply := range []plant.Supply{plant.Splicing, plant.Alternates, plant.FreeAllocation} {
			v := Bench{plant.Policy{Verify: plant.Enforce, Supply: supply}, job, false, now}.Judge(plant.AtSetUp, c.offer)
			if got = append(got, string(v.Finding)); v.Refused == (v.Finding == plant.FoundRight || v.Finding == plant.FoundAlternate) || v.Reason == "" {
				t.Errorf("%v: %+v", c.offer, v)
			}
			if (Bench{plant.Policy{Verify: plant.Warn, Supply: supply}, job, false, now}).Judge(plant.AtSetUp, c.offer).Refused {
				t.Errorf("warn refused %v", c.offer)
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%v: got %v, want %s", c.offer, got, c.want)
		}
	}
}

func TestFloorLife(t *testing.T) {
	for level, hours := range map[plant.MoistureLevel]float64{"": 0, "1": 0, "2": 8760, "2a": 672, "3": 168, "4": 72, "5": 48, "5a": 24, "6": 6} {
		if got := (plant.ReelLabel{Moisture: level, Life: 6 * time.Hour}).FloorLife().Hours(); got != hours {
			t.Errorf("level %q has %v h", level, got)
		}
	}
	r := plant.Reel{ReelLabel: plant.ReelLabel{Moisture: "4"}, Exposure: plant.Exposure{Storage: plant.Sealed}}
	for _, step := range []struct {
		hour int
		do   plant.Handling
		left float64
	}{
		{500, plant.DryStore, 72}, {1000, plant.OpenReel, 72}, {1010, plant.OpenReel, 62}, {1020, plant.DryStore, 52},
		{2000, plant.OpenReel, 52}, {2060, plant.DryStore, 0}, {3000, plant.Bake, 72}, {3001, plant.DryStore, 71},
	} {
		then := now.Add(time.Duration(step.hour) * time.Hour)
		r.Exposure = r.After(step.do, then)
		if left, _ := r.LifeLeft(then); left.Hours() != step.left || r.Expired(then) != (step.left == 0) {
			t.Errorf("hour %d: %v left, want %v h", step.hour, left, step.left)
		}
	}
}

func reports(gaps ...int) []time.Time {
	times := []time.Time{now}
	for _, gap := range gaps {
		times = append([]time.Time{times[0].Add(-time.Duration(gap) * time.Second)}, times...)
	}
	return times
}

func TestPaceLeavesStopsOut(t *testing.T) {
	for want, gaps := range map[time.Duration][]int{0: {20}, 20: {19, 21, 600, 20}, 18: {1, 35, 1, 35, 900, 1, 35}, 30: {30, 3000}} {
		if got := Pace(reports(gaps...)); got != want*time.Second {
			t.Errorf("%v: got %v", gaps, got)
		}
	}
}

func TestForecastsAndWarnings(t *testing.T) {
	slot := func(n int, part string, quantity int, use float64) plant.Slot {
		return plant.Slot{Module: "1", Position: at(n), Part: part, JobParts: []string{part}, Feeder: "F", Status: plant.SlotOK, Quantity: &quantity, Use: use, Bank: plant.Bank{Tray: n > 900}}
	}
	spliced, unknownSplice, faulty := slot(2, "B", 10, 10), slot(3, "C", 10, 10), slot(4, "D", 10, 10)
	spliced.NextReel, spliced.Waiting, unknownSplice.NextReel, faulty.Status = "N", 990, "N", plant.SlotPickupError
	slots := []plant.Slot{slot(1, "A", 100, 10), spliced, unknownSplice, faulty, slot(9, "A", 200, 0), slot(901, "T", 4, 2), slot(902, "T", 6, 0)}
	m := plant.Machine{Modules: []plant.Module{{ID: "1", State: plant.Running, Reports: reports(20, 20)}}}
	show := func(supply plant.Supply) (all []string) {
		m.Abilities.Policy = plant.Policy{Supply: supply, WarnAhead: 5 * time.Minute}
		for _, f := range Forecasts(m, slots, now.Add(5*time.Second)) {
			c, _ := Warning(m.Abilities.Policy, f, slots)
			all = append(all, fmt.Sprint(f.Slot.Slot, " ", f.Left, " ", len(c.Slots)))
		}
		return all
	}
	for supply, want := range map[plant.Supply]string{plant.Splicing: "[901 1m35s 2 1 3m15s 1 2 33m15s 0]", plant.Alternates: "[901 1m35s 2 1 9m55s 0 2 33m15s 0]"} {
		if got := fmt.Sprint(show(supply)); got != want {
			t.Errorf("%s: got %s, want %s", supply, got, want)
		}
	}
	if m.Modules[0].State = plant.Unknown; show(plant.Splicing) != nil {
		t.Error("a module without a link has a forecast")
	}
}

func TestChangeover(t *testing.T) {
	has := func(module string, n int, part string, status plant.SlotStatus) plant.Slot {
		return plant.Slot{Module: module, Position: at(n), Part: part, Status: status}
	}
	wants := func(module string, n int, parts ...string) plant.ListedFeeder {
		return plant.ListedFeeder{Module: module, Position: at(n), Parts: parts}
	}
	c := Plan(
		[]plant.Slot{has("1", 1, "A", "ok"), has("1", 2, "B", "ok"), has("1", 3, "C", "ok"), has("1", 4, "D", "empty"), has("2", 1, "B", "ok")},
		[]plant.ListedFeeder{wants("1", 9, "A"), wants("1", 1, "Z", "A"), wants("2", 5, "B"), wants("2", 6, "C"), wants("1", 4, "D")})
	got := ""
	for _, m := range append(c.Stays, c.Moves...) {
		got += fmt.Sprintf("%s/%d>%s/%d ", m.From.Module, m.From.Slot, m.To.Module, m.To.Slot)
	}
	if got += fmt.Sprint(len(c.Stays), c.Comes[0].Slot, c.Comes[1].Slot, c.Goes[0].Slot, len(c.Goes)); got != "1/1>1/1 2/1>2/5 1/3>2/6 1 9 4 2 1" {
		t.Error(got)
	}
}

func TestWorstMergesFeedersAndPutsSmallCountsLast(t *testing.T) {
	p := func(serial, place string, picks, misses int) plant.Picker {
		return plant.Picker{Serial: serial, Place: place, Counts: plant.Counts{Picks: picks, Misses: misses}}
	}
	got := ""
	for _, w := range Worst(plant.ByFeeder, []plant.Picker{p("new", "1", 2, 1), p("F1", "2", 1000, 1), p("F2", "3", 500, 0), p("F2", "4", 500, 9)}) {
		got += fmt.Sprintf("%s@%s:%d/%d ", w.Serial, w.Place, w.Misses, w.Picks)
	}
	if got != "F2@4:9/1000 F1@2:1/1000 new@1:1/2 " {
		t.Error(got)
	}
}

package store

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"linewatch/internal/plant"
)

func temperature(n float64, holding bool) plant.Event {
	return plant.ValuesRead{Origin: whole, Values: []plant.Value{{Name: "T", Number: &n, Trend: true}}, Holding: holding}
}

func TestATrendKeepsItsPeaksAtEveryLength(t *testing.T) {
	f := open(t, t.TempDir())
	for second := range 600 {
		f.Note(report(second, "", temperature(map[int]float64{301: 40, 302: -40}[second]+150, true)))
	}
	f.record(600)
	for length, want := range map[time.Duration]string{time.Hour: "120 × 5s", 24 * time.Hour: "5 × 2m0s", 31 * 24 * time.Hour: "1 × 1h0m0s"} {
		trend := must(f.Trend(t.Context(), nxt, "T", at(600).Add(-length), at(600)))
		low, high := 150.0, 150.0
		for _, s := range trend.Samples {
			low, high = min(low, s.Low), max(high, s.High)
		}
		if got := fmt.Sprint(len(trend.Samples), " × ", trend.Step); got != want || low != 110 || high != 190 {
			t.Errorf("over %s: %s, from %g to %g", length, got, low, high)
		}
	}
}

func TestALotsLifeIsReadFromItsMachine(t *testing.T) {
	f := open(t, t.TempDir())
	see := func(name string, state plant.State) plant.Event {
		return plant.LotObserved{Origin: whole, Name: name, State: state}
	}
	for i, step := range []struct {
		event plant.Event
		want  string // newest first
	}{
		{see("", plant.Idle), ""},
		{see("A", plant.Idle), "A created"},
		{see("B", plant.Idle), "B created, A deleted"},
		{temperature(20, false), "B created"},
		{see("B", plant.Running), "B running"},
		{temperature(60, false), "B running"},
		{temperature(151, true), "B running"},
		{temperature(149, true), "B running"},
		{see("B", plant.Stopped), "B paused"},
		{see("B", plant.Idle), "B paused, A deleted"},
		{see("B", plant.Running), "B running"},
		{see("B", plant.Idle), "B completed"},
		{temperature(500, true), "B completed"},
		{see("B", plant.Idle), "B completed, A deleted"},
		{see("B", plant.Running), "B running, B completed"},
		{plant.LinkLost{}, "B running?"},
		{see("B", plant.Idle), "B ended, B completed"},
	} {
		f.record(i, step.event)
		lots, _, _ := f.Lots(t.Context(), plant.LotFilter{Page: first})
		var got []string
		for _, l := range lots {
			got = append(got, l.Name+" "+string(l.Status)+map[bool]string{true: "?"}[l.Unconfirmed])
		}
		if !strings.HasPrefix(strings.Join(got, ", ")+",", step.want+",") {
			t.Fatalf("step %d: %q, want %q", i, got, step.want)
		}
	}
	if e := must(f.Extremes(t.Context(), 2))[0]; e.Low != 60 || e.High != 151 || *e.HoldingLow != 149 || *e.HoldingHigh != 151 {
		t.Errorf("got %+v", e)
	}
}

func TestARecipeVersionNeverChanges(t *testing.T) {
	f := open(t, t.TempDir())
	must(f.AddRecipeVersion(t.Context(), plant.Recipe{Family: "f", Name: "R"}, "lead", ""))
	if err := f.write(t.Context(), func(t *tx) error { return t.exec(`UPDATE recipe_version SET note = 'x'`) }); err == nil {
		t.Error("it was changed")
	}
}

func TestALotNamesItsRecipeVersionOnlyWhenThatIsKnown(t *testing.T) {
	recipe := func(value string) plant.Recipe {
		return plant.Recipe{Family: "f", Name: "R", Settings: []plant.Setting{{Name: "T", Value: value}}}
	}
	read := func(value string) plant.Event { return plant.RecipeRead{Origin: whole, Recipe: recipe(value)} }
	load, run := plant.LotObserved{Origin: whole, Name: "L", Product: "R", State: plant.Idle}, plant.LotObserved{Origin: whole, Name: "L", Product: "R", State: plant.Running}
	for name, c := range map[string]struct {
		events []plant.Event
		want   int
	}{
		"changed, then loaded": {[]plant.Event{read("1"), read("2"), load, run}, 2},
		"loaded, then changed": {[]plant.Event{read("1"), load, read("2"), run}, 0},
		"started in a gap":     {[]plant.Event{read("1"), plant.LinkLost{}, run, read("2")}, 0},
		"unchanged over a gap": {[]plant.Event{read("1"), load, plant.LinkLost{}, read("1"), run}, 1},
	} {
		f := open(t, t.TempDir())
		must(f.AddRecipeVersion(t.Context(), recipe("1"), "lead", ""))
		must(f.AddRecipeVersion(t.Context(), recipe("2"), "lead", ""))
		for i, e := range c.events {
			f.record(i, e)
		}
		if got := must(f.Lot(t.Context(), 1)).Version; got != c.want {
			t.Errorf("%s: version %d, want %d", name, got, c.want)
		}
	}
}

package store

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"linewatch/internal/plant"
)

func turn(name string, status plant.LotStatus) plant.Event {
	return plant.LotReported{Origin: whole, Name: name, Status: status}
}

// judged is an item's result in a module. Module 3 is the last.
func judged(item, module string, good bool) plant.Event {
	return plant.ItemsSeen{Origin: whole, Phase: plant.Completed, Items: []plant.Sighting{{Name: item, Module: module, Good: &good, Last: module == "3"}}}
}

func (f fixture) lots() string {
	lots, _, _ := f.Lots(f.t.Context(), plant.LotFilter{Page: first})
	var all []string
	for _, l := range slices.Backward(lots) {
		all = append(all, fmt.Sprintf("%s %s%s %d+%d/%d", l.Name, l.Status, map[bool]string{true: "?"}[l.Unconfirmed], l.Good, l.Bad, l.Items))
	}
	return strings.Join(all, ", ")
}

func TestItemsFindTheirLotAndEachFactCountsOnce(t *testing.T) {
	run, done := turn("A", plant.LotRunning), turn("A", plant.LotCompleted)
	listed := func(names ...string) plant.Event {
		e := plant.LotsListed{Origin: whole}
		for _, name := range names {
			e.Lots = append(e.Lots, plant.LotReported{Name: name})
		}
		return e
	}
	for name, c := range map[string]struct {
		events []plant.Event
		want   string
	}{
		"one bad result fails an item": {[]plant.Event{turn("A", plant.LotCreated), run, judged("1", "1", false), judged("1", "3", true), judged("2", "3", true), done}, "A completed 1+1/2"},
		"rework":                       {[]plant.Event{run, judged("1", "3", false), judged("1", "3", true)}, "A running 1+0/1"},
		"no last module":               {[]plant.Event{run, judged("1", "2", true), judged("2", "1", true), done}, "A completed 1+0/2"},
		"a straggler":                  {[]plant.Event{run, judged("1", "3", true), judged("2", "1", true), done, judged("2", "2", false)}, "A completed 1+0/2"},
		"lots overlap":                 {[]plant.Event{run, judged("9", "1", true), turn("B", plant.LotRunning), judged("1", "1", true), judged("9", "2", true)}, "A running 0+0/1, B running 0+0/1"},
		"the name is used again":       {[]plant.Event{run, judged("1", "3", true), done, run, judged("1", "3", false), turn("A", plant.LotAborted)}, "A completed 1+0/1, A aborted 0+1/1"},
		"its start was not seen":       {[]plant.Event{listed("A", "B"), judged("1", "3", true), done}, "B created? 0+0/0, A completed 1+0/1"},
		"it goes on after a gap":       {[]plant.Event{run, judged("1", "1", true), plant.LinkLost{}, listed("A"), judged("1", "3", true)}, "A running 1+0/1"},
		"it is gone after a gap":       {[]plant.Event{run, plant.LinkLost{}, listed()}, "A ended 0+0/0"},
		"another started in a gap": {
			[]plant.Event{run, judged("1", "3", true), plant.LinkLost{}, listed("A", "B"), judged("1", "1", false), judged("1", "3", true), turn("B", plant.LotCompleted)},
			"A running? 1+0/1, B completed 0+1/1",
		},
		"withdrawn": {[]plant.Event{turn("A", plant.LotCreated), plant.LotRenamed{Origin: whole, From: "A", To: "B"}, turn("B", plant.LotDeleted)}, "B deleted 0+0/0"},
	} {
		for _, times := range []int{1, 2} {
			f := open(t, t.TempDir())
			for i, e := range c.events {
				f.record(i, slices.Repeat([]plant.Event{e}, times)...)
			}
			if got := f.lots(); got != c.want {
				t.Errorf("%s, told %d times: %s, want %s", name, times, got, c.want)
			}
		}
	}
}

func TestALotsCountersEqualItsItems(t *testing.T) {
	f, lot := open(t, t.TempDir()), int64(0)
	rapid.Check(t, func(r *rapid.T) {
		lot++
		name := fmt.Sprint(lot)
		events, results := []plant.Event{turn(name, plant.LotRunning)}, map[[2]string]bool{}
		for range rapid.IntRange(0, 20).Draw(r, "results") {
			key := [2]string{rapid.StringMatching("[a-d]").Draw(r, "item"), rapid.StringMatching("[1-3]").Draw(r, "module")}
			results[key] = rapid.Bool().Draw(r, "good")
			events = append(events, judged(key[0], key[1], results[key]))
		}
		f.record(int(lot), append(events, turn(name, plant.LotAborted))...)
		var want plant.Yield
		add := func(y *plant.Yield, good bool) {
			if good {
				y.Good++
			} else {
				y.Bad++
			}
		}
		byModule := map[string]*plant.Yield{"1": {}, "2": {}, "3": {}}
		for key, good := range results {
			if add(byModule[key[1]], good); key[1] == "3" {
				add(&want, !slices.ContainsFunc([]string{"1", "2", "3"}, func(m string) bool { good, seen := results[[2]string{key[0], m}]; return seen && !good }))
			}
		}
		if got := must(f.Lot(t.Context(), lot)).Yield; got != want {
			r.Fatalf("got %+v, want %+v", got, want)
		}
		for _, y := range must(f.Yields(t.Context(), lot)) {
			if y.Yield != *byModule[y.Module] {
				r.Fatalf("got %+v, want %+v", y, byModule[y.Module])
			}
		}
	})
}

func TestAnItemKnowsWhatWasInUseWhileItPassed(t *testing.T) {
	f := open(t, t.TempDir())
	glue := func(code string, level float64, inUse, removed bool) plant.Event {
		return plant.ConsumableSeen{Origin: m1, InUse: inUse, Removed: removed, Gauge: plant.Gauge{Kind: plant.Material, Code: code, Name: "Glue", Level: fmt.Sprint(level), Number: &level}}
	}
	for i, e := range []plant.Event{
		glue("old", 900, true, false), glue("old", 0, false, true), glue("used", 500, true, false), glue("spare", 800, false, false),
		judged("1", "1", true), glue("spare", 700, true, false),
	} {
		f.record(i, e)
	}
	step := must(f.Steps(t.Context(), must(f.Item(t.Context(), 1))))[0]
	used := slices.DeleteFunc(must(f.Consumables(t.Context(), nxt, at(0), at(9))), func(c plant.Consumable) bool { return !c.UsedIn(step) })
	if len(used) != 1 || used[0].Code != "used" || used[0].Full != 900 {
		t.Errorf("got %+v", used)
	}
	f.record(9, plant.LinkLost{Since: at(9)})
	if now := must(f.Consumables(t.Context(), nxt, time.Time{}, time.Time{})); len(now) != 2 || !now[0].Unconfirmed {
		t.Errorf("got %+v", now)
	}
}

package pack

import (
	"encoding/hex"
	"maps"
	"reflect"
	"testing"
	"time"

	"pgregory.net/rapid"

	"linewatch/internal/plant"
)

// These bytes are in plants' databases.
func TestStoredSumsStayReadable(t *testing.T) {
	stored := func(text string) []byte {
		data, _ := hex.DecodeString(text)
		return data
	}
	var picks Picks
	want := map[PickKey]plant.Counts{{Place: "7", Serial: "P", Feeder: "F"}: {Picks: 300, Misses: 2, NoPickup: -1}}
	if err := picks.AddPacked(stored("05" + "0701370150014600" + "d804" + "04" + "00000000" + "01")); err != nil || !maps.Equal(maps.Collect(picks.All()), want) {
		t.Errorf("picks: %v, %v", maps.Collect(picks.All()), err)
	}
	usage := plant.Usage{Reports: 5, Times: []time.Time{time.UnixMilli(1000).UTC(), time.UnixMilli(1001).UTC()},
		Slots: []plant.SlotUsage{{Position: plant.Position{Stage: 1, Slot: 7}, Picks: 8, Misses: 1, Last: 4, Parts: 2}}}
	if got, err := Unuse(stored("06" + "0a" + "02d00f02" + "020e100202" + "8080808008" + "00")); err != nil || !reflect.DeepEqual(got, usage) {
		t.Errorf("usage: %v, %v", got, err)
	}
	changes := []Change{{1000, plant.Running, "Run"}, {999, plant.Starved, ""}}
	if got, err := Unchange(stored("07" + "d00f010352756e" + "010200")); err != nil || !reflect.DeepEqual(got, changes) {
		t.Errorf("changes: %v, %v", got, err)
	}
}

func TestPicksAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, number := rapid.StringOfN(rapid.RuneFrom([]rune("a\x01")), 0, 2, -1), rapid.IntRange(-1<<31, 1<<31)
		var hour, sum Picks
		want := map[PickKey]plant.Counts{}
		for range rapid.IntRange(0, 40).Draw(t, "n") {
			key := PickKey{text.Draw(t, "place"), text.Draw(t, "serial"), text.Draw(t, "feeder"), ""}
			counts := plant.Counts{Picks: number.Draw(t, "picks"), Rescanned: number.Draw(t, "rescanned")}
			hour.Add(key, counts)
			want[key] = want[key].Plus(counts).Plus(counts)
		}
		for range 2 {
			if err := sum.AddPacked(hour.Bytes()); err != nil {
				t.Fatal(err)
			}
		}
		if got := maps.Collect(sum.All()); !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

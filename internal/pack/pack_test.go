package pack

import (
	"bytes"
	"encoding/hex"
	"maps"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestMain(m *testing.M) { linktest.Main(m) }

const table = "HEAD\t4\r1\tR9\t007\r2\tR10\t008\r3\tR10\t\r\x01\t\x03x\t099\rend"

var (
	someSources    = []int64{700, 12}
	somePlacements = []plant.Placement{{Board: 1, Reference: "C1", Count: 1}, {Source: 1, Board: 2, Reference: "C1", Result: plant.DroppedPart, Count: 3}}
)

// These bytes are in plants' databases.
func TestStoredRecordsStayReadable(t *testing.T) {
	stored, _ := hex.DecodeString("0228b52ffd0400b50100d402114845414409310902090209030109656e640d340d52390902090109030378090b3030370d020d0d3039390d0001541702270d016bb34e02")
	if text, err := Untext(stored); err != nil || string(text) != table {
		t.Errorf("got %q, %v; today it packs as %x", text, err, Text([]byte(table)))
	}
	stored, _ = hex.DecodeString("0328b52ffd0400c9000002f80adf0a0202000202020402000302020602000103024331e049e71c")
	if sources, placements, err := Unplace(stored); err != nil || !reflect.DeepEqual(sources, someSources) || !reflect.DeepEqual(placements, somePlacements) {
		t.Errorf("got %v, %v, %v; today it packs as %x", sources, placements, err, Placements(someSources, somePlacements))
	}
}

func checkText(t interface{ Fatalf(string, ...any) }, text []byte) {
	if back, err := Untext(Text(text)); err != nil || !bytes.Equal(back, text) {
		t.Fatalf("%q came back as %q, %v", text, back, err)
	}
}

func TestTextComesBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pieces := rapid.SampledFrom([]string{"\t", "\t", "\r", "\r", "0", "1", "2", "9", "10", "R", "\x01", "\x02", "\x03", "\xff", "999999999"})
		var text []byte
		for _, piece := range rapid.SliceOfN(pieces, 0, 400).Draw(t, "pieces") {
			text = append(text, piece...)
		}
		checkText(t, text)
	})
	checkText(t, bytes.Repeat(append(bytes.Repeat([]byte("7\t"), 2*maxColumns), '\r'), 5))
}

func TestPlacementsComeBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sources := rapid.SliceOfN(rapid.Int64Range(1, 1<<40), 1, 20).Draw(t, "sources")
		placements := rapid.SliceOf(rapid.Custom(func(t *rapid.T) plant.Placement {
			return plant.Placement{
				Source: rapid.IntRange(0, len(sources)-1).Draw(t, "source"), Board: int(rapid.Int32().Draw(t, "board")), Count: int(rapid.Int32().Draw(t, "count")),
				Reference: rapid.StringN(0, 2, -1).Draw(t, "reference"), Result: plant.PickResult(rapid.IntRange(0, 5).Draw(t, "result")),
			}
		})).Draw(t, "placements")
		gotSources, got, err := Unplace(Placements(sources, placements))
		if err != nil || !reflect.DeepEqual(gotSources, sources) || len(got) != len(placements) || len(got) > 0 && !reflect.DeepEqual(got, placements) {
			t.Fatalf("got %v, %v, %v", gotSources, got, err)
		}
	})
}

// FuzzPack also unpacks the input, as the columns of a damaged record.
func FuzzPack(f *testing.F) {
	f.Add([]byte(table))
	_, columns, _ := expand(Placements(someSources, somePlacements))
	f.Add(columns)
	f.Fuzz(func(t *testing.T, data []byte) {
		checkText(t, data)
		_, _ = Untext(compress(textColumns, data))
		_, _ = Unuse(append([]byte{usageSums}, data...))
		_, _ = Unchange(append([]byte{stateChanges}, data...))
		var picks Picks
		_ = picks.AddPacked(append([]byte{pickCounts}, data...))
		_ = maps.Collect(picks.All())
		sources, placements, _ := Unplace(compress(placementColumns, data))
		for _, p := range placements {
			if p.Source < 0 || p.Source >= len(sources) {
				t.Fatalf("source %d of %d", p.Source, len(sources))
			}
		}
	})
}

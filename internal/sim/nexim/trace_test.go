package nexim

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestPanelsWithLotFollowsAcknowledgedCheckOuts(t *testing.T) {
	b := newBench(Options{Seed: 2, Trace: true})
	want, asked := map[string][]string{}, 0
	b.judge = func(h heard) verdict {
		if h.name != checkOutIII {
			return verdict{acknowledged: h.name}
		}
		if asked++; asked%3 != 0 {
			return verdict{answer: answer{refused: asked%3 == 1}} // NG, or no host
		}
		fields, rows := split(h.body)
		for _, row := range rows {
			if row[7] == "0" {
				want[row[11]] = append(want[row[11]], fields[2])
			}
		}
		return verdict{acknowledged: h.name}
	}
	b.run(20 * time.Minute)
	l := &Line{model: b.model}
	equal(t, "enough lots", len(want) > 50, true)
	for lot, panels := range want {
		slices.Sort(panels)
		equal(t, lot, tabs(l.PanelsWithLot(lot)...), tabs(slices.Compact(panels)...))
	}
	b.trace.noteCheckOut("PN1", []pick{{reel: &reel{lot: "L0"}, status: dropped}})
	equal(t, "panels with a dropped part", len(l.PanelsWithLot("L0")), 0)
}

func TestReelEndsAreTheSplicesAndThePartsOuts(t *testing.T) {
	b := newBench(Options{Seed: 2, Trace: true})
	b.run(5 * time.Second)
	warned := b.modules[0].feeders[0].reel.id
	b.setStatus(b.modules[0], b.modules[0].feeders[0], partsOutWarning)
	want, out, late := map[string]time.Time{}, map[string]time.Duration{}, 0
	for _, h := range b.run(2 * time.Hour) {
		fields, rows := split(h.body)
		if h.name == "ERRORREPORT" && fields[3] == itoa(errorPartsOut) {
			out[tabs(h.machine, fields[0], fields[2])] = h.at
		}
		if h.name == "UNLOADCOMP" && rows[0][4] != "Null" && rows[0][4] != warned {
			slot := tabs(h.machine, fields[0], rows[0][1])
			if at, ok := out[slot]; ok {
				h.at, late = at, late+1
				delete(out, slot)
			}
			want[rows[0][4]] = benchStart.Add(h.at)
		}
	}
	equal(t, "some ran out", late > 0, true)
	equal(t, "ends", maps.Equal((&Line{model: b.model}).ReelEnds(), want), true)
}

func TestNoTraceUnlessAskedFor(t *testing.T) {
	l := &Line{model: calm().model}
	equal(t, "entries", len(l.ReelEnds())+len(l.PanelsWithLot("L0")), 0)
}

func TestSomeBarcodesCannotBeRead(t *testing.T) {
	unread := func(o Options) map[string]bool {
		b, ids := newBench(o), map[string]bool{}
		for range 15000 {
			if id := b.readBarcode(); !strings.HasPrefix(id, "PN") {
				equal(t, "form", strings.HasPrefix(id, "NOREAD_FN_"+itoa(b.camera)+"_20260105060000_"), true)
				equal(t, "seen before", ids[id], false)
				ids[id] = true
			}
		}
		equal(t, "next throw", b.dice.Uint64(), newBench(o).dice.Uint64())
		return ids
	}
	within(t, "unread", float64(len(unread(Options{}))), 70, 130)
	equal(t, "unread when steady", len(unread(Options{Steady: true})), 0)
}

package store

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

var placementsToStore = flag.Int("placements", 100_000_000, "how many placements BenchmarkTrace stores")

// factory makes check-outs as a line does: 160 reels, 1,000 placements on four boards, reels of 3,000 to
// 10,000 parts, a new job every 2,000 panels, a miss in each 500 picks, and 40 reels to a lot.
type factory struct {
	panels int
	left   [160]int
	reels  [160]int
}

func (f *factory) checkOut() plant.Report {
	f.panels++
	job := f.panels / 2000
	e := plant.PanelLeft{Origin: whole, Lane: plant.Lane{Number: 1, Program: fmt.Sprint("JOB", job%20, "_TA")}, Barcode: fmt.Sprintf("PN26-%09d", f.panels), Complete: true}
	var raw strings.Builder
	for slot, reference := 0, 0; slot < len(f.left); slot++ {
		each := 1 + slot%2 + slot%16/15
		if f.left[slot] -= 4 * each; f.left[slot] < 0 {
			f.left[slot], f.reels[slot] = 3000+(slot*37+f.panels)%8*1000, f.reels[slot]+1
		}
		x := plant.Source{
			Module: fmt.Sprint(1 + slot/40), Position: plant.Position{Stage: 1, Slot: 1 + slot%40}, Part: fmt.Sprintf("C0402-%05d", slot*7919%99991),
			Feeder: fmt.Sprintf("KT%08d", slot*104729%99999989), Reel: fmt.Sprintf("RL%09d", (slot*1000+f.reels[slot])*7919%999999937), Vendor: "Vendor",
			Lot: fmt.Sprintf("L%d-%d", slot, f.reels[slot]/40), DateCode: fmt.Sprint(2601 + f.reels[slot]/40%52),
		}
		e.Sources = append(e.Sources, x)
		for i := range 4 * each {
			p := plant.Placement{Source: slot, Board: 1 + i/each, Reference: fmt.Sprint("C", (reference+i%each)*61%251), Count: 1}
			if (f.panels*31+len(e.Placements))%500 == 0 {
				p.Result = plant.VisionError
			}
			e.Placements = append(e.Placements, p)
			fmt.Fprintf(&raw, "%d\t%s\t1\t%d\t%s\t%s\t%s\t%d\t%d\t%s\t%s\t%s\t%s\t\r",
				len(e.Placements), x.Module, x.Slot, x.Part, x.Reel, x.Feeder, p.Result, p.Board, p.Reference, x.Vendor, x.Lot, x.DateCode)
		}
		reference += each
	}
	return report(f.panels*40, raw.String(), e)
}

// fill stores placements through the writer, and returns the bytes on disk for each, with and without the messages that reported them.
func fill(t testing.TB, dir string, placements int) (withMessages, without float64) {
	s, f := must(Open(dir, Options{Log: linktest.Logger(t)})), new(factory)
	size := func() float64 {
		if _, err := s.writer.tx.conn.ExecContext(t.Context(), `PRAGMA wal_checkpoint(TRUNCATE)`); err != nil {
			t.Fatal(err)
		}
		free := must(one(t.Context(), s, scalar[int64], `SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size`))
		return float64(must(os.Stat(filepath.Join(dir, FileName))).Size() - free)
	}
	empty, waiting := size(), make(chan (<-chan error), 64)
	go func() {
		defer close(waiting)
		for range placements / 1000 {
			waiting <- s.Record(f.checkOut())
		}
	}()
	for done := range waiting {
		if err := <-done; err != nil {
			t.Fatal(err)
		}
	}
	withMessages = (size() - empty) / float64(placements)
	if err := s.write(t.Context(), func(t *tx) error { return t.exec(`DELETE FROM message`) }); err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	return withMessages, (size() - empty) / float64(placements)
}

func TestAPlacementTakesAtMostTenBytes(t *testing.T) {
	if withMessages, without := fill(t, t.TempDir(), 100_000); withMessages > 10 || without <= 0 {
		t.Errorf("%.1f bytes a placement, and %.1f without the messages", withMessages, without)
	}
}

// BenchmarkTrace reports the slowest of 200 searches in each direction, on a store that was just opened.
func BenchmarkTrace(b *testing.B) {
	dir := b.TempDir()
	withMessages, without := fill(b, dir, *placementsToStore)
	s := must(Open(dir, Options{Log: linktest.Logger(b)}))
	defer s.Close()
	took := map[string][]time.Duration{}
	measure := func(name string, search func() int) {
		began := time.Now()
		if search() == 0 {
			b.Fatalf("%s found nothing", name)
		}
		took[name] = append(took[name], time.Since(began))
	}
	for b.Loop() {
		for i := range 200 {
			var panel plant.TracedPanel
			measure("panel", func() int {
				panel = must(s.Panel(b.Context(), fmt.Sprintf("PN26-%09d", 1+i*7919%(*placementsToStore/1000)), 0))
				return len(panel.Passages[0].Placements)
			})
			x := panel.Passages[0].Sources[i%160]
			for name, m := range map[string]plant.ReelOrLot{"reel": {Reel: x.Reel}, "lot": {Lot: x.Lot}} {
				measure(name, func() int { // all of a reel's panels; of a lot's, their number and the first thousand
					panels, _, _ := s.PanelsWith(b.Context(), m, plant.Page{Limit: map[string]int{"reel": 5000, "lot": 1000}[name]})
					return min(len(panels), must(s.Reach(b.Context(), m)).Panels)
				})
			}
		}
	}
	b.ReportMetric(without, "B/placement")
	b.ReportMetric(withMessages, "B/placement-with-messages")
	for name, times := range took {
		b.ReportMetric(float64(slices.Max(times).Microseconds())/1000, "ms/"+name)
	}
}

func TestPagesOfARecallJoinUp(t *testing.T) {
	dir := t.TempDir()
	fill(t, dir, 60_000)
	f, seen := open(t, dir), 0
	for page := (plant.Page{Limit: 7}); ; {
		panels, next, err := f.PanelsWith(t.Context(), plant.ReelOrLot{Lot: "L3-0"}, page)
		for _, p := range panels {
			if seen++; err != nil || p.ID != fmt.Sprintf("PN26-%09d", 61-seen) {
				t.Fatalf("panel %d is %s, %v", seen, p.ID, err)
			}
		}
		if page.Before = next; next == 0 {
			break
		}
	}
	if seen != 60 {
		t.Errorf("%d panels", seen)
	}
}

func TestALongMessageIsStoredPackedAndReadsTheSame(t *testing.T) {
	f, long := open(t, t.TempDir()), new(factory).checkOut()
	long.Text = "é" + long.Text + "needle"
	if err := <-f.Record(long); err != nil {
		t.Fatal(err)
	}
	found, _, err := f.Messages(t.Context(), plant.MessageFilter{Search: "needle", Preview: true, Page: first})
	if err != nil || len(found) != 1 || string(found[0].Raw) != string(long.Raw[:PreviewSize]) {
		t.Fatalf("found %d, %v", len(found), err)
	}
	if m := must(f.Message(t.Context(), found[0].ID)); m.Text != long.Text || string(m.Raw) != string(long.Raw) {
		t.Error("it has changed")
	}
}

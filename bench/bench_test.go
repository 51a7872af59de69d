package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// The benchmark starts itself as its helpers, and so does its test.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && helpers[os.Args[1]] != nil {
		main()
		return
	}
	os.Exit(m.Run())
}

// It asserts no speed: only that every figure can be taken, and that the history is what it is said to be.
func TestASmallRunTakesEveryFigure(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it reads /proc")
	}
	var out strings.Builder
	b := &bench{dir: t.TempDir(), length: time.Second, days: 1, rounds: 1, links: historyLines, rate: 100, pages: 4, sites: 2, table: &table{out: &out}}
	if err := b.prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	checkHistory(t.Context(), t, b)
	for _, p := range parts {
		if err := p.measure(b, t.Context()); err != nil {
			t.Fatalf("%s: %v\n%s", p.name, err, &out)
		}
	}
	if text := out.String(); b.table.targets < len(pagePaths())+15 || strings.Contains(text, " 0 MB") || strings.Contains(text, " 0/s") || strings.Contains(text, "(0 ") && !strings.Contains(text, "(0 rows") {
		t.Errorf("%d targets:\n%s", b.table.targets, text)
	}
}

// checkHistory holds the periods that SQL has made to the one that the drivers stored.
func checkHistory(ctx context.Context, t *testing.T, b *bench) {
	data, err := b.makeHistory(ctx, 1)
	if err == nil {
		err = b.with(ctx, setting{links: historyLines, data: data}, func(h *host) error {
			type figures struct {
				Panels int
				OEE    float64
			}
			var messages []struct {
				ID int
				At time.Time
			}
			read := func(path string, into any) {
				if text, err := h.get(ctx, "/api/v1"+path); err != nil || json.Unmarshal(text, into) != nil {
					t.Fatalf("%s: %v: %s", path, err, text)
				}
			}
			read("/messages?limit=1&before=2", &messages)
			from := messages[0].At.Truncate(time.Hour)
			var first, last figures
			read("/lines/l9/report"+between(from, from.Add(period)), &first)
			read("/lines/l9/report"+between(from.Add(5*period), from.Add(6*period)), &last)
			if first.Panels < 300 || last.Panels != first.Panels || first.OEE == 0 || math.Abs(last.OEE-first.OEE) > 0.001 {
				t.Errorf("the first period has %+v, and the last %+v", first, last)
			}
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestAMarkThatWasNeverShownCountsUntilTheNext(t *testing.T) {
	v, began := viewer{last: make([]int64, 2)}, time.UnixMicro(5e6)
	show := func(sent, seen time.Duration) {
		v.see(fmt.Appendf(nil, "<p>JOB, %s</p>^", mark(1, began.Add(sent)).rest), 0, began.Add(seen))
	}
	show(0, 80*time.Millisecond)
	show(0, time.Second)
	show(2*time.Second, 2100*time.Millisecond)
	if want := []time.Duration{80 * time.Millisecond, 1100 * time.Millisecond, 100 * time.Millisecond}; !slices.Equal(v.delays, want) {
		t.Errorf("got %v, want %v", v.delays, want)
	}
}

func TestQuantilesAreByNearestRank(t *testing.T) {
	values := []int{5, 1, 4, 2, 3}
	if got := fmt.Sprint(quantile(values, 0.5), quantile(values, 0.8), quantile(values, 0.99)); got != "3 4 5" {
		t.Error(got)
	}
}

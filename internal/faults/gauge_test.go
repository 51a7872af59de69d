//go:build linux

package faults

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"linewatch/internal/app/apptest"
)

const mebibyte = 1 << 20

// gauges says how far each median may rise from the middle third to the last: by a share, plus slack.
// The slack of a count is far below one for each reconnect in ten minutes.
var gauges = [...]struct {
	name         string
	share, slack float64
}{
	{"server RSS, MiB", 0.05, 4},
	{"server heap, MiB", 0.10, 2},
	{"server goroutines", 0, 10},
	{"server file handles", 0, 5},
	{"wall JS heap, MiB", 0.05, 0.25},
	{"wall DOM nodes", 0.10, 50}, // it shows more while alarms are active
	{"wall listeners", 0, 5},
}

// sample is in the order of gauges.
type sample [len(gauges)]float64

func (h *host) sample(wall *apptest.Browser) sample {
	proc := fmt.Sprint("/proc/", h.child.Process.Pid)
	status, err := os.ReadFile(proc + "/status")
	check(h.t, err)
	handles, err := os.ReadDir(proc + "/fd")
	check(h.t, err)
	metrics, page := h.get("/metrics"), wall.Footprint()
	return sample{
		figure(h.t, string(status), "VmRSS:") / 1024,
		figure(h.t, metrics, "go_memstats_heap_inuse_bytes") / mebibyte,
		figure(h.t, metrics, "go_goroutines"),
		float64(len(handles)),
		page.Heap / mebibyte, float64(page.Nodes), float64(page.Listeners),
	}
}

// figure returns the number on the line that starts with name.
func figure(t *testing.T, text, name string) float64 {
	found := regexp.MustCompile(`(?m)^` + name + `\s+(\S+)`).FindStringSubmatch(text)
	if found == nil {
		t.Fatalf("no %s in:\n%s", name, text)
	}
	value, err := strconv.ParseFloat(found[1], 64)
	check(t, err)
	return value
}

// compareThirds leaves out the first third, in which caches fill.
func compareThirds(t *testing.T, samples []sample) {
	n := len(samples) / 3
	table := fmt.Sprintf("medians of each third\n%-20s %8s %8s %8s %8s", "", "first", "middle", "last", "limit")
	for i, g := range gauges {
		middle, last := median(samples[n:2*n], i), median(samples[2*n:], i)
		limit := middle*(1+g.share) + g.slack
		table += fmt.Sprintf("\n%-20s %8.1f %8.1f %8.1f %8.1f", g.name, median(samples[:n], i), middle, last, limit)
		if last > limit {
			t.Errorf("%s grew from %.1f to %.1f", g.name, middle, last)
		}
	}
	t.Log(table)
}

func median(samples []sample, gauge int) float64 {
	var values []float64
	for _, s := range samples {
		values = append(values, s[gauge])
	}
	slices.Sort(values)
	return values[len(values)/2]
}

package nexim

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func TestTheStoresKnowAReelBeforeTheHostHearsOfIt(t *testing.T) {
	var (
		line  atomic.Pointer[Line]
		mu    sync.Mutex
		calls [][]Reel
	)
	s := serve(t)
	l, _, _ := runLine(t, s, Options{Stores: func(reels []Reel) {
		line.Load().Slots() // hangs if the line's lock is held
		mu.Lock()
		defer mu.Unlock()
		calls = append(calls, reels)
	}})
	line.Store(l)
	told := func() [][]Reel {
		mu.Lock()
		defer mu.Unlock()
		return slices.Clone(calls)
	}
	equal(t, "calls without a host", len(told()), 0)

	h := join(t, s, "CHANGECOMP\t1", "PGCHANGEII\t1")
	for fresh, changed := false, false; !fresh || !changed; {
		text := h.hear()
		f, rows := split(text)
		if f[0] == "PGCHANGEII" {
			changed, rows = f[7] != "PSU-24_TA", nil
		}
		known := slices.Concat(told()...)
		for _, row := range rows {
			i := slices.IndexFunc(known, func(r Reel) bool { return r.ID == row[4] && r.Part == row[2] })
			equal(t, row[4]+" known", i >= 0, true)
			equal(t, "on no other feeder", known[i].Feeder == "" || known[i].Feeder == row[3], true)
			fresh = fresh || known[i].Feeder == ""
		}
		h.say(agree(text))
	}
	s.Drop()

	for i, reels := range told() {
		for _, r := range reels {
			kind, _, _ := strings.Cut(r.Part, "-")
			equal(t, r.Part+" moisture", r.Moisture, map[string]string{"SO8": "2", "QFP64": "3"}[kind])
			equal(t, r.ID+" on a feeder", r.Feeder != "", i == 0)
		}
	}
	equal(t, "trays", slices.ContainsFunc(told()[0], func(r Reel) bool { return r.Moisture == "3" }), true)
}

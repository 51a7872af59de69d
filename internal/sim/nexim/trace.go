package nexim

import (
	"maps"
	"slices"
	"time"
)

// A trace is the history that tests hold a host's against. A nil trace keeps nothing.
type trace struct {
	panels map[string]map[string]bool // by lot, then by ID
	ends   map[string]time.Time       // by reel
}

func newTrace() *trace {
	return &trace{panels: map[string]map[string]bool{}, ends: map[string]time.Time{}}
}

func (t *trace) noteCheckOut(panelID string, picks []pick) {
	if t == nil {
		return
	}
	for _, pk := range picks {
		if pk.status != placed {
			continue
		}
		if t.panels[pk.reel.lot] == nil {
			t.panels[pk.reel.lot] = map[string]bool{}
		}
		t.panels[pk.reel.lot][panelID] = true
	}
}

// noteEnd keeps the first time: a reel that ran out is found short again after a refill.
func (t *trace) noteEnd(reelID string, at time.Time) {
	if t != nil && t.ends[reelID].IsZero() {
		t.ends[reelID] = at
	}
}

// PanelsWithLot returns the sorted IDs of the panels that carry a part of lot, each
// once the host has answered OK to its check-out from a machine that placed one.
// It needs Options.Trace and may be called during Run.
func (l *Line) PanelsWithLot(lot string) []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.model.trace == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(l.model.trace.panels[lot]))
}

// ReelEnds returns, by reel ID, the wall time at which a reel could not fill another
// panel. One taken off early, as after a parts-out warning, has no end.
// It needs Options.Trace and may be called during Run.
func (l *Line) ReelEnds() map[string]time.Time {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.model.trace == nil {
		return nil
	}
	return maps.Clone(l.model.trace.ends)
}

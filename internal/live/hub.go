// Package live knows who watches what. When facts change it renders each
// affected fragment once, and hands the result to all of its viewers.
package live

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	"linewatch/internal/plant"
)

const (
	// pace is the shortest time between two renderings of a fragment.
	pace = 100 * time.Millisecond
	// BeatInterval is how often a viewer is told that what it shows is current.
	BeatInterval  = 3 * time.Second
	renderTimeout = 5 * time.Second
)

// Fragment is a part of a page. It renders the current state, never a difference.
type Fragment struct {
	Key      string // fragments with equal keys are the same for every viewer
	Subjects plant.Subject
	Links    []string      // whose changes matter; nil for all
	Pace     time.Duration // for a costly fragment, a longer time between renderings; those that have none never wait for it
	Refresh  time.Duration // for one that ages, the longest time between them
	Render   func(context.Context, io.Writer) error
}

// watched is a fragment that has viewers. Hub.mu guards its fields.
type watched struct {
	Fragment
	viewers  map[*Viewer]struct{}
	dirty    bool
	queued   bool // for the loop of the costly ones
	failing  bool
	rendered time.Time
	html     []byte
	version  int
}

// Hub is safe for concurrent use.
type Hub struct {
	log        *slog.Logger
	wake       chan struct{}
	wakeCostly chan struct{}
	turn       chan struct{}

	// Publish is called between a commit and the next, so it has a lock that
	// is never held for long.
	changesMu sync.Mutex
	changes   map[string]plant.Subject

	mu        sync.Mutex
	fragments map[string]*watched
	costly    []*watched // that are due
	viewers   map[*Viewer]struct{}
}

// NewHub returns a hub that renders nothing until Run is called.
func NewHub(log *slog.Logger) *Hub {
	return &Hub{
		log: log, wake: make(chan struct{}, 1), wakeCostly: make(chan struct{}, 1), turn: make(chan struct{}, 1),
		changes:   map[string]plant.Subject{},
		fragments: map[string]*watched{}, viewers: map[*Viewer]struct{}{},
	}
}

// Publish notes a committed change. It does not block.
func (h *Hub) Publish(c plant.Change) {
	h.changesMu.Lock()
	h.changes[c.Link] |= c.Subjects
	h.changesMu.Unlock()
	signal(h.wake)
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Run renders and beats until ctx ends. Beats come from the same loop, so if
// rendering hangs, the pages notice.
func (h *Hub) Run(ctx context.Context) {
	var aside sync.WaitGroup
	defer aside.Wait()
	aside.Go(func() { h.runCostly(ctx) })
	nextBeat := time.Now().Add(BeatInterval)
	for {
		due, next := h.due(nextBeat)
		for _, w := range due {
			h.render(ctx, w)
		}
		if !time.Now().Before(nextBeat) {
			h.beat()
			nextBeat = time.Now().Add(BeatInterval)
		}
		select {
		case <-ctx.Done():
			return
		case <-h.wake:
			time.Sleep(pace / 10) // a message's changes come in a burst
		case <-time.After(time.Until(next)):
		}
	}
}

// runCostly leaves half of its time to others, however much is due.
func (h *Hub) runCostly(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-h.wakeCostly:
		}
		h.mu.Lock()
		due := h.costly
		h.costly = nil
		h.mu.Unlock()
		for _, w := range due {
			began := time.Now()
			h.render(ctx, w)
			time.Sleep(min(time.Since(began), pace))
		}
	}
}

// due returns the fragments to render now, and when to look again at the latest.
func (h *Hub) due(next time.Time) ([]*watched, time.Time) {
	h.changesMu.Lock()
	changes := h.changes
	h.changes = map[string]plant.Subject{}
	h.changesMu.Unlock()

	h.mu.Lock()
	defer h.mu.Unlock()
	var due []*watched
	now := time.Now()
	for _, w := range h.fragments {
		w.dirty = w.dirty || w.touchedBy(changes) || w.Refresh > 0 && now.Sub(w.rendered) >= w.Refresh
		earliest := w.rendered.Add(max(pace, w.Pace))
		switch {
		case w.queued:
		case w.failing && now.Sub(w.rendered) >= time.Second, w.dirty && !now.Before(earliest):
			if w.dirty, w.rendered, w.queued = false, now, w.Pace > pace; w.queued {
				h.costly = append(h.costly, w)
				signal(h.wakeCostly)
			} else {
				due = append(due, w)
			}
		case w.dirty && earliest.Before(next):
			next = earliest
		}
	}
	return due, next
}

func (f Fragment) touchedBy(changes map[string]plant.Subject) bool {
	if f.Links != nil {
		return changes[""]&f.Subjects != 0 || slices.ContainsFunc(f.Links, func(link string) bool { return changes[link]&f.Subjects != 0 })
	}
	for _, subjects := range changes {
		if subjects&f.Subjects != 0 {
			return true
		}
	}
	return false
}

func (h *Hub) render(ctx context.Context, w *watched) {
	done := h.TakeTurn()
	html, err := w.draw(ctx, len(w.html))
	done()
	h.mu.Lock()
	defer h.mu.Unlock()
	if w.queued && w.dirty {
		signal(h.wake)
	}
	w.queued = false
	if err != nil && !w.failing && ctx.Err() == nil {
		h.log.Error("a live page cannot be rendered", "fragment", w.Key, "reason", err)
	}
	if w.failing = err != nil; w.failing || w.version > 0 && bytes.Equal(html, w.html) {
		return
	}
	w.html = html
	w.version++
	for v := range w.viewers {
		signal(v.wake)
	}
}

func (h *Hub) beat() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for v := range h.viewers {
		v.beat = true
		signal(v.wake)
	}
}

// Viewers is how many pages are open.
func (h *Hub) Viewers() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.viewers)
}

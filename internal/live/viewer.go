package live

import (
	"bytes"
	"context"
	"fmt"
)

// draw keeps a fault in one template from ending the process, and with it every link.
func (f Fragment) draw(ctx context.Context, lastSize int) (html []byte, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal fault: %v", fault)
		}
	}()
	ctx, cancel := context.WithTimeout(ctx, renderTimeout)
	defer cancel()
	var buffer bytes.Buffer
	buffer.Grow(lastSize + lastSize/16)
	err = f.Render(ctx, &buffer)
	return buffer.Bytes(), err
}

// Viewer is one open page. Nothing queues up for it: when it comes for more,
// it gets the latest state of what has changed.
type Viewer struct {
	hub  *Hub
	wake chan struct{}
	seen map[*watched]int // the version that it has; guarded by hub.mu, like beat
	beat bool
}

// Update is what a viewer should be sent next.
type Update struct {
	Fragments [][]byte // shared with other viewers: do not change them
	Beat      bool     // with these, all that the page shows is current
}

// Watch adds a viewer, whose first updates are the current state. Close it.
func (h *Hub) Watch(fragments []Fragment) *Viewer {
	v := &Viewer{hub: h, wake: make(chan struct{}, 1), seen: map[*watched]int{}, beat: true}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.viewers[v] = struct{}{}
	for _, f := range fragments {
		w := h.fragments[f.Key]
		if w == nil {
			w = &watched{Fragment: f, viewers: map[*Viewer]struct{}{}, dirty: true}
			h.fragments[f.Key] = w
			signal(h.wake)
		}
		w.viewers[v] = struct{}{}
		v.seen[w] = 0
	}
	signal(v.wake)
	return v
}

// Next waits for an update. One goroutine at a time may call it.
func (v *Viewer) Next(ctx context.Context) (Update, error) {
	for {
		select {
		case <-ctx.Done():
			return Update{}, ctx.Err()
		case <-v.wake:
		}
		if u := v.take(); u.Beat || len(u.Fragments) > 0 {
			return u, nil
		}
	}
}

func (v *Viewer) take() (u Update) {
	v.hub.mu.Lock()
	defer v.hub.mu.Unlock()
	current := true
	for w, version := range v.seen {
		if w.version != version {
			u.Fragments = append(u.Fragments, w.html)
			v.seen[w] = w.version
		}
		current = current && w.version > 0 && !w.failing
	}
	if current {
		u.Beat, v.beat = v.beat, false
	}
	return u
}

// Close forgets the viewer, and the fragments that it alone watched.
func (v *Viewer) Close() {
	v.hub.mu.Lock()
	defer v.hub.mu.Unlock()
	delete(v.hub.viewers, v)
	for w := range v.seen {
		if delete(w.viewers, v); len(w.viewers) == 0 {
			delete(v.hub.fragments, w.Key)
		}
	}
	clear(v.seen)
}

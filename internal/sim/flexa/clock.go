package flexa

import (
	"context"
	"maps"
	"slices"
	"time"
)

// settle lets a host start its second stream before the first event.
const settle = 100 * time.Millisecond

func (s *Server) run(ctx context.Context, speed float64) {
	ticker := time.NewTicker(10 * time.Millisecond)
	defer ticker.Stop()
	var due time.Time // of the next simulated second; zero while nobody listens
	second := time.Duration(float64(time.Second) / speed)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if !s.listened() {
			due = time.Time{}
			continue
		}
		now := time.Now()
		if due.IsZero() {
			due = now.Add(settle)
		} else if now.Sub(due) > time.Second {
			due = now // time lost to a slow client is not made up
		}
		for !due.After(now) && s.listened() {
			s.step()
			due = due.Add(second)
		}
	}
}

func (s *Server) listened() bool {
	s.sending.Lock()
	defer s.sending.Unlock()
	return slices.ContainsFunc(s.connected(), (*client).subscribed)
}

// step runs one simulated second. The totals follow the write, so a test never
// waits for what has not been sent.
func (s *Server) step() {
	s.sending.Lock()
	defer s.sending.Unlock()
	clients := s.connected()
	if !slices.ContainsFunc(clients, (*client).subscribed) {
		return
	}
	events := s.line.step(time.Now())
	for _, c := range clients {
		c.deliver(events)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.totals, s.done = maps.Clone(s.line.totals), s.line.done()
}

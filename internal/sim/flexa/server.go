// Package flexa simulates a Fuji Flexa Line Monitor server and the line behind
// it: a CP643 that reports by machine, then an NXT that reports by machine and
// by module. It shares no code with the host, so a misreading shows.
package flexa

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"sync"
)

// Options configures a Server. The zero value works.
type Options struct {
	Listen string  // default 127.0.0.1:0
	Seed   uint64  // the same seed gives the same production
	Speed  float64 // simulated seconds per second; default 1, up to 1e4
	Panels int     // if > 0, idle after this many, those on the line at the start included
	Log    *slog.Logger
}

// Server is a running simulator. Its methods are safe for concurrent use.
type Server struct {
	listener net.Listener
	log      *slog.Logger
	cancel   context.CancelFunc
	running  sync.WaitGroup

	// sending orders replies and events, and guards the line and the streams.
	// It is apart from mu so that a slow client holds up only the line.
	sending sync.Mutex
	line    *line

	mu       sync.Mutex
	clients  []*client
	faults   []string
	received []string
	totals   map[string]total
	closed   bool
	done     bool
}

// Start listens. The line stands until a client asks for events.
func Start(o Options) (*Server, error) {
	speed := cmp.Or(o.Speed, 1)
	if err := checkSpeed(speed); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", cmp.Or(o.Listen, "127.0.0.1:0"))
	if err != nil {
		return nil, fmt.Errorf("flexa: %w", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	s := &Server{
		listener: listener,
		log:      cmp.Or(o.Log, slog.New(slog.DiscardHandler)),
		cancel:   cancel,
		line:     newLine(o.Seed, o.Panels),
	}
	s.running.Go(s.accept)
	s.running.Go(func() { s.run(ctx, speed) })
	return s, nil
}

func checkSpeed(speed float64) error {
	if !(speed > 0 && speed <= 1e4) {
		return fmt.Errorf("flexa: speed %v must be above 0 and at most 10000", speed)
	}
	return nil
}

// Addr is the address to dial.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Close stops the server and waits for its goroutines. A repeat does nothing.
func (s *Server) Close() error {
	s.mu.Lock()
	again := s.closed
	s.closed = true
	s.mu.Unlock()
	if again {
		return nil
	}
	s.cancel()
	err := s.listener.Close()
	s.Drop()
	s.running.Wait()
	return err
}

// Drop cuts every client, as a network failure would.
func (s *Server) Drop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.clients {
		c.conn.Close()
	}
	s.clients = nil
}

// Faults lists what hosts sent that the manual does not allow.
func (s *Server) Faults() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.faults)
}

// Received lists the latest commands, without their NUL.
func (s *Server) Received() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.received)
}

// Output is what a machine has finished and sent, without pass-mode panels or
// skipped boards.
func (s *Server) Output(machine string) (panels, boards int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.totals[machine].panels, s.totals[machine].boards
}

// Picks sums the PickupCount a machine has sent, each fact once.
func (s *Server) Picks(machine string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.totals[machine].picks
}

// Done reports whether all of Options.Panels are through and written.
func (s *Server) Done() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.done
}

func (s *Server) fault(text string) {
	s.log.Warn("flexa simulator: host fault", "fault", text)
	s.record(&s.faults, text)
}

// record forgets the oldest entry, because a demo is probed for weeks.
func (s *Server) record(list *[]string, text string) {
	const kept = 10000
	s.mu.Lock()
	defer s.mu.Unlock()
	*list = append(*list, text)
	if len(*list) > kept {
		*list = (*list)[1:]
	}
}

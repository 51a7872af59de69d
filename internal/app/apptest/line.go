package apptest

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/sim/demo"
	"linewatch/internal/sim/nexim"
)

// RunLine starts a simulated line behind the link, with its reels registered as it fetches them.
// change may alter each entry first.
func (n *Nexim) RunLine(o nexim.Options, change func(*plant.ReelEntry)) *nexim.Line {
	t := n.t
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	o.Trace, o.Stores = true, func(reels []nexim.Reel) {
		entries := demo.Entries(reels)
		for i := 0; change != nil && i < len(entries); i++ {
			change(&entries[i])
		}
		n.Stock(ctx, entries)
	}
	line, err := nexim.NewLine(o)
	if err != nil {
		t.Fatal(err)
	}
	ended := make(chan error)
	go func() { ended <- line.Run(ctx, n.Sim) }()
	t.Cleanup(func() {
		cancel()
		if err := <-ended; err != nil && !errors.Is(err, net.ErrClosed) {
			t.Error(err)
		}
	})
	return line
}

// Stock registers reels for simulated stores, which wait while the server is stopped.
func (s *Server) Stock(ctx context.Context, entries []plant.ReelEntry) {
	for ctx.Err() == nil {
		if err := s.supply.Load().Stock(ctx, "stores", entries); err == nil {
			return
		} else if _, refused := errors.AsType[plant.Invalid](err); refused {
			s.t.Error(err)
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// Register adds reels, each given as its JSON, through the API.
func (s *Server) Register(reels ...string) {
	s.t.Helper()
	for _, reel := range reels {
		if r := s.Do(plant.Supervisor, "POST", "/api/v1/reels", reel); r.Status != 201 {
			s.t.Fatalf("%d %s", r.Status, r.Body)
		}
	}
}

// Expect fails the test unless a reply is this text, with | for a tab and ~ for a CR, after its name and SeqID.
func Expect(t *testing.T, reply, want string) {
	t.Helper()
	if got := strings.NewReplacer("\t", "|", "\r", "~").Replace(strings.SplitN(reply, "\t", 3)[2]); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

// Output counts all that a machine has made.
func (s *Server) Output(machine plant.MachineID) (sum plant.Output) {
	s.t.Helper()
	jobs, err := s.Store.Output(s.t.Context(), machine, plant.Always)
	if err != nil {
		s.t.Fatal(err)
	}
	for _, j := range jobs {
		sum.Panels, sum.Boards = sum.Panels+j.Panels, sum.Boards+j.Boards
	}
	return sum
}

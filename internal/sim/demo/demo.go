// Package demo is a simulated plant: machines on loopback ports, and the
// configuration that connects Linewatch to them like to real ones.
package demo

import (
	"context"
	"fmt"
	"log/slog"
	"sync"

	"linewatch/internal/sim/nexim"
)

const freePort = "127.0.0.1:0"

// Plant is a running set of simulators.
type Plant struct {
	Lines string // the [[line]] tables of a configuration

	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start runs the simulators until Close.
func Start(seed uint64, speed float64, log *slog.Logger) (*Plant, error) {
	line, err := nexim.NewLine(nexim.Options{Seed: seed, Speed: speed})
	if err != nil {
		return nil, err
	}
	server, err := nexim.Listen(freePort, log)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	p := &Plant{stop: stop, Lines: fmt.Sprintf(`
[[line]]
id   = "smt1"
name = "SMT 1"

  [[line.link]]
  id       = "nxt"
  protocol = "nexim"
  address  = %q
`, server.Addr())}
	p.running.Go(func() {
		defer server.Close()
		if err := line.Run(ctx, server); err != nil {
			log.Error("the simulated line has stopped", "reason", err)
		}
	})
	return p, nil
}

// Close stops the simulators and waits for them.
func (p *Plant) Close() {
	p.stop()
	p.running.Wait()
}

// Package demo is a simulated plant: machines on loopback ports, and the
// configuration that connects Linewatch to them like to real ones.
package demo

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"sync"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/sim/dbmatik"
	"linewatch/internal/sim/flexa"
	"linewatch/internal/sim/nexim"
	"linewatch/internal/sim/oven"
	"linewatch/internal/sim/tcmx"
)

const freePort = "127.0.0.1:0"

// ovenPace makes the oven faster than the rest: nobody watches a demo for an hour's bake.
const ovenPace = 10

// warnAhead is in simulated time.
const warnAhead = 4 * time.Minute

// Plant is a running set of simulators.
type Plant struct {
	Lines string // the [[line]] tables of a configuration
	// Stores enters the reels that the simulated operators fetch into the register. Set it before a host connects.
	Stores func([]plant.ReelEntry) error

	seed    uint64
	speed   float64
	started time.Time
	log     *slog.Logger
	life    context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	open    []io.Closer
}

// Start runs the simulators until Close.
func Start(seed uint64, speed float64, log *slog.Logger) (*Plant, error) {
	p := &Plant{seed: seed, speed: speed, started: time.Now(), log: log}
	p.life, p.stop = context.WithCancel(context.Background())
	for _, start := range []func() error{
		p.line("smt1", "SMT 1"), p.placers, p.oven,
		p.line("cards", "Card modules"), p.assembly,
		p.line("smt2", "SMT 2"), p.olderPlacers, p.shortages,
	} {
		if err := start(); err != nil {
			p.Close()
			return nil, err
		}
	}
	return p, nil
}

func (p *Plant) line(id, name string) func() error {
	return func() error {
		p.Lines += fmt.Sprintf("\n[[line]]\nid   = %q\nname = %q\n", id, name)
		return nil
	}
}

func (p *Plant) link(id, protocol, keys string, args ...any) {
	p.Lines += fmt.Sprintf("\n[[line.link]]\nid = %q\nprotocol = %q\n", id, protocol) + fmt.Sprintf(keys+"\n", args...)
}

func (p *Plant) placers() error {
	line, err := nexim.NewLine(nexim.Options{Seed: p.seed, Speed: p.speed, Stores: p.deliver})
	if err != nil {
		return err
	}
	server, err := nexim.Listen(freePort, p.log)
	if err != nil {
		return err
	}
	p.open = append(p.open, server)
	p.link("nxt", "nexim", "address = %q\nverify = \"enforce\"\nparts_out_warning = %q", server.Addr(), time.Duration(float64(warnAhead)/p.speed).Truncate(time.Second))
	p.running.Go(func() {
		if err := line.Run(p.life, server); err != nil {
			p.log.Error("the simulated line has stopped", "reason", err)
		}
	})
	return nil
}

// Entries is what the stores would register of these reels.
func Entries(reels []nexim.Reel) []plant.ReelEntry {
	entries := make([]plant.ReelEntry, len(reels))
	for i, r := range reels {
		entries[i] = plant.ReelEntry{Feeder: r.Feeder, ReelLabel: plant.ReelLabel{
			ID: r.ID, Part: r.Part, Quantity: r.Quantity, Vendor: r.Vendor, Lot: r.Lot, DateCode: r.DateCode, Moisture: plant.MoistureLevel(r.Moisture),
		}}
	}
	return entries
}

func (p *Plant) deliver(reels []nexim.Reel) {
	if err := p.Stores(Entries(reels)); err != nil && p.life.Err() == nil {
		p.log.Warn("the simulated stores could not register a reel", "reason", err)
	}
}

func (p *Plant) oven() error {
	tool, err := oven.Start(oven.Options{Listen: freePort, Seed: p.seed, Speed: min(p.speed*ovenPace, 1e4), Operator: true, Log: p.log})
	if err != nil {
		return err
	}
	p.open = append(p.open, tool)
	p.link("oven", "gem", "address = %q\nprofile = \"gp-oven\"\nsample_period = \"1s\"", tool.Addr())
	// Its operator sends the recipes to the library once there is a host.
	p.running.Go(func() {
		for !tool.Communicating() {
			select {
			case <-p.life.Done():
				return
			case <-time.After(20 * time.Millisecond):
			}
		}
		for name := range tool.Recipes() {
			if _, err := tool.UploadRecipe(name); err != nil && p.life.Err() == nil {
				p.log.Warn("the simulated oven could not send a recipe", "reason", err)
			}
		}
	})
	return nil
}

// hostPort finds a port that the host can take, for a machine that dials it before it is there.
func (p *Plant) hostPort() (string, error) {
	free, err := new(net.ListenConfig).Listen(p.life, "tcp", freePort)
	if err != nil {
		return "", err
	}
	return free.Addr().String(), free.Close()
}

func (p *Plant) olderPlacers() error {
	server, err := flexa.Start(flexa.Options{Listen: freePort, Seed: p.seed, Speed: p.speed, Log: p.log})
	if err != nil {
		return err
	}
	p.open = append(p.open, server)
	p.link("monitor", "flexa", "address = %q\nlapse = \"5m\"", server.Addr())
	return nil
}

func (p *Plant) shortages() error {
	host, err := p.hostPort()
	if err != nil {
		return err
	}
	machine, err := tcmx.Start(tcmx.Options{Dial: host, Seed: p.seed, Speed: p.speed, Auto: true, Patient: true, Log: p.log})
	if err != nil {
		return err
	}
	p.open = append(p.open, machine)
	p.link("tcm", "tcmx", "listen = %q\nchecksum = \"complement\"\nlapse = \"3m\"", host)
	return nil
}

func (p *Plant) assembly() error {
	host, err := p.hostPort()
	if err != nil {
		return err
	}
	line, err := dbmatik.Start(dbmatik.Options{Listen: freePort, Events: host, Seed: p.seed, Speed: p.speed, Operator: true, Log: p.log})
	if err != nil {
		return err
	}
	p.open = append(p.open, line)
	p.link("bio", "dbmatik", "name = \"Assembly\"\naddress = %q\nlisten = %q\nvariables = []\nsample_period = \"5s\"", line.Addr(), host)
	return nil
}

// Close stops the simulators and waits for them.
func (p *Plant) Close() {
	p.stop()
	p.running.Wait()
	for _, simulator := range p.open {
		_ = simulator.Close() // nothing is left that could use the error
	}
}

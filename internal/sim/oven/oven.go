// Package oven simulates the equipment side of a GP five-zone SECS/GEM oven,
// over HSMS or SECS-I. It bakes lots, has an operator's panel for tests and
// keeps a list of the host's mistakes. It shares no code with the GEM host, so
// that one misreading of the manual cannot hide in both.
package oven

import (
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"sync"
	"time"
)

const (
	model    = "GOLH-710PXAWS" // MDLN
	revision = "1.0.0"         // SOFTREV

	maxRemembered = 5000 // entries of Received and of Faults
	tick          = 250 * time.Millisecond
)

// Oven is a running simulator. Its methods may be called concurrently.
type Oven struct {
	opts     Options
	listener net.Listener // nil unless passive
	ctx      context.Context
	stop     context.CancelFunc
	close    func() error // powerDown, once
	running  sync.WaitGroup
	started  time.Time
	now      func() time.Time // for its clock

	// mu guards all below and the connection's queues. It is never held while waiting.
	mu          sync.Mutex
	host        *connection // nil while nobody is connected
	systemBytes uint32
	received    []string
	faults      []string

	control, previousControl controlState
	constants                map[uint32]float64
	clockOffset              time.Duration
	collection               collection
	traces                   map[uint32]*trace
	alarms                   alarms
	recipes                  map[string][]float64
	display                  string
	last                     lastChange
	process                  process
	operator                 *operator // nil without Options.Operator
	history                  *history  // nil in the present
}

// Start powers an oven up. Close it when done.
func Start(opts Options) (*Oven, error) {
	opts = opts.withDefaults()
	if err := opts.check(); err != nil {
		return nil, err
	}
	o := newOven(opts)
	if opts.Listen != "" {
		var err error
		if o.listener, err = net.Listen("tcp", opts.Listen); err != nil {
			return nil, err
		}
	}
	o.ctx, o.stop = context.WithCancel(context.Background())
	o.close = sync.OnceValue(o.powerDown)
	o.running.Go(o.serve)
	o.running.Go(o.keepTime)
	return o, nil
}

func newOven(opts Options) *Oven {
	o := &Oven{
		opts:            opts,
		started:         time.Now(),
		now:             time.Now,
		control:         controlState(opts.Control),
		previousControl: equipmentOffline,
		constants:       powerUpConstants(controlState(opts.Control)),
		collection:      newCollection(),
		traces:          map[uint32]*trace{},
		alarms:          newAlarms(),
		recipes:         factoryRecipes(opts.Stepped),
		process:         newProcess(opts.Seed),
	}
	if opts.Operator {
		o.beginShift()
	}
	return o
}

// Addr is the address that the oven listens at, and empty if it is not passive.
func (o *Oven) Addr() string {
	if o.listener == nil {
		return ""
	}
	return o.listener.Addr().String()
}

// Close powers the oven down and waits for its goroutines. It may be repeated.
func (o *Oven) Close() error { return o.close() }

func (o *Oven) powerDown() error {
	o.stop()
	var err error
	if o.listener != nil {
		err = o.listener.Close()
	}
	o.running.Wait()
	if o.opts.Conn != nil {
		err = o.opts.Conn.Close()
	}
	return err
}

// Drop cuts the connection. Reports, traces and enabled alarms stay as they are.
// A serial line stays open, and communication is established anew on it.
func (o *Oven) Drop() {
	defer o.lock()()
	if o.host != nil {
		o.hangUp(o.host)
	}
}

// Communicating reports whether S1F13 has succeeded on the present connection.
func (o *Oven) Communicating() bool {
	defer o.lock()()
	return o.communicating()
}

// Recipes returns a copy of the library.
func (o *Oven) Recipes() map[string][]float64 {
	defer o.lock()()
	library := maps.Clone(o.recipes)
	for name, values := range library {
		library[name] = slices.Clone(values)
	}
	return library
}

// Display is the host's terminal message, until the operator recognises it.
func (o *Oven) Display() string {
	defer o.lock()()
	return o.display
}

// Constant is an equipment constant's value, and 0 for an unknown one.
func (o *Oven) Constant(id uint32) float64 {
	defer o.lock()()
	return o.constants[id]
}

// ClockOffset is how far S2F31 has put the oven's clock ahead of the computer's.
func (o *Oven) ClockOffset() time.Duration {
	defer o.lock()()
	return o.clockOffset
}

// Received names the host's newest 5000 primary messages in order, as "S2F41".
func (o *Oven) Received() []string {
	defer o.lock()()
	return slices.Clone(o.received)
}

// Faults lists the host's breaches of the protocol. A well-formed request that
// the oven refuses is none.
func (o *Oven) Faults() []string {
	defer o.lock()()
	return slices.Clone(o.faults)
}

func (o *Oven) fault(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	o.opts.Log.Warn("host fault", "fault", text)
	o.faults = remember(o.faults, text)
}

func remember(entries []string, entry string) []string {
	entries = append(entries, entry)
	return entries[max(0, len(entries)-maxRemembered):]
}

// lock also brings the simulation up to the present, so that a reading never
// depends on when the last tick was.
func (o *Oven) lock() (unlock func()) {
	o.mu.Lock()
	o.runUntil(int64(time.Since(o.started).Seconds() * o.opts.Speed))
	return o.mu.Unlock
}

func (o *Oven) runUntil(second int64) {
	for o.process.now < second {
		o.process.step()
		if o.operator != nil {
			o.operate()
		}
	}
}

func (o *Oven) keepTime() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-o.ctx.Done():
			return
		case now := <-ticker.C:
			unlock := o.lock()
			if o.operator != nil {
				o.readDisplay(now)
			}
			unlock()
		}
	}
}

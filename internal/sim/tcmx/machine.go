// Package tcmx simulates a TCM-X mounter's component shortage output: it dials
// the host and sends one record at a time until each is acknowledged. It shares
// no code with the host, so a misreading shows.
package tcmx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"sync"
	"time"
)

const capacity = 64 // records, the one being sent included

// Options configures a Machine.
type Options struct {
	Dial     string // the host's address; required
	Seed     uint64
	Speed    float64       // simulated seconds per second; default 1
	Checksum string        // "complement" (default), "sum" or "none"
	Timer    time.Duration // wall time allowed for an answer; default 5 s
	Auto     bool          // raise shortages unasked
	Patient  bool          // Auto waits for the first host, which then gets no old time stamp
	Log      *slog.Logger
}

func (o Options) settled() (Options, error) {
	o.Speed = cmp.Or(o.Speed, 1)
	o.Checksum = cmp.Or(o.Checksum, "complement")
	o.Timer = cmp.Or(o.Timer, 5*time.Second)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if checksums[o.Checksum] == nil {
		return o, fmt.Errorf("tcmx: unknown checksum %q", o.Checksum)
	}
	if o.Speed < 0 || o.Timer < 0 {
		return o, errors.New("tcmx: speed and timer cannot be negative")
	}
	return o, nil
}

// Machine is a running simulator. Its methods are safe for concurrent use.
type Machine struct {
	options Options
	cancel  context.CancelFunc
	running sync.WaitGroup
	wake    chan struct{}

	mu           sync.Mutex
	queue        [][]byte
	faults       []string
	acknowledged int
	connected    bool
	closed       bool
}

// Start returns at once; the host need not be listening yet.
func Start(o Options) (*Machine, error) {
	if _, _, err := net.SplitHostPort(o.Dial); err != nil {
		return nil, fmt.Errorf("tcmx: host to dial: %w", err)
	}
	o, err := o.settled()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	m := &Machine{options: o, cancel: cancel, wake: make(chan struct{}, 1)}
	m.running.Go(func() { m.dial(ctx) })
	if o.Auto {
		m.running.Go(func() { m.runShort(ctx) })
	}
	return m, nil
}

// Close hangs up and waits for the machine's goroutines.
func (m *Machine) Close() error {
	m.locked(func() { m.closed = true })
	m.cancel()
	m.running.Wait()
	return nil
}

// Connected reports whether the host has taken the call.
func (m *Machine) Connected() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.connected
}

// Faults lists the answers that a host missed or sent unasked.
func (m *Machine) Faults() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.faults)
}

// Acknowledged counts the records the host has accepted.
func (m *Machine) Acknowledged() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.acknowledged
}

// Report queues a record. It fails if a field does not fit or the queue is full.
func (m *Machine) Report(s Shortage) error {
	record, err := s.record(time.Now(), m.options.Checksum)
	if err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.closed {
		return errors.New("tcmx: the machine is off")
	}
	if len(m.queue) == capacity {
		return errors.New("tcmx: the queue is full")
	}
	m.queue = append(m.queue, record)
	select {
	case m.wake <- struct{}{}:
	default:
	}
	return nil
}

func (m *Machine) locked(change func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	change()
}

func (m *Machine) fault(text string) {
	m.options.Log.Warn("tcmx simulator: host fault", "fault", text)
	m.locked(func() { m.faults = append(m.faults, text) })
}

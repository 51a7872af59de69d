package link

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"linewatch/internal/plant"
)

// The pause before a new attempt doubles from firstPause to longestPause, and
// starts over after a connection that lasted.
const (
	firstPause   = 250 * time.Millisecond
	longestPause = 5 * time.Second
)

// Config is one configured link.
type Config struct {
	ID       string
	Line     string
	Protocol string
	Driver   Driver
	Ignore   []string // machines that count on another link; their messages are kept, and have no effect

	Timed       func(time.Duration)  // told how long each reply waited for the store; may be nil
	ClockOffset func() time.Duration // lets a test set the clock; may be nil
}

// Runner keeps one link connected, and knows its health.
type Runner struct {
	Config
	store    Store
	patience time.Duration
	publish  func(plant.Change)
	log      *slog.Logger
	clock    clock

	mu     sync.Mutex
	sender Sender // nil while down
	health plant.LinkHealth
}

// NewRunner returns a link that is down until Run connects it. A reply waits
// for the store no longer than patience. publish is told when the health changes.
func NewRunner(c Config, store Store, patience time.Duration, publish func(plant.Change), log *slog.Logger) *Runner {
	return &Runner{
		Config: c, clock: clock{offset: c.ClockOffset}, store: store, patience: patience, publish: publish, log: log.With("link", c.ID),
		health: plant.LinkHealth{Since: time.Now(), Reason: "connecting"},
	}
}

// Run connects, and reconnects, until ctx ends.
func (r *Runner) Run(ctx context.Context) {
	for pause := firstPause; ctx.Err() == nil; pause = min(2*pause, longestPause) {
		if lasted := r.connect(ctx); lasted > longestPause {
			pause = firstPause
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// connect serves one connection, and returns how long the link was up.
func (r *Runner) connect(ctx context.Context) (lasted time.Duration) {
	port := &Port{Log: r.log, runner: r}
	err := r.drive(ctx, port)
	if ctx.Err() != nil {
		err = errors.New("the server is shutting down")
	}
	if health := r.Health(); health.Connected {
		lasted = time.Since(health.Since)
	}
	if port.lastHeard.Load() != 0 {
		port.Record(port.gap(err)).Stored()
	}
	r.setHealth(nil, fmt.Sprint(err))
	return lasted
}

// drive keeps a fault in one protocol from taking the other links down.
func (r *Runner) drive(ctx context.Context, port *Port) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			r.log.Error("fault in the protocol", "fault", fault, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal fault: %v", fault)
		}
	}()
	return r.Driver.Run(ctx, port)
}

func (r *Runner) setHealth(sender Sender, reason string) {
	r.changeHealth(func(h *plant.LinkHealth) {
		if h.Connected != (sender != nil) {
			h.Since = time.Now()
		}
		if r.sender, h.Connected, h.Reason = sender, sender != nil, reason; !h.Connected {
			h.Warning = ""
		}
	})
}

// changeHealth runs change with the lock held, and tells of the difference.
func (r *Runner) changeHealth(change func(*plant.LinkHealth)) {
	r.mu.Lock()
	before := r.health
	change(&r.health)
	now := r.health
	r.mu.Unlock()
	switch {
	case now == before:
		return
	case now.Warning != before.Warning && now.Warning != "":
		r.log.Warn("link impaired", "warning", now.Warning)
	case now.Connected:
		r.log.Info("link up", "endpoint", r.Driver.Endpoint())
	default:
		r.log.Warn("link down", "endpoint", r.Driver.Endpoint(), "reason", now.Reason)
	}
	r.publish(plant.Change{Link: r.ID, Subjects: plant.SubjectLinks})
}

// Health returns whether the link works now.
func (r *Runner) Health() plant.LinkHealth {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.health
}

// Connection returns the connection that is up now. An order given to it never
// goes out on a later one. While the link is down, it sends nothing.
func (r *Runner) Connection() Sender {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.sender == nil {
		return down(r.health.Reason)
	}
	return r.sender
}

type down string

func (reason down) Send(context.Context, plant.Order) plant.Outcome {
	return plant.Outcome{Status: plant.NotSent, Detail: "The link is down: " + string(reason) + "."}
}

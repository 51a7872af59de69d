// Package linktest runs a protocol's driver for a test, and keeps what it reports.
package linktest

import (
	"context"
	"flag"
	"log/slog"
	"net"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"linewatch/internal/charset"
	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

// Patience is how long a test waits for something that should happen at once.
const Patience = 30 * time.Second

// Eventually waits until done is true, and fails the test if it never is.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Logger writes to the test's log.
func Logger(t testing.TB) *slog.Logger { return slog.New(slog.NewTextHandler(t.Output(), nil)) }

// Listen returns a listener on a free loopback port.
func Listen(t testing.TB) net.Listener {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

// FreeAddress returns a loopback address at which nothing listens.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener := Listen(t)
	defer listener.Close()
	return listener.Addr().String()
}

// Configure makes a driver from the keys of a link, in UTC. The link is called "test".
func Configure(protocol link.Protocol, keys string) (link.Driver, error) {
	file, err := settings.Parse("test.toml", []byte(keys))
	if err != nil {
		return nil, err
	}
	encoding, err := charset.Lookup(file.String("encoding", "utf-8"))
	if err != nil {
		return nil, err
	}
	return protocol.Configure(file.Table, link.Site{Link: "test", Zone: time.UTC, Charset: encoding}), file.Err()
}

// Link is a running link with a store that a test controls.
type Link struct {
	*link.Runner
	Stop func() // ends the link and waits for it

	t       testing.TB
	mu      sync.Mutex
	reports []plant.Report
	held    []chan error
	holding bool
	failure error
}

// Start runs a link until the test ends.
func Start(t testing.TB, protocol link.Protocol, keys string) *Link {
	t.Helper()
	driver, err := Configure(protocol, keys)
	if err != nil {
		t.Fatal(err)
	}
	l := &Link{t: t}
	l.Runner = link.NewRunner(link.Config{ID: "test", Protocol: protocol.Name, Driver: driver}, l, Patience, func(plant.Change) {}, Logger(t))
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { l.Run(ctx) })
	l.Stop = func() {
		cancel()
		l.Release()
		running.Wait()
	}
	t.Cleanup(l.Stop)
	return l
}

// Record implements link.Store.
func (l *Link) Record(report plant.Report) <-chan error {
	l.Note(report)
	l.mu.Lock()
	defer l.mu.Unlock()
	done := make(chan error, 1)
	if l.holding {
		l.held = append(l.held, done)
	} else {
		done <- l.failure
	}
	return done
}

// Note implements link.Store.
func (l *Link) Note(report plant.Report) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.reports = append(l.reports, report)
}

// RecipeVersion implements link.Store, with an empty library.
func (l *Link) RecipeVersion(context.Context, string, string, int) (plant.RecipeVersion, error) {
	return plant.RecipeVersion{}, plant.ErrNotFound
}

// Hold keeps commits from finishing until Release.
func (l *Link) Hold() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.holding = true
}

// Release finishes the commits that were held.
func (l *Link) Release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, done := range l.held {
		done <- l.failure
	}
	l.holding, l.held = false, nil
}

// Fail makes every commit end with err.
func (l *Link) Fail(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.failure = err
}

// Reports returns all that the link has reported, in order.
func (l *Link) Reports() []plant.Report {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.reports)
}

// Received returns the reports of messages from the machine.
func (l *Link) Received() []plant.Report {
	return slices.DeleteFunc(l.Reports(), func(r plant.Report) bool { return r.Direction != plant.In })
}

// WaitUp waits until the link is connected.
func (l *Link) WaitUp() {
	l.t.Helper()
	Eventually(l.t, "the link to come up", func() bool { return l.Health().Connected })
}

// Events returns the events of one type that a link has reported, in order.
func Events[E plant.Event](l *Link) []E {
	var events []E
	for _, report := range l.Reports() {
		for _, event := range report.Events {
			if e, ok := event.(E); ok {
				events = append(events, e)
			}
		}
	}
	return events
}

// Main runs a package's tests with a fixed seed for its property tests.
// -rapid.seed on the command line explores another.
func Main(m *testing.M) {
	if seed := flag.Lookup("rapid.seed"); seed != nil {
		_ = seed.Value.Set("1")
		_ = flag.Set("rapid.nofailfile", "true")
	}
	os.Exit(m.Run())
}

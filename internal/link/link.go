// Package link is what a protocol package implements, and its supervision:
// reconnecting, health, and the way from a message to the store.
package link

import (
	"context"
	"time"

	"linewatch/internal/charset"
	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

// Protocol makes drivers of one kind.
type Protocol struct {
	Name string // the value of "protocol" in the configuration
	// Configure reads a link's own keys and notes mistakes in the table.
	// It opens no connection.
	Configure func(*settings.Table, Site) Driver
	// Bank is that of its drivers' plant.Abilities, for a hub, which has no drivers.
	Bank func(plant.Position) plant.Bank
}

// Site is what every driver is told about its link.
type Site struct {
	Link    string
	Zone    *time.Location // machines keep local time
	Charset charset.Charset
}

// Driver is the host side of one link. Run is never called twice at once; the
// other methods may be called at any time.
type Driver interface {
	// Run makes one connection and serves it. It calls port.Up once machines
	// report, and returns why the connection ended, in words for an engineer.
	// By then it has closed what it opened, and its goroutines are done.
	Run(ctx context.Context, port *Port) error
	// Probe tries the connection without asking for any event, and says what answered.
	Probe(ctx context.Context) (string, error)
	// Check refuses, with a plant.Invalid, a command that the wire cannot carry.
	Check(plant.Machine, plant.Command) error
	// Explain names the fields of a stored message, as far as it can be read.
	Explain(plant.Message) []plant.Field
	Abilities() plant.Abilities
	Endpoint() string
}

// Sender sends orders over one connection.
type Sender interface {
	// Send writes the order at most once and waits for the answer, until the
	// protocol's time-out, the end of the connection or the end of ctx.
	Send(ctx context.Context, order plant.Order) plant.Outcome
}

// Deaf is the Sender of a machine that takes no commands.
type Deaf struct{}

// Send implements Sender.
func (Deaf) Send(context.Context, plant.Order) plant.Outcome {
	return plant.Outcome{Status: plant.NotSent, Detail: "The machine takes no commands."}
}

// Discoverer is a Driver that can describe an unknown machine.
type Discoverer interface {
	// Discover drafts a profile from the machine's own lists, and changes nothing there.
	Discover(ctx context.Context) (string, error)
}

// Store is the store as a link sees it. Reports are stored in the order of
// the calls to Record and Note, and neither blocks.
type Store interface {
	// Record commits a report. The channel gets one value: nil once it is on disk.
	Record(plant.Report) <-chan error
	// Note stores a report that nobody waits for, with the next commit.
	Note(plant.Report)
	// RecipeVersion returns a version from the library, the latest for 0, or plant.ErrNotFound.
	RecipeVersion(ctx context.Context, family, name string, number int) (plant.RecipeVersion, error)
}

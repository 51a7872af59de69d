package dbmatik

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"
)

const (
	minSpeed = 1e-6
	maxSpeed = 1e4
)

// Options describes a line. Only Events is required.
type Options struct {
	Listen      string // the command channel; default "127.0.0.1:0"
	Events      string // the host's event channel
	EquipmentID string // default "636-360"
	Seed        uint64
	Speed       float64 // simulated seconds per second; default 1

	Timeout, Watchdog time.Duration // wall time; default 5 s each

	Operator bool // a simulated operator runs lots, and modules break down
	Log      *slog.Logger
}

func (o Options) withDefaults() Options {
	o.Listen = cmp.Or(o.Listen, "127.0.0.1:0")
	o.EquipmentID = cmp.Or(o.EquipmentID, "636-360")
	o.Speed = cmp.Or(o.Speed, 1)
	o.Timeout, o.Watchdog = cmp.Or(o.Timeout, 5*time.Second), cmp.Or(o.Watchdog, 5*time.Second)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	return o
}

func (o Options) check() error {
	if _, _, err := net.SplitHostPort(o.Events); err != nil {
		return fmt.Errorf("the host's event channel: %w", err)
	}
	if o.Timeout < 0 || o.Watchdog < 0 {
		return errors.New("timeout and watchdog must not be negative")
	}
	return o.checkSpeed()
}

func (o Options) checkSpeed() error {
	if !within(o.Speed, minSpeed, maxSpeed) {
		return fmt.Errorf("speed is %v, want %v to %v", o.Speed, minSpeed, maxSpeed)
	}
	return nil
}

// within is false for NaN.
func within(v, low, high float64) bool { return v >= low && v <= high }

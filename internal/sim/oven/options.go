package oven

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"linewatch/internal/charset"
)

const (
	minSpeed    = 1e-6
	maxSpeed    = 1e4
	maxDeviceID = 1<<15 - 1
)

// Options describes an oven. Zero values give the defaults.
type Options struct {
	Listen string   // passive at this address; default "127.0.0.1:0"
	Dial   string   // or active, dialling a passive host
	Conn   net.Conn // or SECS-I over this line, which must honour deadlines; Close closes it
	SECS1  bool     // SECS-I over TCP instead of HSMS

	DeviceID     uint16        // a message for another device gets S9F1
	ReplyTimeout time.Duration // T3; default 45 s

	Seed         uint64
	Speed        float64 // simulated seconds per second; default 1. Traces and the clock keep wall time
	Control      int     // GemControlState at power-up, 1 to 5; default 5, on-line remote
	Stepped      bool    // the stepped recipe table instead of the five-zone one
	Charset      charset.Charset
	RefuseTraces bool // answer S2F23 with TIAACK 2
	Operator     bool // a simulated operator runs lots
	Log          *slog.Logger
}

func (o Options) withDefaults() Options {
	if o.Dial == "" && o.Conn == nil {
		o.Listen = cmp.Or(o.Listen, "127.0.0.1:0")
	}
	o.SECS1 = o.SECS1 || o.Conn != nil
	o.ReplyTimeout = cmp.Or(o.ReplyTimeout, 45*time.Second)
	o.Speed, o.Control = cmp.Or(o.Speed, 1), cmp.Or(o.Control, int(onlineRemote))
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	return o
}

func (o Options) check() error {
	switch {
	case o.Listen != "" && o.Dial != "", o.Conn != nil && o.Listen+o.Dial != "":
		return errors.New("give only one of Listen, Dial and Conn")
	case !within(o.Speed, minSpeed, maxSpeed):
		return fmt.Errorf("speed is %v, want %v to %v", o.Speed, minSpeed, maxSpeed)
	case o.Control < int(equipmentOffline) || o.Control > int(onlineRemote):
		return fmt.Errorf("control state is %d, want 1 to 5", o.Control)
	case o.DeviceID > maxDeviceID:
		return fmt.Errorf("device ID is %d, want at most %d", o.DeviceID, maxDeviceID)
	case o.ReplyTimeout < 0:
		return fmt.Errorf("reply timeout is %v, want more than 0", o.ReplyTimeout)
	}
	return nil
}

// within is false for NaN.
func within(v, low, high float64) bool { return v >= low && v <= high }

package nexim

import "maps"

// Ledger holds a line's own counts by machine name, to hold a host's against.
type Ledger map[string]Counts

// Counts is what one machine has done. Panels and Acknowledged depend on the
// host; the rest count what happened, whether or not a host heard of it.
type Counts struct {
	Panels       int // distinct panels of which the host acknowledged a completion with OK
	CheckedOut   int // panels that left the machine
	Alarms       int // raised
	StateChanges int
	Splices      int // reels changed, not those named after a feeder setup

	Acknowledged map[string]int // events answered with OK, by their name on the wire
}

func (c *Counts) note(event string, v verdict) {
	switch event {
	case "MCALARMON":
		c.Alarms++
	case "MCSTATECHANGE":
		c.StateChanges++
	}
	if v.acknowledged != "" {
		c.Acknowledged[v.acknowledged]++
	}
}

func (m *model) ledger() Ledger {
	ledger := Ledger{}
	for _, mc := range m.machines {
		counts := mc.counts
		counts.Acknowledged = maps.Clone(counts.Acknowledged)
		ledger[mc.Name] = counts
	}
	return ledger
}

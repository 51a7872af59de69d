// Package nexim is the host side of Fuji's Nexim Central Server Lite
// interface, version 2.5.100: tab-separated text in length-prefixed frames,
// over one TCP connection that the host opens.
package nexim

import (
	"slices"
	"strings"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

// Protocol is this package's entry in the list of protocols.
var Protocol = link.Protocol{Name: "nexim", Configure: configure, Bank: bankOf}

type driver struct {
	link.Site
	address      string
	machines     []string // as bytes; a single "" selects all
	skipEvents   []string
	replyTimeout time.Duration
	silence      time.Duration
	policy       plant.Policy
	refill       *layout // the form of PARTSREFILL that this site takes
}

func configure(t *settings.Table, site link.Site) link.Driver {
	d := &driver{
		Site:         site,
		address:      t.Address("address", ""),
		skipEvents:   t.Strings("skip_events"),
		replyTimeout: t.Duration("reply_timeout", 30*time.Second, 10*time.Millisecond, 10*time.Minute),
		// The server sends a keep-alive every 120 s: two of them, and its 30 s of grace.
		silence: t.Duration("silence_timeout", 270*time.Second, 10*time.Millisecond, 24*time.Hour),
		refill:  layouts["PARTSREFILL"],
	}
	if t.Bool("refill_feeder_id", false) {
		d.refill = refillWithFeeder
	}
	d.policy = plant.Policy{
		Verify:    plant.Verify(t.Choice("verify", "off", "warn", "enforce")),
		Supply:    plant.Supply(t.Choice("supply", "splicing", "alternates", "free")),
		WarnAhead: t.Duration("parts_out_warning", 0, 0, 24*time.Hour),
	}
	for _, needed := range []string{"FEEDERSETUP", "PGCHANGEII"} {
		if d.policy.Judges() && slices.Contains(d.skipEvents, needed) {
			t.Refuse("skip_events", "leaves out %s, without which nothing can be verified", needed)
		}
	}
	for _, name := range t.Strings("machines") {
		raw, err := d.wireText(name)
		if err != nil {
			t.Refuse("machines", "%q %v", name, err)
		}
		d.machines = append(d.machines, raw)
	}
	if len(d.machines) == 0 {
		d.machines = []string{""}
	}
	for _, name := range d.skipEvents {
		if !slices.Contains(selections[0], name) {
			t.Refuse("skip_events", "%q is not one of %s", name, strings.Join(selections[0], ", "))
		}
	}
	if len(d.selected(selections[len(selections)-1])) == 0 {
		t.Refuse("skip_events", "leaves no event to watch")
	}
	return d
}

func (d *driver) Endpoint() string { return d.address }

func (d *driver) Abilities() plant.Abilities {
	return plant.Abilities{
		Commands: []plant.CommandKind{plant.KindSlotStatus, plant.KindPartsRefill, plant.KindFeederList},
		Bank:     bankOf,
		Policy:   d.policy,
	}
}

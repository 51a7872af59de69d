// Package dbmatik takes the middleware's place for a db-matik assembly line:
// XML over two TCP channels. We dial for commands; the machine dials for events.
// It stops when we are late, so nothing here waits long for anything.
package dbmatik

import (
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

// Protocol is this package's entry in the list of protocols.
var Protocol = link.Protocol{Name: "dbmatik", Configure: configure}

type driver struct {
	link.Site
	envelopes
	address, listen    string
	equipment, machine string
	timeout            time.Duration // the machine's and ours, for an acknowledgement
	responseTimeout    time.Duration
	watchdogPeriod     time.Duration
	silence            time.Duration
	samplePeriod       time.Duration
	watchEvents        bool
	inlineProducts     bool
	lastModule         string
	polled             []string
	abilities          plant.Abilities

	commandSeq, seq atomic.Uint64
	known           knownVariables

	mu   sync.Mutex
	open []*request // waiting for a response, which may come on a later connection
}

// seqEpoch makes SeqID the seconds since then at start. That fits 32 bits, and keeps an
// answer to a message from before a restart apart from the commands after it.
var seqEpoch = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

var elementName = regexp.MustCompile(`^[A-Za-z_][\w.-]{0,63}$`)

func configure(t *settings.Table, site link.Site) link.Driver {
	duration := func(key string, fallback time.Duration) time.Duration {
		return t.Duration(key, fallback, 50*time.Millisecond, time.Hour)
	}
	taken := []string{cmd.String(), evt.String()}
	envelope := func(key string, usual name) name {
		text := t.String(key, usual.String())
		if !elementName.MatchString(text) || name(strings.Join(taken, "|")).is(text) {
			t.Refuse(key, "must be an XML name that no other message has")
		}
		taken = append(taken, text)
		return name(text)
	}
	d := &driver{
		Site: site, address: t.Address("address", ""), listen: t.Address("listen", ""), equipment: t.String("equipment_id", "636-360"),
		envelopes: envelopes{
			envelope("command_ack_name", usualEnvelopes.cmdAck), envelope("event_ack_name", usualEnvelopes.evtAck),
			envelope("watchdog_name", usualEnvelopes.watchdog), envelope("watchdog_ack_name", usualEnvelopes.watchdogAck),
		},
		timeout: duration("timeout", 5*time.Second), responseTimeout: duration("response_timeout", 30*time.Second),
		watchdogPeriod: duration("watchdog", 5*time.Second), silence: duration("silence_timeout", 30*time.Second),
		samplePeriod: duration("sample_period", 10*time.Second), watchEvents: t.Bool("watchdog_on_events", false),
		inlineProducts: t.Choice("product_xml", "text", "inline") == "inline", lastModule: t.String("last_module", "10804"),
		polled: []string{"0001", "0002", "0003"},
	}
	if t.Has("variables") {
		d.polled = t.Strings("variables")
	}
	d.machine = t.String("name", d.equipment)
	for key, text := range map[string]string{"equipment_id": d.equipment, "name": d.machine} {
		if err := d.checkText(text, maxName); err != nil || strings.TrimSpace(text) == "" {
			t.Refuse(key, "must be 1 to %d printable characters", maxName)
		}
	}
	d.seq.Store(uint64(max(time.Since(seqEpoch).Seconds(), 0)))
	d.abilities = d.describe()
	return d
}

func (d *driver) Abilities() plant.Abilities { return d.abilities }

func (d *driver) Endpoint() string { return d.address + ", events at " + d.listen }

func (d *driver) describe() plant.Abilities {
	changing := []plant.CommandKind{
		plant.KindRemoteCommand, plant.KindSetConstants, plant.KindRecipeUpload, plant.KindRecipeSelect, plant.KindRecipeRename,
		plant.KindLotCreate, plant.KindLotUpdate, plant.KindLotDelete, plant.KindSubstrateMap,
	}
	a := plant.Abilities{
		Commands: append([]plant.CommandKind{
			plant.KindControlState, plant.KindTerminalMessage, plant.KindQuery, plant.KindRecipeFetch, plant.KindRecipeList,
		}, changing...),
		RemoteOnly: changing, Actions: actions, ModuleActions: true, Dialogs: &dialogs, Recipes: &products,
		Controls: []plant.Choice{{Value: "remote", Label: "On-line remote"}, {Value: "local", Label: "On-line local"}, {Value: "offline", Label: "Off-line"}},
		Lots:     true, Items: true, Consumables: true, Operators: true, SamplePeriod: d.samplePeriod,
	}
	for _, q := range queries {
		a.Queries = append(a.Queries, q.Action)
	}
	return a
}

func (d *driver) whole() plant.Origin { return plant.Origin{Machine: d.machine} }

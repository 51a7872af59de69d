// Package flexa is a client of Fuji Flexa's Line Monitor Server. It only listens: no event is answered.
package flexa

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

// Protocol is this package's entry in the list of protocols.
var Protocol = link.Protocol{Name: "flexa", Configure: configure, Bank: bankOf}

// stream is the events by machine or by module, with its commands.
type stream struct{ choose, check, start, stop string }

var (
	byMachine = stream{"Selectevent", "GetSelectEvent", "ccevent", "ccstop"}
	byModule  = stream{"ModuleSelectevent", "GetModuleSelectEvent", "moduleevent", "modulestop"}
)

type driver struct {
	link.Site
	address          string
	streams          []stream
	machines, events []string // none: all
	probePeriod      time.Duration
	lapse            time.Duration
	configured       map[string]family

	mu       sync.Mutex
	families map[string]family // by nickname, as the server has shown
}

func configure(t *settings.Table, site link.Site) link.Driver {
	d := &driver{
		Site: site, address: t.Address("address", ""), machines: t.Strings("machines"), events: t.Strings("events"),
		streams:     map[string][]stream{"both": {byMachine, byModule}, "machine": {byMachine}, "module": {byModule}}[t.Choice("streams", "both", "machine", "module")],
		probePeriod: t.Duration("probe_period", 20*time.Second, 50*time.Millisecond, time.Hour),
		lapse:       t.Duration("lapse", 30*time.Minute, time.Second, 7*24*time.Hour),
		configured:  map[string]family{}, families: map[string]family{},
	}
	for _, name := range d.events {
		if _, listed := layouts[name]; !listed {
			t.Refuse("events", "%q is not an event in the manual", name)
		}
	}
	for _, name := range d.machines {
		if _, err := site.Charset.Encode(name); err != nil || name == "" || strings.ContainsFunc(name, func(r rune) bool { return r == '"' || unicode.IsControl(r) }) {
			t.Refuse("machines", "%q cannot be a nickname", name)
		}
	}
	for name, machineType := range t.Words("types") {
		if d.configured[name] = familyOfType(machineType); d.configured[name] == "" {
			t.Refuse("types", "%q is not a type in the manual, such as CP6, CP7, XP243, XPF, GPX or NXT", machineType)
		}
	}
	return d
}

func (d *driver) Abilities() plant.Abilities { return plant.Abilities{Bank: bankOf} }

func (d *driver) Endpoint() string { return d.address }

func (d *driver) Check(plant.Machine, plant.Command) error {
	return plant.Refuse("kind", "this machine takes no commands")
}

func (d *driver) wants(machine string) bool {
	return len(d.machines) == 0 || slices.Contains(d.machines, machine)
}

// maxNicknames bounds what is remembered of a confused server.
const maxNicknames = 1000

func (d *driver) learn(machine string, f family) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if f != "" && d.families[machine] != modular && len(d.families) < maxNicknames {
		d.families[machine] = f
	}
}

// familyOf needs no list for an event by module: only one family sends those.
func (d *driver) familyOf(e *event) family {
	if e.module != "" {
		return modular
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return cmp.Or(d.configured[e.machine], d.families[e.machine])
}

package plant

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// MachineID names a machine across the plant, and is safe in a URL.
type MachineID string

// NewMachineID joins a link's ID and the name that a machine gives itself.
// Bytes that are not safe in a URL become ~XX, so different names stay different.
func NewMachineID(link, name string) MachineID {
	var id strings.Builder
	id.WriteString(link + ".")
	for _, c := range []byte(name) {
		if c == '-' || c == '_' || '0' <= c && c <= '9' || 'A' <= c && c <= 'Z' || 'a' <= c && c <= 'z' {
			id.WriteByte(c)
		} else {
			fmt.Fprintf(&id, "~%02X", c)
		}
	}
	return MachineID(id.String())
}

// Link returns the ID of the link that the machine reports on.
func (id MachineID) Link() string {
	link, _, _ := strings.Cut(string(id), ".")
	return link
}

// Machine is the last known picture of one machine.
type Machine struct {
	ID            MachineID
	Line          string // the configured line that shows it
	Link          string
	Name          string
	NativeLine    string // the line name that the machine itself reports
	Connected     bool
	Abilities     Abilities
	Control       Control
	NativeControl string
	Drift         time.Duration // the machine's clock minus ours
	Modules       []Module      // in the order of CompareModules
}

// Module is a part of a machine with a state of its own.
type Module struct {
	ID     string
	Label  string // "" if it goes by its ID
	Frame  string
	State  State
	Native string // the vendor's name for the state
	Since  time.Time
	Lanes  []Lane
	Cycle  time.Duration // start to completion of the last panel; 0 if not measured
	// Reports is when it last reported its use of parts under this job, oldest first.
	Reports []time.Time
}

// Title is what people call the module.
func (m Module) Title() string { return cmp.Or(m.Label, m.ID) }

// Lane is one conveyor through a module, and the program that runs on it.
type Lane struct {
	Number  int    `json:"lane"`
	Program string `json:"program"`
}

// Doubt turns the machine's modules and its control state unknown.
func (m *Machine) Doubt(since time.Time) {
	m.Control, m.NativeControl = "", ""
	for i := range m.Modules {
		if o := &m.Modules[i]; o.State != Unknown {
			o.State, o.Native, o.Since = Unknown, "", since
		}
	}
}

// Worst returns the module whose state stands for the machine.
func (m Machine) Worst() Module {
	worst := Module{State: Unknown}
	for i, module := range m.Modules {
		if i == 0 || module.State.WorseThan(worst.State) {
			worst = module
		}
	}
	return worst
}

// Programs returns the different programs on the module's lanes.
func (m Module) Programs() []string {
	var names []string
	for _, lane := range m.Lanes {
		if lane.Program != "" && !slices.Contains(names, lane.Program) {
			names = append(names, lane.Program)
		}
	}
	return names
}

// Programs returns the different programs in the machine.
func (m Machine) Programs() []string {
	var all Module
	for _, module := range m.Modules {
		all.Lanes = append(all.Lanes, module.Lanes...)
	}
	return all.Programs()
}

// CompareModules orders module IDs so that "2" comes before "10".
func CompareModules(a, b string) int {
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}

// Output is what a machine produced in a period.
type Output struct {
	Panels int
	Boards int
}

// ModuleName shortens a numbered module to M3, and leaves a named one alone.
func ModuleName(id string) string {
	if id == WholeMachine {
		return ""
	}
	if id != "" && strings.Trim(id, "0123456789") == "" {
		return "M" + id
	}
	return id
}

// PlaceName names a module with its machine.
func PlaceName(machine, module string) string {
	return strings.TrimSpace(machine + " " + ModuleName(module))
}

package plant

import (
	"slices"
	"time"
)

// State is what a module is doing, in words shared by all protocols.
type State string

// The states. Unknown means that there is no link, no report yet, or a code
// that the vendor's manual does not list.
const (
	Running      State = "running"
	Starved      State = "starved"
	Blocked      State = "blocked"
	Idle         State = "idle"
	WaitingParts State = "waiting_parts"
	Stopped      State = "stopped"
	Setup        State = "setup"
	Maintenance  State = "maintenance"
	Off          State = "off"
	Unknown      State = "unknown"
)

// States lists every state, worst first. Unknown ranks above the harmless
// states, so that a machine never looks fine on the word of some modules only.
var States = []State{Stopped, WaitingParts, Maintenance, Setup, Unknown, Off, Idle, Blocked, Starved, Running}

// Index is the place of s in States. What is no state counts as Unknown.
func (s State) Index() int {
	if i := slices.Index(States, s); i >= 0 {
		return i
	}
	return Unknown.Index()
}

// WorseThan reports whether s needs a person more than other does.
func (s State) WorseThan(other State) bool {
	return slices.Index(States, s) < slices.Index(States, other)
}

// Down reports whether s is unscheduled down time in the sense of SEMI E10.
func (s State) Down() bool { return s == Stopped || s == WaitingParts }

// Flowing reports whether s is part of every panel's normal passage.
func (s State) Flowing() bool { return s == Running || s == Starved || s == Blocked }

// Span is a stretch of time that a module spent in one state.
type Span struct {
	State    State
	From, To time.Time
}

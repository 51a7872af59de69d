package plant

import (
	"slices"
	"time"
)

// Abilities is what the machines on a link can do, and what values they have.
// Pages offer no more. It does not change while Linewatch runs.
type Abilities struct {
	Commands []CommandKind
	// Bank places a position on the feeder map; nil for machines without feeders.
	Bank func(Position) Bank
	// Policy is how its material is checked; zero for machines that do not ask.
	Policy Policy

	Stateless bool // it tells no run state, and so has no part in its line's

	RemoteOnly []CommandKind // refused unless the machine is in Remote

	Actions       []Action    // for RemoteCommand
	ModuleActions bool        // Actions can go to chosen modules
	Dialogs       *Dialogs    // for ShowMessage; nil if it shows plain text only
	Queries       []Action    // for Query
	Controls      []Choice    // for SetControl
	Constants     []Parameter // for SetConstants; if there are none, those that it reports
	Recipes       *RecipeFormat
	Lots          bool // it reports lots
	Items         bool // and the items in them
	Consumables   bool
	Operators     bool

	Zones        []Zone
	ZonePhase    string        // the value that says whether the zones heat, hold or cool; "" if none does
	SamplePeriod time.Duration // of trended values; 0 if it reports none
}

// Dialogs is what a Dialog may be. The first of each is the default.
type Dialogs struct{ Types, Buttons []Choice }

// Can reports whether a kind of command is taken.
func (a Abilities) Can(kind CommandKind) bool { return slices.Contains(a.Commands, kind) }

// Action is a remote command or a query that a machine knows.
type Action struct {
	Name       string
	Label      string
	Effect     string // a sentence for the confirmation
	Parameters []Parameter
	Needs      []Control // the control states in which the machine takes it; nil for any
}

// FindAction returns the action with this name, or an Invalid that lists the others.
func FindAction(actions []Action, name string) (Action, error) {
	names := make([]string, len(actions))
	for i, a := range actions {
		if names[i] = a.Name; a.Name == name {
			return a, nil
		}
	}
	return Action{}, Refuse("name", "%.60q is not one of %v", name, names)
}

// Zone is a heated zone. Its fields name values.
type Zone struct {
	Name      string   `json:"name"`
	SetPoint  string   `json:"set_point"`
	Actual    string   `json:"actual"`
	Others    []string `json:"others"`    // shown with it
	Alarm     string   `json:"alarm"`     // the code of the alarm that it raises outside its tolerance
	Tolerance float64  `json:"tolerance"` // around the set point, in the values' unit
}

package plant

import "time"

// Control is who is in charge of a machine.
type Control string

// The control states. "" is not known, or not something that the machine has.
const (
	Offline Control = "offline"
	Local   Control = "local"
	Remote  Control = "remote"
)

// WholeMachine is the one module of a machine that has no others.
const WholeMachine = "main"

// Value is one variable of a machine, as last read.
type Value struct {
	Name     string
	Label    string
	Unit     string
	Text     string   // as shown: the number, or a code's words
	Number   *float64 // nil if it is none
	Constant bool     // a setting, not a measurement
	Trend    bool     // its history is kept
	At       time.Time
	Stale    bool // there has been a gap since At
}

// FindValue returns the value with this name. One that was never read is Stale.
func FindValue(values []Value, name string) Value {
	for _, v := range values {
		if v.Name == name {
			return v
		}
	}
	return Value{Name: name, Stale: true}
}

// Sample is the lowest and highest that a value was in a stretch of time, so
// that a coarse trend keeps every peak.
type Sample struct {
	At        time.Time
	Low, High float64
}

// Trend is a value's samples, one for each Step in which it was read.
type Trend struct {
	Step    time.Duration
	Samples []Sample
}

// ControlChanged tells who is in charge.
type ControlChanged struct {
	Origin
	Control Control
	Native  string
}

// ValuesRead carries variables. Their At and Stale are the store's to set.
type ValuesRead struct {
	Origin
	Values  []Value
	Holding bool // the process is meant to be at its set points
}

// ValuesLost names variables that a machine was asked for and did not give.
type ValuesLost struct {
	Origin
	Names []string
}

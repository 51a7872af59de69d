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
	Name     string    `json:"name"`
	Label    string    `json:"label"`
	Unit     string    `json:"unit"`
	Text     string    `json:"text"`     // as shown: the number, or a code's words
	Number   *float64  `json:"number"`   // nil if it is none
	Constant bool      `json:"constant"` // a setting, not a measurement
	Trend    bool      `json:"trend"`    // its history is kept
	At       time.Time `json:"-"`
	Stale    bool      `json:"-"` // there has been a gap since At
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
	Origin  `json:"-"`
	Control Control `json:"control"`
	Native  string  `json:"native"`
}

// ValuesRead carries variables. Their At and Stale are the store's to set.
type ValuesRead struct {
	Origin  `json:"-"`
	Values  []Value `json:"values"`
	Holding bool    `json:"holding"` // the process is meant to be at its set points
}

// ValuesLost names variables that a machine was asked for and did not give.
type ValuesLost struct {
	Origin `json:"-"`
	Names  []string `json:"names"`
}

package plant

import "time"

// Report is a message and what it means. It is stored whole or not at all.
// Without a Name or Raw it carries events only.
type Report struct {
	Message
	Events   []Event
	Question *Question // nil if an acknowledgement is all that it wants
}

// Event is one fact from a machine. It happened at its report's time.
type Event interface{ origin() Origin }

// Origin is the machine, and where it applies the module, that an event is about.
type Origin struct {
	Machine string // the name that it reports
	Module  string
}

func (o Origin) origin() Origin { return o }

// Locate sets where an event happened, which its JSON leaves out.
func (o *Origin) Locate(at Origin) { *o = at }

// OriginOf returns where an event happened.
func OriginOf(e Event) Origin { return e.origin() }

// LinkLost starts a time without data: modules turn unknown and active alarms
// unconfirmed. It concerns the whole link.
type LinkLost struct {
	Origin `json:"-"`
	Since  time.Time `json:"since"`
}

// ContactLost is LinkLost for one module or, without one, for one machine, with what is known of its state.
type ContactLost struct {
	Origin `json:"-"`
	State  State  `json:"state"`
	Native string `json:"native"`
}

// FormChosen says whether a machine counts as a whole or by its modules. What the other form had told is put away.
type FormChosen struct {
	Origin `json:"-"`
	Whole  bool `json:"whole"`
}

// MachineSeen carries what a machine says about itself in passing.
type MachineSeen struct {
	Origin `json:"-"`
	Line   string    `json:"line"`
	Clock  time.Time `json:"clock,omitzero"` // zero if it sent none
}

// ModuleNamed gives a module a label, and a frame that it shares with its neighbours.
type ModuleNamed struct {
	Origin `json:"-"`
	Label  string `json:"label"`
	Frame  string `json:"frame"`
}

// ProductSelected is the program of a machine that has one for all its modules.
type ProductSelected struct {
	Origin `json:"-"`
	Name   string `json:"name"`
}

// StateChanged puts a module in a state.
type StateChanged struct {
	Origin `json:"-"`
	State  State     `json:"state"`
	Native string    `json:"native"`
	Since  time.Time `json:"since,omitzero"` // only where it is restated
}

// AlarmRaised starts an alarm, or confirms one that is active.
type AlarmRaised struct {
	Origin   `json:"-"`
	Code     string   `json:"code"`
	SubCode  string   `json:"sub_code"`
	Text     string   `json:"text"`
	Severity Severity `json:"severity"`
}

// AlarmCleared ends an alarm. A missing SubCode on either side matches any.
type AlarmCleared struct {
	Origin  `json:"-"`
	Code    string `json:"code"`
	SubCode string `json:"sub_code"`
	All     bool   `json:"all"` // whatever their code, but for shortages
}

// AlarmsListed is every alarm that a machine has set: it confirms or raises
// those, and clears the others except those with a code in Ours.
type AlarmsListed struct {
	Origin `json:"-"`
	Set    []AlarmRaised `json:"set"`
	Ours   []string      `json:"ours"` // raised by Linewatch; the machine knows nothing of them
}

// CommandAnswered is the machine's answer to an Order.
type CommandAnswered struct {
	Origin `json:"-"`
	Order  int64 `json:"order"`
	Outcome
}

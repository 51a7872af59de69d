package plant

import "time"

// Severity is how much an alarm matters.
type Severity string

// The severities, highest first.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
	SeverityInfo    Severity = "info"
)

// Alarm is one occurrence of an alarm, from raised to cleared.
type Alarm struct {
	ID             int64
	Machine        MachineID
	MachineName    string
	Module         string
	ModuleTitle    string
	Code           string
	SubCode        string
	Text           string
	LocalText      string // from the catalogue, in a second language
	Severity       Severity
	RaisedAt       time.Time
	ClearedAt      time.Time // zero while active
	ClosedBy       string    // the person who closed it, if the machine did not
	LapsesAt       time.Time // zero if only the machine ends it
	Lapsed         bool
	Unconfirmed    bool // it was active when the link dropped, and may be over
	AcknowledgedAt time.Time
	AcknowledgedBy string
}

// Active reports whether the alarm has not been cleared.
func (a Alarm) Active() bool { return a.ClearedAt.IsZero() }

// AlarmFilter selects alarms, newest first.
type AlarmFilter struct {
	Active   *bool       // nil: both
	Machines []MachineID // nil: all
	Search   string      // in code and text
	From, To time.Time   // if set, only those that were active in between
	Page
}

// Page selects part of a list that runs newest first.
type Page struct {
	Before int64 // only IDs below this; 0 for the newest
	Limit  int
}

// Closable reports whether a person may end the alarm: the machine will not, or may already have.
func (a Alarm) Closable() bool { return a.Active() && (a.Unconfirmed || !a.LapsesAt.IsZero()) }

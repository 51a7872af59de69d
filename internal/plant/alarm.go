package plant

import (
	"cmp"
	"time"
)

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
	Note           string // given with the acknowledgement

	// An alarm that is raised again within ChatterGap of its end continues a run.
	FirstAt      time.Time
	PendingSince time.Time // the run's first occurrence that nobody has acknowledged; zero unless this one is active and such
	Repeats      int       // occurrences before this one
	Shelf        Shelf
}

// Shelf keeps an alarm code of a module out of sight for a time.
type Shelf struct {
	Until      time.Time // zero if it is not shelved
	Reason, By string
}

// ISA-18.2's measures: three occurrences a minute are chatter, and more than ten alarms in ten minutes a flood.
const (
	ChatterGap   = time.Minute
	ChatterCount = 3
	FloodPeriod  = 10 * time.Minute
	FloodCount   = 10
	LongestShelf = 7 * 24 * time.Hour
)

// CheckShelf refuses a shelf without a reason or an end in sight.
func CheckShelf(length time.Duration, reason string) error {
	if length < time.Minute || length > LongestShelf {
		return Refuse("minutes", "must be from 1 to %.0f", LongestShelf.Minutes())
	}
	return cmp.Or(required("note", reason), CheckNote("note", reason))
}

// Active reports whether the alarm has not been cleared.
func (a Alarm) Active() bool { return a.ClearedAt.IsZero() }

// AlarmFilter selects alarms, newest first.
type AlarmFilter struct {
	Active         *bool       // nil: both
	Machines       []MachineID // nil: all
	Site           string      // on a hub; "": all
	Code, Person   string      // Person has acknowledged or closed it
	Unacknowledged bool        // and still wants it: not raised on the shelf, nor repeated since
	Handled        bool        // the others
	Unshelved      bool
	OnShelf        bool      // the occurrences that were shelved
	Grouped        bool      // of a run, only the latest
	Search         string    // in code and text
	From, To       time.Time // if set, only those that were active in between
	Page
}

// Page selects part of a list that runs newest first.
type Page struct {
	Before int64 // only IDs below this; 0 for the newest
	Limit  int
}

// Closable reports whether a person may end the alarm: the machine will not, or may already have.
func (a Alarm) Closable() bool { return a.Active() && (a.Unconfirmed || !a.LapsesAt.IsZero()) }

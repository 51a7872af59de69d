package plant

import (
	"slices"
	"time"
)

// Shift is one day's occurrence of a shift.
type Shift struct {
	Name string // "" for the time between two shifts
	Period
	Breaks []Period
}

// TallyLength is how much of a machine's history one stored Tally sums up. Half an hour fits nearly every time zone.
const TallyLength = 30 * time.Minute

// StateTimes is the time in each of States.
type StateTimes [10]time.Duration

// Of returns the time in one state.
func (t *StateTimes) Of(s State) *time.Duration { return &t[s.Index()] }

// Add adds another's times.
func (t *StateTimes) Add(other *StateTimes) {
	for i, d := range other {
		t[i] += d
	}
}

// Tally is what a machine did in at most TallyLength.
type Tally struct {
	Period
	Modules []ModuleTally
	Jobs    []JobOutput
	Paces   []Pace // only in one that is not stored yet
}

// Blank reports whether nothing at all is known of the time.
func (t Tally) Blank() bool {
	return len(t.Jobs) == 0 && !slices.ContainsFunc(t.Modules, func(m ModuleTally) bool {
		return *m.Planned.Of(Unknown)+*m.Unplanned.Of(Unknown) < t.Length()
	})
}

// ModuleTally is one module's part of a Tally.
type ModuleTally struct {
	ID                 string
	Planned, Unplanned StateTimes // by the calendar
	Strip              []State    // what it was mostly in, in each minute from the Tally's start
	Cycles             int
	Cycle              time.Duration // the median, from start to completion
}

// JobOutput is what was made of one job. An item counts as a panel with one board.
type JobOutput struct {
	Program string
	Output
	Yield // of items with a result
}

// Pace is the shortest time per panel that a module has kept up.
type Pace struct {
	Program string        `json:"program"`
	Module  string        `json:"module"`
	Mixed   bool          `json:"mixed"` // it was measured beside another job, on two lanes
	Best    time.Duration `json:"best_ns"`
}

// JobTarget is what a job is meant to do on a line. Zero is not set.
type JobTarget struct {
	Ideal   time.Duration // per panel
	PerHour float64
}

// Check refuses a target that the ideal cycle rules out.
func (t JobTarget) Check(program string) error {
	var bad Invalid
	bad.Include(CheckNote("program", program))
	if t.Ideal < 0 || t.Ideal > 0 && t.Ideal < time.Millisecond || t.Ideal > 24*time.Hour {
		bad.Add("ideal_seconds", "must be from 0.001 to 86400")
	}
	if t.PerHour < 0 || t.PerHour > 1e7 {
		bad.Add("per_hour", "must be from 0 to 10000000")
	} else if t.Ideal.Hours()*t.PerHour > 1.001 {
		bad.Add("per_hour", "is above the %.0f that the ideal cycle allows", 1/t.Ideal.Hours())
	}
	return bad.Err()
}

// Stop is a module's unscheduled down time, with what caused it.
type Stop struct {
	ID          int64
	Machine     MachineID
	MachineName string
	Module      string // its title
	State       State
	Period           // To is zero while it lasts
	Cut         bool // it ended in a gap
	Resumed     bool // it goes on from one that was cut
	Cause       string
	Reason      string // a supervisor's
	Note, User  string
}

// Changeover is the time from a job's last panel to the next job's first, on one lane.
type Changeover struct {
	Old, New string
	Period
}

// ShiftEntry is a handover note or, with Scrap, a count of scrapped boards.
type ShiftEntry struct {
	ID        int64
	Line      string
	At        time.Time // within the shift that it is about
	Scrap     *int
	Text      string
	User      string
	WrittenAt time.Time
}

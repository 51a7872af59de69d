package plant

import (
	"fmt"
	"time"
)

// Verify is what a link does about material that it finds wrong.
type Verify string

// Warn lets everything pass, and raises what Enforce would have refused.
const (
	VerifyOff Verify = "off"
	Warn      Verify = "warn"
	Enforce   Verify = "enforce"
)

// Supply is how a link's machines are set up to get more parts.
type Supply string

// With Alternates a spare feeder in any empty slot takes over. With FreeAllocation a feeder may sit anywhere in its module.
const (
	Splicing       Supply = "splicing"
	Alternates     Supply = "alternates"
	FreeAllocation Supply = "free"
)

// Policy is a link's rules for material.
type Policy struct {
	Verify    Verify
	Supply    Supply
	WarnAhead time.Duration // how long before parts out the machine's screen is told; 0 for never
}

// Judges reports whether verdicts are given and kept.
func (p Policy) Judges() bool { return p.Verify == Warn || p.Verify == Enforce }

// Finding is the outcome of a check.
type Finding string

// The findings. The first three let material pass.
const (
	FoundRight       Finding = "ok"
	FoundAlternate   Finding = "alternate"
	FoundUnused      Finding = "unused" // the job takes nothing from there, so neither answer halts it
	FoundWrongPart   Finding = "wrong_part"
	FoundQuarantined Finding = "quarantined"
	FoundExpired     Finding = "expired"
	FoundSpliced     Finding = "spliced" // where alternate feeders supply
	FoundOnHold      Finding = "on_hold"
	FoundNoReel      Finding = "unknown_reel"
	FoundNoJob       Finding = "unknown_job"
	FoundUnchecked   Finding = "unchecked" // the message could not be read, or not stored in time
)

// Faulty reports whether a finding needs a person.
func (f Finding) Faulty() bool {
	return f != "" && f != FoundRight && f != FoundAlternate && f != FoundUnused
}

// NoData tells material that could not be checked from material that is wrong.
func (f Finding) NoData() bool { return f == FoundNoReel || f == FoundNoJob || f == FoundUnchecked }

// Occasion is what a verdict was given on.
type Occasion string

// The occasions. AtReelChange is a reel that the machine has taken up already.
const (
	AtSetUp      Occasion = "feeder"
	AtSplice     Occasion = "splice"
	AtTray       Occasion = "tray"
	AtReelChange Occasion = "reel_change"
	AtCheckIn    Occasion = "panel"
)

// VerifyCode is the code of the alarms that verdicts raise.
const VerifyCode = "VERIFY"

// Verdict is one check of a slot or a panel.
type Verdict struct {
	ID int64     `json:"-"`
	At time.Time `json:"-"`
	Place
	Occasion Occasion `json:"occasion"`
	Feeder   string   `json:"feeder"`
	Reel     string   `json:"reel"`
	Panel    string   `json:"panel"`
	Finding  Finding  `json:"finding"`
	Reason   string   `json:"reason"`
	Refused  bool     `json:"refused"` // the machine was told not to go on
	User     string   `json:"user"`    // who scanned; "" if the machine asked
}

// VerdictFilter selects verdicts, newest first.
type VerdictFilter struct {
	Machine MachineID
	Reel    string
	Faulty  bool
	Page
}

// Judged is verdicts on slots of one module, or on a panel.
type Judged struct {
	Origin   `json:"-"`
	Verdicts []Verdict `json:"verdicts"`
}

// Hold keeps a panel out of the machines of enforcing links.
type Hold struct {
	Panel  string
	Reason string
	By     string
	At     time.Time
}

// AndMore ends a list that names only its first entry.
func AndMore(n int) string {
	if n <= 0 {
		return ""
	}
	return fmt.Sprintf(" and %d more", n)
}

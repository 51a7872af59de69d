package plant

import "time"

// These events come from no machine. A store tells them to its uplink, for what people and the clock have changed.

// Occurrence names an alarm of a module in any store.
type Occurrence struct {
	Code     string    `json:"code"`
	SubCode  string    `json:"sub_code"`
	RaisedAt time.Time `json:"raised_at"`
	Twin     int       `json:"twin"` // how many like it were raised before it in the same millisecond
}

// AlarmUpdated is an alarm as it stands after it was acknowledged or closed, or has lapsed.
type AlarmUpdated struct {
	Origin `json:"-"`
	Occurrence
	Text           string    `json:"text"`
	Severity       Severity  `json:"severity"`
	Unconfirmed    bool      `json:"unconfirmed"`
	Shelved        bool      `json:"shelved"`
	ClearedAt      time.Time `json:"cleared_at,omitzero"`
	ClosedBy       string    `json:"closed_by"`
	LapsesAt       time.Time `json:"lapses_at,omitzero"`
	Lapsed         bool      `json:"lapsed"`
	AcknowledgedAt time.Time `json:"acknowledged_at,omitzero"`
	AcknowledgedBy string    `json:"acknowledged_by"`
	Note           string    `json:"note"`
}

// AlarmShelved puts an alarm's code at its module on the shelf or, without Until, takes it off.
type AlarmShelved struct {
	Origin `json:"-"`
	Occurrence
	Until  time.Time `json:"until,omitzero"`
	Reason string    `json:"reason"`
	By     string    `json:"by"`
}

// AlarmTextsImported adds to the catalogue of its link or, without one, of the site.
type AlarmTextsImported struct {
	Origin `json:"-"`
	Texts  []AlarmText `json:"texts"`
}

// AlarmTextsRemoved deletes that catalogue, or with All every one of the site.
type AlarmTextsRemoved struct {
	Origin `json:"-"`
	All    bool `json:"all"`
}

// StopExplained is a supervisor's word on the stop of a module that began at a time.
type StopExplained struct {
	Origin `json:"-"`
	Began  time.Time `json:"began"`
	Reason string    `json:"reason"`
	Note   string    `json:"note"`
	By     string    `json:"by"`
}

// TargetSet is what is set for a job on a line; 0 is not set.
type TargetSet struct {
	Origin  `json:"-"`
	Line    string        `json:"line"`
	Program string        `json:"program"`
	Ideal   time.Duration `json:"ideal_ns"`
	PerHour float64       `json:"per_hour"`
}

// ShiftNoted is a handover note or scrap being entered, or removed.
type ShiftNoted struct {
	Origin    `json:"-"`
	Line      string    `json:"line"`
	At        time.Time `json:"at"`
	Scrap     *int      `json:"scrap"`
	Text      string    `json:"text"`
	By        string    `json:"by"`
	WrittenAt time.Time `json:"written_at"`
	Removed   bool      `json:"removed"`
}

// LotVersioned is the version in the library that a lot has started with.
type LotVersioned struct {
	Origin  `json:"-"`
	Name    string `json:"name"`
	Version int    `json:"version"`
}

// ReelsLabelled is what the register says of reels, for the traces that do not say it themselves.
type ReelsLabelled struct {
	Origin `json:"-"`
	Labels []TraceLabel `json:"labels"`
}

// TraceLabel is empty, but for its Reel, once that has left the register.
type TraceLabel struct {
	Reel     string `json:"reel"`
	Part     string `json:"part"`
	Vendor   string `json:"vendor"`
	Lot      string `json:"lot"`
	DateCode string `json:"date_code"`
	Lighting string `json:"lighting"`
}

// BarKind is what can be barred.
type BarKind string

// Reels and vendors' lots are quarantined, and panels held.
const (
	BarReel  BarKind = "reel"
	BarLot   BarKind = "lot"
	BarPanel BarKind = "panel"
)

// Bar is a quarantine or a hold. Without a Reason it is lifted.
type Bar struct {
	Site   string  `json:"-"`
	Kind   BarKind `json:"kind"`
	ID     string  `json:"id"`
	Reason string  `json:"reason"`
}

// BarsChanged sets or lifts some. With Fresh, all earlier ones of the site are gone.
type BarsChanged struct {
	Origin `json:"-"`
	Bars   []Bar `json:"bars"`
	Fresh  bool  `json:"fresh"`
}

package plant

import (
	"cmp"
	"fmt"
	"time"
)

// Position is a place for a feeder or a tray in a module.
type Position struct {
	Stage int `json:"stage"`
	Slot  int `json:"slot"`
}

// ComparePositions orders by stage and slot.
func ComparePositions(a, b Position) int {
	return cmp.Or(cmp.Compare(a.Stage, b.Stage), cmp.Compare(a.Slot, b.Slot))
}

// Bank says where a position is drawn. A protocol knows its machines' numbering.
type Bank struct {
	Name  string // "Feeders", "Tray unit A"
	First int    // the bank's first place
	Last  int    // its last; 0 if that is not known
	Place int    // this position's place
	Sub   int    // its sub-slot, where one feeder holds several tapes
	Tray  bool
}

// SlotStatus is the last thing known about a slot.
type SlotStatus string

// A host sets the first three; machines report the others.
const (
	SlotBlocked     SlotStatus = "blocked"
	SlotNoData      SlotStatus = "no_data"
	SlotWarning     SlotStatus = "parts_out_warning"
	SlotOK          SlotStatus = "ok"
	SlotUnreported  SlotStatus = "unreported" // the job uses it; no feeder or pick has been seen
	SlotEmpty       SlotStatus = "empty"      // its feeder was removed
	SlotLow         SlotStatus = "running_low"
	SlotPartsOut    SlotStatus = "parts_out"
	SlotPickupError SlotStatus = "pickup_error"
	SlotVisionError SlotStatus = "vision_error"
	SlotFeederError SlotStatus = "feeder_error"
	SlotError       SlotStatus = "error"
)

// Halts reports whether the machine cannot pick from a slot with this status.
func (s SlotStatus) Halts() bool {
	return s != SlotOK && s != SlotUnreported && s != SlotEmpty && s != SlotWarning && s != SlotLow
}

// Slot is what is known about one position.
type Slot struct {
	Machine MachineID
	Module  string
	Position
	Bank     Bank
	Part     string
	Planned  bool     // Part is the job's first choice; the machine has not reported it
	JobParts []string // the parts that the running jobs allow here
	Feeder   string
	Reel     string
	Lot      string
	NextReel string // spliced on, and not yet in use
	NextLot  string
	Quantity *int // the last reported quantity less the parts used since; nil if unknown
	Loaded   int  // the quantity when the reel came into use
	// Unconfirmed marks a reel and quantity from before a gap, or a reel that only a check-out named.
	Unconfirmed bool
	Status      SlotStatus
	Note        string    // the status in the machine's terms
	Since       time.Time // of the status
	Due         time.Time // of a parts-out warning
	Shortage    bool      // its status comes with an alarm
	Picks       int       // since the feeder was set
	Misses      int

	Use        float64   // parts for each usage report of its module, lately; 0 if it is not in production
	Waiting    int       // parts on registered reels behind a splice
	Verdict    Verdict   // the latest since its feeder was set, without its place and IDs
	Quarantine string    // why its reel, or one spliced on, must not be used
	ExpiresAt  time.Time // of its reel's floor life; zero if it has no limit
}

// Number returns the slot as it is marked on the machine.
func (s Slot) Number() string {
	if s.Bank.Sub > 0 {
		return fmt.Sprintf("%d.%d", s.Bank.Place, s.Bank.Sub)
	}
	return fmt.Sprint(s.Slot)
}

// Counts are the results of attempts to pick parts.
type Counts struct {
	Picks     int `json:"picks"`
	Misses    int `json:"misses"` // all failed attempts; the rest are its causes
	Vision    int `json:"vision"`
	Rejected  int `json:"rejected"`
	Dropped   int `json:"dropped"`
	Rescanned int `json:"rescanned"`
	NoPickup  int `json:"no_pickup"`
}

// MissRate returns misses over picks, and false if nothing was picked.
func MissRate(misses, picks int) (float64, bool) {
	if picks <= 0 {
		return 0, false
	}
	return float64(misses) / float64(picks), true
}

// Plus returns the sum of two counts.
func (c Counts) Plus(o Counts) Counts {
	return Counts{c.Picks + o.Picks, c.Misses + o.Misses, c.Vision + o.Vision, c.Rejected + o.Rejected,
		c.Dropped + o.Dropped, c.Rescanned + o.Rescanned, c.NoPickup + o.NoPickup}
}

// Rejects are parts that were picked and thrown away.
func (c Counts) Rejects() int { return c.Vision + c.Rejected }

// HasCauses is false where a machine counts misses without saying why.
func (c Counts) HasCauses() bool {
	return c.Misses == 0 || c.Rejects()+c.Dropped+c.NoPickup > 0
}

// CompareMissRates orders two pairs of misses and picks, the lower rate first.
func CompareMissRates(missesA, picksA, missesB, picksB int) int {
	a, _ := MissRate(missesA, picksA)
	b, _ := MissRate(missesB, picksB)
	return cmp.Compare(a, b)
}

// PickerKind is what a Picker's counts are kept by.
type PickerKind string

// The things that machines count picks by.
const (
	ByHead   PickerKind = "head"
	ByNozzle PickerKind = "nozzle"
	ByFeeder PickerKind = "feeder"
	ByPart   PickerKind = "part"
)

// Picker is a head, nozzle, feeder or part with its counts.
type Picker struct {
	MachineName string `json:"-"`
	Elsewhere   int    `json:"-"` // how many other places it was in
	Module      string `json:"-"`
	Place       string `json:"place"` // head number, nozzle station and pit, or stage and slot
	Serial      string `json:"serial"`
	Model       string `json:"model"`
	Counts
}

// PickFilter selects counts. They are kept by the hour, so From and To widen to whole hours.
type PickFilter struct {
	Machines []MachineID
	Kind     PickerKind
	Period
}

// PickFault is one placement that failed.
type PickFault struct {
	At     time.Time `json:"-"`
	Module string    `json:"-"`
	Position
	Head      int    `json:"head"`
	Holder    int    `json:"holder"`
	Reference string `json:"reference"`
	Code      string `json:"code"`
	SubCode   string `json:"sub_code"`
}

// FeederList is the set-up that a job needs, as its machine gave it.
type FeederList struct {
	Program string
	At      time.Time
	Feeders []ListedFeeder
}

// ListedFeeder is one row of a FeederList.
type ListedFeeder struct {
	Module string `json:"module"`
	Position
	Model      string   `json:"model"`
	PerPanel   int      `json:"per_panel"`
	Parts      []string `json:"parts"`
	References []string `json:"references"`
}

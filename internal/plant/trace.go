package plant

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Side is the side of a panel that a program places on; "" if its name does not say.
type Side string

// The sides.
const (
	Top    Side = "top"
	Bottom Side = "bottom"
)

// Reading is how far a panel's ID can be trusted to name one panel.
type Reading int

// A machine that cannot read a barcode makes an ID up.
const (
	Read    Reading = iota
	Stamped         // made up from a time: it names one panel on its way down a lane
	Unread          // it could be any panel
)

// Readings are the words for them.
var Readings = []string{"read", "stamped", "unread"}

// MarshalText implements encoding.TextMarshaler.
func (r Reading) MarshalText() ([]byte, error) { return []byte(Readings[r]), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Reading) UnmarshalText(text []byte) error { return readWord(r, Readings, text) }

// Source is a reel in a slot, as a check-out names it.
type Source struct {
	Module string `json:"module"`
	Position
	Part     string `json:"part"`
	Feeder   string `json:"feeder"`
	Reel     string `json:"reel"`
	Vendor   string `json:"vendor"`
	Lot      string `json:"lot"`
	DateCode string `json:"date_code"`
	Lighting string `json:"lighting"`
}

// PickResult is what became of a part.
type PickResult uint8

// Only a Placed part is on the panel. OtherResult is a code that the manual does not list, so the part may be.
const (
	Placed PickResult = iota
	VisionError
	RejectedPart
	DroppedPart
	NotPicked
	OtherResult
)

// PickResults are the words for them.
var PickResults = []string{"placed", "vision_error", "rejected", "dropped", "not_picked", "unknown"}

func (r PickResult) String() string { return PickResults[min(r, OtherResult)] }

// MarshalText implements encoding.TextMarshaler.
func (r PickResult) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *PickResult) UnmarshalText(text []byte) error { return readWord(r, PickResults, text) }

func readWord[T PickResult | Reading](into *T, words []string, text []byte) error {
	i := slices.Index(words, string(text))
	if i < 0 {
		return fmt.Errorf("%.40q is not one of %v", text, words)
	}
	*into = T(i)
	return nil
}

// OnPanel reports whether a recall must count the part.
func (r PickResult) OnPanel() bool { return r == Placed || r == OtherResult }

// Placement is one attempt to place a part. A machine that reports by slot gives no Reference or Board, and a Count above 1.
type Placement struct {
	Source    int        `json:"source"` // index into the passage's sources
	Board     int        `json:"board"`
	Reference string     `json:"reference"`
	Result    PickResult `json:"result"`
	Count     int        `json:"count"`
}

// Passage is one panel's way through one machine.
type Passage struct {
	Machine     MachineID
	MachineName string
	Lane
	Side              Side
	EnteredAt, LeftAt time.Time // zero if not reported
	Complete          bool
	Sources           []Source
	Placements        []Placement
}

// TracedPanel is a physical panel. Panels without a readable barcode can share an ID, and never a Number.
type TracedPanel struct {
	Number   int64
	ID       string
	Site     string // on a hub
	NoRead   bool
	At       time.Time // of its first check-out
	Sides    []Side    // in a search by material, those that got it
	Programs []string
	Reels    []string
	Passages []Passage // only when one panel is asked for
}

// ReelOrLot is a reel or a vendor's lot to trace; one of the two is set.
type ReelOrLot struct {
	Reel, Lot string
	Site      string // on a hub, the only one to look at; "" for all
}

// Forecast is when a slot will run out, if its module keeps its pace.
type Forecast struct {
	Slot
	MachineName string
	Parts       int           // with what is spliced on, or waits in alternate slots
	Left        time.Duration // of running time
	Paused      bool          // the module stands, and so does the time
}

// Reach is what check-outs have said of a reel or lot.
type Reach struct {
	Panels             int
	Reels, Parts, Lots []string
	Sites              []string // on a hub
}

// Clone frees a source from the message that its text was cut from.
func (s Source) Clone() Source {
	for _, text := range []*string{&s.Module, &s.Part, &s.Feeder, &s.Reel, &s.Vendor, &s.Lot, &s.DateCode, &s.Lighting} {
		*text = strings.Clone(*text)
	}
	return s
}

package plant

import (
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Limits of the register. They are those of a Nexim machine's fields.
const (
	MaxReelText     = 64 // bytes
	MaxReelQuantity = 99_999_999
	MaxFloorLife    = 365 * 24 * time.Hour
)

// ReelLabel is what is printed on a reel or a stack of trays.
type ReelLabel struct {
	ID       string
	Part     string
	Quantity int // in the register: what is left
	Vendor   string
	Lot      string
	DateCode string
	Lighting string
	Moisture MoistureLevel
	Life     time.Duration // the floor life of level 6, which only its label gives
}

// ReelEntry is a reel as a form, a file or a program gives it.
type ReelEntry struct {
	ReelLabel
	Feeder      string
	Quarantined bool
	Row         int // in its file; 0 if it came from none
}

// ReelChange is an entry that is ready to be stored.
type ReelChange struct {
	ReelEntry
	New       bool
	Recounted bool   // Quantity replaces the count
	Remounted bool   // Feeder replaces the one that it is on
	Words     string // what changes, for the audit trail; "" if nothing does
}

// Reel is a reel in the register.
type Reel struct {
	ReelLabel
	Number     int64  // in the order of registration
	Feeder     string // that it is mounted on
	Spliced    bool   // it waits behind another reel on Feeder
	Used       bool   // a machine has had it, so Quantity is a count and not the label's
	Overdrawn  bool   // the count has passed zero while the machine still picked
	Quarantine string // the reason; "" if it may be used
	Exposure
	Place   *Place // nil unless it is in a machine
	AddedAt time.Time
}

// Place is a slot of a machine.
type Place struct {
	Machine     MachineID `json:"-"`
	MachineName string    `json:"-"`
	Module      string    `json:"-"`
	Position
}

func (p Place) String() string {
	return PlaceName(p.MachineName, p.Module) + " slot " + p.Position.String()
}

// Seat is a feeder in a machine, with its reel.
type Seat struct {
	Place
	Feeder, Reel string
}

// Seats is a list of them.
type Seats []Seat

// OfReel returns the seat of a reel.
func (s Seats) OfReel(id string) (Seat, bool) {
	if i := slices.IndexFunc(s, func(seat Seat) bool { return seat.Reel == id }); i >= 0 {
		return s[i], true
	}
	return Seat{}, false
}

// ReelFilter selects reels, newest first.
type ReelFilter struct {
	Search      string // in ID, part, lot and feeder
	Part, Lot   string
	Feeder      string
	Quarantined bool
	Mounted     bool      // in a machine
	ExpiresBy   time.Time // if set, only open reels with parts left whose floor life ends by then
	Page
}

// Check refuses an entry that a machine could not be told of. The fields are named as in the API.
func (e ReelEntry) Check() error {
	var bad Invalid
	require(&bad, "id", e.ID)
	require(&bad, "part", e.Part)
	for _, f := range [][2]string{{"id", e.ID}, {"part", e.Part}, {"vendor", e.Vendor}, {"lot", e.Lot},
		{"date_code", e.DateCode}, {"lighting_class", e.Lighting}, {"feeder", e.Feeder}} {
		bad.Include(CheckName(f[0], f[1]))
	}
	if e.Quantity < 0 || e.Quantity > MaxReelQuantity {
		bad.Add("quantity", "must be from 0 to %d", MaxReelQuantity)
	}
	if e.Feeder != "" && e.Feeder == e.ID {
		bad.Add("feeder", "is the reel's own ID")
	}
	switch _, listed := floorLives[e.Moisture]; {
	case !listed:
		bad.Add("moisture_level", "%.20q is not one of 1, 2, 2a, 3, 4, 5, 5a or 6", string(e.Moisture))
	case e.Moisture == AsLabelled && (e.Life < time.Minute || e.Life > MaxFloorLife):
		bad.Add("floor_life_hours", "level 6 needs the time on its label, from a minute to a year")
	case e.Moisture != AsLabelled && e.Life != 0:
		bad.Add("floor_life_hours", "is for level 6 only; the other levels have theirs")
	}
	return bad.Err()
}

// CheckName refuses an ID or a name that would not fit into one field of a message.
func CheckName(field, text string) error {
	switch {
	case len(text) > MaxReelText:
		return Refuse(field, "is longer than %d bytes", MaxReelText)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return Refuse(field, "must not hold a tab, a line break or another control character")
	case text != strings.TrimSpace(text):
		return Refuse(field, "must not start or end with a space")
	}
	return nil
}

package plant

import (
	"strings"
	"time"
)

// ShortageCode is the code of a shortage's alarm. Its sub-code is the shortage's Key.
const ShortageCode = "SHORTAGE"

// ShortageReported is trouble at a slot whose end the machine may never tell.
// It is an alarm and a mark on the map until it is cleared, a supervisor closes it, or it lapses.
type ShortageReported struct {
	Origin `json:"-"`
	Position
	Key    string        `json:"key"` // reports with the same one are one shortage
	Part   string        `json:"part"`
	Status SlotStatus    `json:"status"` // a warning if it does not halt
	Words  string        `json:"words"`
	Lapse  time.Duration `json:"lapse_ns"` // from the latest report
}

// Title is the alarm's text, without the slots.
func (e ShortageReported) Title() string { return strings.TrimPrefix(e.Part+": "+e.Words, ": ") }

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
	Origin
	Position
	Key    string // reports with the same one are one shortage
	Part   string
	Status SlotStatus // a warning if it does not halt
	Words  string
	Lapse  time.Duration // from the latest report
}

// Title is the alarm's text, without the slots.
func (e ShortageReported) Title() string { return strings.TrimPrefix(e.Part+": "+e.Words, ": ") }

package plant

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// MaxSlotsPerCommand is well above the slots of the largest module.
const MaxSlotsPerCommand = 500

// SetSlotStatus forbids slots of one module, or warns that they will run out.
type SetSlotStatus struct {
	Module string       `json:"module"`
	Slots  []SlotChange `json:"slots"`
}

// SlotChange is the new status of one slot.
type SlotChange struct {
	Position
	Status  SlotStatus `json:"status"`
	Seconds *int       `json:"seconds,omitempty"` // until parts out, with SlotWarning
}

// Kind implements Command.
func (SetSlotStatus) Kind() CommandKind { return KindSlotStatus }

// Check implements Command.
func (c SetSlotStatus) Check() error {
	var bad Invalid
	require(&bad, "module", c.Module)
	if len(c.Slots) == 0 || len(c.Slots) > MaxSlotsPerCommand {
		bad.Add("slots", "give 1 to %d slots", MaxSlotsPerCommand)
		return bad
	}
	seen := map[Position]bool{}
	for i, s := range c.Slots {
		field := fmt.Sprintf("slots[%d].", i)
		if seen[s.Position] {
			bad.Add(field+"slot", "slot %d is listed twice", s.Slot)
		}
		seen[s.Position] = true
		switch s.Status {
		case SlotWarning:
			if s.Seconds == nil {
				bad.Add(field+"seconds", "a parts-out warning needs the time left")
			}
		case SlotBlocked, SlotNoData:
			if s.Seconds != nil && *s.Seconds != 0 {
				bad.Add(field+"seconds", "only a parts-out warning has a time")
			}
		default:
			bad.Add(field+"status", "must be blocked, no_data or parts_out_warning")
		}
	}
	return bad.Err()
}

// Effect implements Command. Neighbours with the same change share a sentence.
func (c SetSlotStatus) Effect() string {
	var sentences, slots []string
	for i, s := range c.Slots {
		slots = append(slots, s.String())
		if i+1 < len(c.Slots) && c.Slots[i+1].sentence("") == s.sentence("") {
			continue
		}
		noun := "slot "
		if len(slots) > 1 {
			noun = "slots "
		}
		sentences = append(sentences, s.sentence(noun+strings.Join(slots, ", ")+" of module "+c.Module))
		slots = nil
	}
	return strings.Join(sentences, " ")
}

func (s SlotChange) sentence(where string) string {
	switch {
	case s.Status == SlotWarning && s.Seconds != nil:
		return fmt.Sprintf("Warn of parts out in %s at %s.", Spell(time.Duration(*s.Seconds)*time.Second), where)
	case s.Status == SlotNoData:
		return "Mark " + where + " as having no data: the machine stops picking there."
	default:
		return "Block " + where + ": the machine stops picking there."
	}
}

// String names the stage only where it is not the usual one.
func (p Position) String() string {
	if p.Stage == 1 {
		return strconv.Itoa(p.Slot)
	}
	return fmt.Sprintf("%d (stage %d)", p.Slot, p.Stage)
}

// RefillParts tells a machine of a spliced reel or a refilled tray.
type RefillParts struct {
	Module string `json:"module"`
	Position
	Feeder string   `json:"feeder,omitempty"`
	Tray   bool     `json:"tray,omitempty"`
	Reels  []Refill `json:"reels"`
}

// Refill is one new reel or tray.
type Refill struct {
	Reel      string `json:"reel"`
	Part      string `json:"part"`
	Quantity  int    `json:"quantity"`
	Vendor    string `json:"vendor,omitempty"`
	Lot       string `json:"lot,omitempty"`
	DateCode  string `json:"date_code,omitempty"`
	Lighting  string `json:"lighting_class,omitempty"`
	TrayCount int    `json:"tray_count,omitempty"`
	TrayX     int    `json:"tray_x,omitempty"`
	TrayY     int    `json:"tray_y,omitempty"`
}

// Refill is how a machine is told of the reel.
func (l ReelLabel) Refill() Refill {
	return Refill{Reel: l.ID, Part: l.Part, Quantity: l.Quantity, Vendor: l.Vendor, Lot: l.Lot, DateCode: l.DateCode, Lighting: l.Lighting}
}

// Kind implements Command.
func (RefillParts) Kind() CommandKind { return KindPartsRefill }

// Check implements Command.
func (c RefillParts) Check() error {
	const most = 50
	var bad Invalid
	require(&bad, "module", c.Module)
	if len(c.Reels) == 0 || len(c.Reels) > most {
		bad.Add("reels", "give 1 to %d reels", most)
		return bad
	}
	for i, r := range c.Reels {
		field := fmt.Sprintf("reels[%d].", i)
		require(&bad, field+"reel", r.Reel)
		require(&bad, field+"part", r.Part)
		if r.Quantity < 1 {
			bad.Add(field+"quantity", "must be 1 or more")
		}
	}
	return bad.Err()
}

// Effect implements Command.
func (c RefillParts) Effect() string {
	reels := make([]string, len(c.Reels))
	for i, r := range c.Reels {
		reels[i] = fmt.Sprintf("%s (%d × %s)", r.Reel, r.Quantity, r.Part)
	}
	verb := "spliced reel"
	if c.Tray {
		verb = "refilled tray"
	}
	return fmt.Sprintf("Report %s %s at slot %s of module %s: the machine will place from it.",
		verb, strings.Join(reels, ", "), c.Position, c.Module)
}

// FetchFeederList asks a machine which feeders a job needs.
type FetchFeederList struct {
	Program string `json:"program"`
	Group   string `json:"group,omitempty"`
}

// Kind implements Command.
func (FetchFeederList) Kind() CommandKind { return KindFeederList }

// Check implements Command.
func (c FetchFeederList) Check() error { return required("program", c.Program) }

// Effect implements Command.
func (c FetchFeederList) Effect() string { return "Fetch the feeder list of " + c.Program + "." }

func require(bad *Invalid, field, value string) {
	if strings.TrimSpace(value) == "" {
		bad.Add(field, "is needed")
	}
}

package nexim

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"linewatch/internal/plant"
)

// Limits on a command's arguments. The manual gives none for text; 64 is its limit for panel IDs.
const (
	maxText     = 64
	maxProgram  = 255
	maxModule   = 48
	maxStage    = 4
	maxSlot     = 6*hexaStep + 99
	maxSeconds  = 99_999_999
	maxQuantity = 99_999_999
)

// wireText returns the bytes for text that must stay inside one field.
func (d *driver) wireText(text string) (string, error) {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return "", errors.New("must not hold a tab, a line break or another control character")
	}
	return d.Charset.Encode(text)
}

// encoder builds a request, and collects what is wrong with its arguments.
type encoder struct {
	*driver
	bad plant.Invalid
}

func (e *encoder) text(field, value string, longest int) string {
	raw, err := e.wireText(value)
	if err != nil {
		e.bad.Add(field, "%v", err)
	} else if len(raw) > longest {
		e.bad.Add(field, "is longer than %d bytes", longest)
	}
	return raw
}

func (e *encoder) number(field string, value, low, high int) string {
	if value < low || value > high {
		e.bad.Add(field, "must be from %d to %d", low, high)
	}
	return strconv.Itoa(value)
}

func (e *encoder) module(id string) string {
	n, err := strconv.Atoi(id)
	if err != nil || strconv.Itoa(n) != id {
		n = 0
	}
	return e.number("module", n, 1, maxModule)
}

func (e *encoder) position(prefix string, p plant.Position) (stage, slot string) {
	return e.number(prefix+"stage", p.Stage, 1, maxStage), e.number(prefix+"slot", p.Slot, 1, maxSlot)
}

func (d *driver) Check(machine plant.Machine, command plant.Command) error {
	_, err := d.request(machine, command, time.Now())
	return err
}

// request returns the message for a command, with its SeqID still to be set.
func (d *driver) request(machine plant.Machine, command plant.Command, now time.Time) (record, error) {
	e := &encoder{driver: d}
	var r record
	switch c := command.(type) {
	case plant.SetSlotStatus:
		r = e.slotStatus(c)
	case plant.RefillParts:
		r = e.refillParts(c)
	case plant.FetchFeederList:
		r = newRecord(layouts["FEEDERLIST"])
		r.set("GroupName", e.text("group", c.Group, maxProgram))
		r.set("ProgramName", e.text("program", c.Program, maxProgram))
	default:
		return r, plant.Refuse("kind", "a Nexim machine takes no %s", command.Kind())
	}
	if strings.ContainsRune(machine.Name+machine.NativeLine, unicode.ReplacementChar) {
		e.bad.Add("machine", "its name is not %s, so it cannot be sent back; set the link's encoding", d.Charset)
	}
	r.set("Time", now.In(d.Zone).Format(timeFormat))
	r.set("LineName", e.text("machine", machine.NativeLine, maxProgram))
	r.set("MachineName", e.text("machine", machine.Name, maxProgram))
	return r, e.bad.Err()
}

func (e *encoder) slotStatus(c plant.SetSlotStatus) record {
	r := newRecord(layouts["SLOTSTTCHG"])
	r.set("ModuleNo", e.module(c.Module))
	for i, change := range c.Slots {
		prefix, seconds := fmt.Sprintf("slots[%d].", i), "0"
		if change.Seconds != nil {
			seconds = e.number(prefix+"seconds", *change.Seconds, 0, maxSeconds)
		}
		stage, slot := e.position(prefix, change.Position)
		r.add(stage, slot, strconv.Itoa(slices.Index(slotStatuses, change.Status)+1), seconds)
	}
	return r
}

func (e *encoder) refillParts(c plant.RefillParts) record {
	r := newRecord(e.refill)
	stage, slot := e.position("", c.Position)
	r.set("ModuleNo", e.module(c.Module))
	r.set("StageNo", stage)
	r.set("SlotNo", slot)
	r.set("FeederID", e.text("feeder", c.Feeder, maxText))
	r.set("DeviceStatus", "0")
	r.set("CompChgFunction", "0")
	r.set("VerifyType", "0")
	if c.Tray {
		r.set("VerifyType", "1")
	}
	if c.Slot == 141 || c.Slot == 142 { // section 4.4.2
		e.bad.Add("slot", "is the supply drawer of tray unit L; give the slot that production uses")
	}
	for i, reel := range c.Reels {
		prefix := fmt.Sprintf("reels[%d].", i)
		text := func(field, value string) string { return e.text(prefix+field, value, maxText) }
		tray := func(field string, value int) string {
			if !c.Tray && value != 0 {
				e.bad.Add(prefix+field, "is for trays only")
			}
			return e.number(prefix+field, value, 0, 9999)
		}
		r.add(text("reel", reel.Reel), text("part", reel.Part), text("vendor", reel.Vendor), text("lot", reel.Lot),
			text("date_code", reel.DateCode), text("lighting_class", reel.Lighting),
			e.number(prefix+"quantity", reel.Quantity, 1, maxQuantity),
			tray("tray_count", reel.TrayCount), tray("tray_x", reel.TrayX), tray("tray_y", reel.TrayY), "-1")
	}
	return r
}

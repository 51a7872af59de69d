package nexim

import (
	"strings"
	"time"
)

// A position names a place on a module's feeder table.
type position struct{ stage, slot int }

// A reel is a supply of one part: a tape reel or a stack of trays.
type reel struct {
	id, part, vendor, lot, dateCode, lighting string
	quantity                                  int
}

// partsOutWarning is the one SLOTSTTCHG status that leaves the slot usable.
const partsOutWarning = 3

type slotChange struct {
	position
	status int
	left   time.Duration // until parts out, with a warning
}

// slotStatus is SLOTSTTCHG.
type slotStatus struct {
	machine string
	module  int
	changes []slotChange
}

// partsRefill is PARTSREFILL.
type partsRefill struct {
	machine string
	module  int
	position
	reels []reel
}

// feederQuery is FEEDERLIST.
type feederQuery struct{ machine, group, program string }

// A floor carries out the host's commands. Its methods must not wait for the host.
type floor interface {
	hasMachine(name string) bool
	changeSlots(slotStatus) bool
	refill(partsRefill) bool
	feederList(feederQuery) (result string, rows []string)
}

// emptyFloor answers for a server that has no line.
type emptyFloor struct{}

func (emptyFloor) hasMachine(string) bool                    { return true }
func (emptyFloor) changeSlots(slotStatus) bool               { return true }
func (emptyFloor) refill(partsRefill) bool                   { return true }
func (emptyFloor) feederList(feederQuery) (string, []string) { return "1", nil }

// openRequest reads the name and SeqID of a message from the host.
func openRequest(text string) *cursor {
	c := &cursor{rest: text}
	c.text("the name", tab)
	c.number("SeqID", tab, 1, maxSeq)
	return c
}

func readPosition(c *cursor, then string) position {
	return position{c.number("StageNo", tab, 0, maxNumber), c.number("SlotNo", then, 0, maxNumber)}
}

// readReel reads the row that PARTSREFILL and FEEDERSETUP_ACK share.
func readReel(c *cursor) reel {
	r := reel{
		id:       c.text("ReelID", tab),
		part:     c.text("PartNo", tab),
		vendor:   c.text("Vendor", tab),
		lot:      c.text("LotNo", tab),
		dateCode: c.text("DateCode", tab),
		lighting: c.text("Lightingclass", tab),
		quantity: c.number("Quantity", tab, 0, maxNumber),
	}
	for _, field := range []string{"TrayCount", "TrayX", "TrayY"} {
		c.number(field, tab, 0, maxNumber)
	}
	c.echo("CompChgStatus", cr, "-1")
	return r
}

func parseSlotStatus(text string) (slotStatus, error) {
	c := openRequest(text)
	c.stamp()
	c.text("LineName", tab)
	cmd := slotStatus{machine: c.text("MachineName", tab), module: c.number("ModuleNo", tab, 0, maxNumber)}
	c.rows("NumList", 1, func() {
		change := slotChange{position: readPosition(c, tab), status: c.number("Status", tab, 1, 3)}
		if change.status == partsOutWarning {
			change.left = time.Duration(c.number("SubStatus", cr, 0, 99999999)) * time.Second
		} else {
			c.echo("SubStatus", cr, "0")
		}
		cmd.changes = append(cmd.changes, change)
	})
	return cmd, c.finish()
}

func parsePartsRefill(text string) (partsRefill, error) {
	c := openRequest(text)
	c.stamp()
	cmd := partsRefill{
		machine:  c.text("MachineName", tab),
		module:   c.number("ModuleNo", tab, 0, maxNumber),
		position: readPosition(c, tab),
	}
	// The manual's overview has a FeederID here and its section 6.25 has none.
	if head, _, _ := strings.Cut(c.rest, cr); strings.Count(head, tab) == 4 {
		c.text("FeederID", tab)
	}
	c.echo("DeviceStatus", tab, "0")
	c.echo("CompChgFunction", tab, "0")
	c.number("VerifyType", tab, 0, 1)
	c.rows("NumList", 1, func() { cmd.reels = append(cmd.reels, readReel(c)) })
	return cmd, c.finish()
}

func parseFeederQuery(text string) (feederQuery, error) {
	c := openRequest(text)
	c.stamp()
	c.text("LineName", tab)
	q := feederQuery{c.text("MachineName", tab), c.text("GroupName", tab), c.text("ProgramName", end)}
	return q, c.finish()
}

// obey carries out one of the three commands and returns the reply. A malformed
// command is refused, and the error says why.
func obey(f floor, text string) (string, error) {
	name, seq := header(text)
	ack := tabs(name+ackSuffix, seq)
	switch name {
	case "SLOTSTTCHG":
		cmd, err := parseSlotStatus(text)
		return tabs(ack, result(err == nil && f.changeSlots(cmd)), cmd.machine, itoa(cmd.module)), err
	case "PARTSREFILL":
		cmd, err := parsePartsRefill(text)
		return tabs(ack, result(err == nil && f.refill(cmd))), err
	default:
		q, err := parseFeederQuery(text)
		code, rows := "1", []string(nil)
		if err == nil {
			code, rows = f.feederList(q)
		}
		return tabs(ack, code, q.machine, q.group, q.program, list(rows)), err
	}
}

func result(ok bool) string {
	if ok {
		return "0"
	}
	return "1"
}

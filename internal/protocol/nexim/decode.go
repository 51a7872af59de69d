package nexim

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

const timeFormat = "20060102150405"

// decoder turns one message into events. It keeps the first fault that it
// meets, so that the meanings below read straight down.
type decoder struct {
	link.Site
	message record
	events  []plant.Event
	err     error
}

// decode returns what a message from the server means. An event of another
// edition means nothing, and is no fault.
func decode(site link.Site, message record) ([]plant.Event, error) {
	meaning := meanings[message.name]
	if meaning == nil {
		return nil, nil
	}
	d := &decoder{Site: site, message: message, events: make([]plant.Event, 0, 2)}
	// A stamp that cannot be read costs only the drift figure.
	clock, _ := time.ParseInLocation(timeFormat, d.text(message, "Time"), site.Zone)
	d.emit(plant.MachineSeen{Origin: d.machine(), Line: d.text(message, "LineName"), Clock: clock})
	meaning(d, message)
	if d.err != nil {
		return nil, d.err
	}
	return d.events, nil
}

// doubts returns what an unreadable message still says: that a module which
// it names is no longer in the state that we knew.
func doubts(site link.Site, message record) []plant.Event {
	if message.name != "MCSTATECHANGE" {
		return nil
	}
	d := &decoder{Site: site, message: message}
	if origin := d.module(); d.err == nil {
		d.emit(plant.StateChanged{Origin: origin, State: plant.Unknown, Native: "Unreadable report"})
	}
	return d.events
}

func (d *decoder) emit(e plant.Event) { d.events = append(d.events, e) }

func (d *decoder) fail(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf(format, args...)
	}
}

func (d *decoder) text(r record, name string) string {
	return d.Charset.Decode(strings.TrimSpace(r.get(name)))
}

func (d *decoder) required(r record, name string) string {
	value := d.text(r, name)
	if value == "" {
		d.fail("%s is missing", name)
	}
	return value
}

// optional returns a number, or nil for a blank field.
func (d *decoder) optional(r record, name string) *int {
	if strings.TrimSpace(r.get(name)) == "" {
		return nil
	}
	return new(d.number(r, name))
}

// number returns 0 for a blank field. 32 bits keep every later sum from overflowing.
func (d *decoder) number(r record, name string) int {
	text := strings.TrimSpace(r.get(name))
	if text == "" {
		return 0
	}
	n, err := strconv.ParseInt(text, 10, 32)
	if err != nil {
		d.fail("%s is %s, which is not a number of up to 32 bits", name, quote(text))
	}
	return int(n)
}

// code returns a number that must be there, without leading zeros.
func (d *decoder) code(r record, name string) string {
	d.required(r, name)
	return strconv.Itoa(d.number(r, name))
}

func (d *decoder) rows() []record {
	if len(d.message.values) < len(d.message.fields) {
		d.fail("NumList is missing")
	}
	return d.message.rows("NumList")
}

func (d *decoder) column(rows []record, name string) []string {
	values := make([]string, len(rows))
	for i, row := range rows {
		values[i] = d.text(row, name)
	}
	return values
}

// machine keeps the name untrimmed: commands must give it back as it came.
func (d *decoder) machine() plant.Origin {
	d.required(d.message, "MachineName")
	return plant.Origin{Machine: d.Charset.Decode(d.message.get("MachineName"))}
}

func (d *decoder) module() plant.Origin {
	origin := d.machine()
	origin.Module = d.code(d.message, "ModuleNo")
	return origin
}

func (d *decoder) position(r record) plant.Position {
	d.required(r, "SlotNo")
	return plant.Position{Stage: d.number(r, "StageNo"), Slot: d.number(r, "SlotNo")}
}

func (d *decoder) lane() plant.Lane {
	return plant.Lane{Number: d.number(d.message, "LaneNo"), Program: d.text(d.message, "ProgramName")}
}

// counts reads the last seven fields of a usage row, whatever they are called there.
func (d *decoder) counts(r record) plant.Counts {
	var c plant.Counts
	figures := []*int{&c.Picks, &c.Misses, &c.Vision, &c.Rejected, &c.Dropped, &c.Rescanned, &c.NoPickup}
	for i, f := range r.fields[len(r.fields)-len(figures):] {
		*figures[i] = d.number(r, f.name)
	}
	return c
}

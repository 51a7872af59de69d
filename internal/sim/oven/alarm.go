package oven

import (
	"fmt"
	"maps"
	"slices"

	"github.com/arloliu/go-secs/v2/secs2"
)

// ALCD. The manual gives only the top bit; the categories are those of SEMI E5.
const (
	alarmOn = 0x80
	serious = 2 // equipment safety
	warning = 6 // equipment status warning
)

// The span of the manual's table. S5F3 takes all of it, though few have a text here.
const firstAlarm, lastAlarm = 50000, 50930

type alarm struct {
	category byte
	text     string
}

var alarmTable = map[uint32]alarm{
	50000: {serious, "Emergency stop needs a reset"},
	50001: {serious, "Emergency stop pressed at the loader"},
	50003: {serious, "Emergency stop pressed at the unloader"},
	50004: {serious, "Mains phases in the wrong order"},
	50010: {serious, "No compressed air at the loader"},
	50016: {serious, "Heater 1 too hot"},
	50017: {serious, "Heater 2 too hot"},
	50018: {serious, "Heater 3 too hot"},
	50019: {serious, "Heater 4 too hot"},
	50020: {serious, "Heater 5 too hot"},
	50070: {warning, "Loading conveyor inverter fault"},
	50071: {warning, "Left press cylinder did not open"},
	50072: {warning, "Left press cylinder did not close"},
}

type alarms struct {
	known      map[uint32]alarm // the table, and whatever else has been set
	set        map[uint32]bool
	allEnabled bool
	chosen     map[uint32]bool // enabled or disabled one by one since then
}

func newAlarms() alarms {
	return alarms{known: maps.Clone(alarmTable), set: map[uint32]bool{}, chosen: map[uint32]bool{}}
}

func (a *alarms) ids() []uint32 { return slices.Sorted(maps.Keys(a.known)) }

func (a *alarms) enabled(id uint32) bool {
	if on, ok := a.chosen[id]; ok {
		return on
	}
	return a.allEnabled
}

func (a *alarms) enabledIDs() []uint32 {
	return slices.DeleteFunc(a.ids(), func(id uint32) bool { return !a.enabled(id) })
}

// describe is the body of S5F1 and an entry of S5F6.
func (a *alarms) describe(id uint32) secs2.Item {
	entry, known := a.known[id]
	if !known {
		return secs2.L(secs2.B(), u4(id), secs2.A(""))
	}
	code := entry.category
	if a.set[id] {
		code |= alarmOn
	}
	return secs2.L(secs2.B(code), u4(id), secs2.A(entry.text))
}

func (o *Oven) setAlarm(id uint32, on bool) *transaction {
	a := &o.alarms
	if a.set[id] == on {
		return nil
	}
	if _, known := a.known[id]; !known {
		a.known[id] = alarm{serious, fmt.Sprintf("Alarm %d", id)} // as nearly all in the manual are
	}
	a.set[id], o.last.alarm = on, id
	o.process.setDown(slices.ContainsFunc(members(a.set), func(id uint32) bool { return a.known[id].category == serious }))
	if !a.enabled(id) || !o.communicating() || !o.control.online() {
		return nil
	}
	return o.send(kind{5, 1}, o.wantsReply(ecWBitS5), a.describe(id))
}

func (o *Oven) enableAlarm(r *reader, body secs2.Item) secs2.Item {
	fields := r.fields(body, 2)
	on, ids := r.code(fields[0])&alarmOn != 0, r.vector(fields[1])
	if len(ids) > 1 {
		r.want("one ALID or none", fields[1])
	}
	if r.err != nil {
		return nil
	}
	if len(ids) == 0 {
		o.alarms.allEnabled = on
		clear(o.alarms.chosen)
		return ack(0)
	}
	if _, known := o.alarms.known[ids[0]]; !known && (ids[0] < firstAlarm || ids[0] > lastAlarm) {
		return ack(1)
	}
	o.alarms.chosen[ids[0]] = on
	return ack(0)
}

func (o *Oven) listAlarms(r *reader, body secs2.Item) secs2.Item {
	return listOf(orAll(r.vector(body), o.alarms.ids()), o.alarms.describe)
}

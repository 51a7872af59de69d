package dbmatik

import (
	"slices"
	"strconv"
	"time"
)

// Times in this file are simulated.
const (
	// inspectedLead is how long before the end of a history its lots tell each inspection's result.
	inspectedLead = time.Hour
	// reserve is for the supplies that run out during the last lot.
	reserve = 2 * time.Minute
)

// historic are the events of a history. Supplies and users are left out: a Line starts with its own.
var historic = []string{
	"ModuleProcessStatesChanged", "AlarmSet", "AlarmCleared", "ProductSelected",
	"LotCreated", "LotStarted", "LotCompleted", "LotAborted", "ItemProcessCompleted", "ItemsProcessCompleted",
}

// Counts is what a line has done in a history.
type Counts struct{ Lots, Good, Bad, Alarms int }

// history is the clock and the host of a line that runs in the past.
type history struct {
	at        time.Time
	end       time.Duration
	inspected bool // the running lot tells each inspection's result
	events    []event
}

// History runs a line and its operator from one time to another without waiting, and gives emit
// each event's document, until it returns false. No lot or alarm outlasts it.
func History(o Options, from, to time.Time, emit func(at time.Time, raw []byte) bool) (counts Counts, err error) {
	o.Operator = true
	o = o.withDefaults()
	if err := o.checkSpeed(); err != nil {
		return counts, err
	}
	l, h := newLine(o), &history{at: from, end: time.Duration(float64(to.Sub(from)) * o.Speed)}
	l.history, l.started = h, from.Add(-time.Second) // however short, it shares no name with a line that starts at its end
	for sequence := 0; l.now+tick <= h.end; h.events = h.events[:0] {
		h.at = from.Add(time.Duration(float64(l.now+tick) / o.Speed))
		if l.pass(); l.now == tick || l.now+tick > h.end {
			l.takeStock()
		}
		for _, e := range h.events {
			if !emit(h.at, []byte(numberedEvent{e, strconv.Itoa(sequence)}.document(o.EquipmentID))) {
				return counts, nil
			}
			if sequence++; e.id == "AlarmSet" {
				counts.Alarms++
			}
		}
	}
	for _, t := range l.finished {
		counts.Lots, counts.Good, counts.Bad = counts.Lots+1, counts.Good+t.Good, counts.Bad+t.Bad
	}
	return counts, nil
}

func (h *history) raise(id string, body markup) {
	if slices.Contains(historic, id) {
		h.events = append(h.events, event{id: id, content: body + field("TimeStamp", stampOf(h.at))})
	}
}

// takeStock tells every state at both ends of a history, and at the last gives up a lot that is late.
func (l *Line) takeStock() {
	if l.tape.lot != nil && l.now+tick > l.history.end {
		l.endLot("LotAborted", lotAborted)
		l.reportStates()
	}
	l.raise("ModuleProcessStatesChanged", tag("Modules", each(l.allModules(), (*module).stateTag)))
}

// room is how many more items a history has the time for.
func (l *Line) room() int { return int((l.history.end-l.now-reserve)/tick) - len(l.modules) }

// planInHistory returns the size of the next lot. They are larger than those that a visitor waits for.
func (l *Line) planInHistory(count int) int {
	l.history.inspected = l.history.end-l.now <= inspectedLead
	return min(3*count, l.room())
}

// repairInHistory makes some breakdowns need a technician. It is 0 for one that the lot has no time for.
func (l *Line) repairInHistory(length time.Duration) time.Duration {
	o := l.operator
	if o.luck.IntN(10) == 0 {
		length = o.seconds(4*60, 12*60)
	}
	if o.luck.IntN(2) == 0 || int(length/tick) >= l.room()-(l.tape.lot.Count-l.tape.fed) {
		return 0
	}
	return length
}

// result describes an item that a module has completed, without its sub-items, or is "" for one that
// a history leaves out. Where the inspections are left out, the last module speaks for them.
func (h *history) result(l *Line, slot int, v reading) markup {
	m, last := l.modules[slot], slot == len(l.modules)-1
	switch {
	case !last && (!h.inspected || m.check == nil):
		return ""
	case !h.inspected && m.item.bad:
		v = reading{data: "rejected earlier"}
	}
	return tag("Item", m.identity(slot, "")+v.fields())
}

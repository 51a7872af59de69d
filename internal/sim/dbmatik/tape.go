package dbmatik

import (
	"fmt"
	"math/rand/v2"
	"strconv"
)

// tape is the shift register. Its slots are the modules' items.
type tape struct {
	lot     *lot // nil between lots
	fed     int  // items of this lot
	tracked int  // items since power-up
	working bool // the items have been started and not completed
	luck    *rand.Rand
}

func (l *Line) startLot(next *lot) {
	next.Status = lotRunning
	l.tape.lot, l.tape.fed = next, 0
	l.raise("LotStarted", next.tag())
}

func (l *Line) endLot(eventID, status string) {
	ended := l.tape.lot
	ended.Status = status
	l.dropLot(ended)
	l.finished = remember(l.finished, ended)
	l.tape.lot, l.tape.working = nil, false
	for _, m := range l.allModules() {
		m.item, m.hold = nil, free
	}
	l.raise(eventID, ended.tag()+ended.tally())
}

// advanceTape looks at the line twice, because completing an item can use up a
// material or end the lot.
func (l *Line) advanceTape() {
	if l.tape.working && l.lineState() == running {
		l.completeItems()
	}
	if l.lineState() == running {
		l.shift()
		l.reportStates()
		l.startItems()
	}
}

func (l *Line) shift() {
	t := &l.tape
	moved := false
	for i := len(l.modules) - 1; i > 0; i-- {
		m, before := l.modules[i], l.modules[i-1]
		m.item = before.item
		if m.item != nil && m.frame() != before.frame() && !moved && l.history == nil {
			moved = true
			l.raise("ItemMoved", m.itemTag(i, nil))
		}
	}
	l.modules[0].item = nil
	if t.fed < t.lot.Count {
		t.fed++
		t.tracked++
		// The start time keeps tracking numbers apart from an earlier run's.
		tracking := fmt.Sprintf("T%s%06d", l.started.Format("060102150405"), t.tracked)
		l.modules[0].item = &item{id: strconv.Itoa(t.fed), tracking: tracking}
	}
}

func (l *Line) startItems() {
	l.tape.working = true
	if l.history != nil {
		return
	}
	var items []markup
	for i, m := range l.modules {
		if m.item != nil {
			items = append(items, m.itemTag(i, nil))
		}
	}
	l.raiseItems("ProcessStarted", items)
}

func (l *Line) completeItems() {
	current := l.tape.lot
	var items []markup
	for i, m := range l.modules {
		if m.item == nil {
			continue
		}
		v := m.judge(l.tape.luck)
		if !v.passed {
			if !m.item.bad {
				current.FailedBy[m.id]++
			}
			m.item.bad = true
		}
		m.item.aborted = false
		if l.history == nil {
			items = append(items, m.itemTag(i, &v))
		} else if result := l.history.result(l, i, v.reading); result != "" {
			items = append(items, result)
		}
	}
	l.tape.working = false
	if len(items) > 0 || l.history == nil {
		l.raiseItems("ProcessCompleted", items)
	}
	for _, s := range l.supplies() {
		if s.module.item != nil {
			l.useSupply(s)
		}
	}

	if leaving := l.modules[len(l.modules)-1].item; leaving != nil && leaving.bad {
		current.Bad++
	} else if leaving != nil {
		current.Good++
	}
	if current.Good+current.Bad == current.Count {
		l.endLot("LotCompleted", lotCompleted)
	}
}

func (l *Line) raiseItems(what string, items []markup) {
	if len(items) == 1 {
		l.raise("Item"+what, items[0])
		return
	}
	var list markup
	for _, one := range items {
		list += one
	}
	l.raise("Items"+what, element("Items", attribute("ItemCount", strconv.Itoa(len(items))), list))
}

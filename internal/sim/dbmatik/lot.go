package dbmatik

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
)

const (
	lotWaiting   = "waiting"
	lotRunning   = "running"
	lotPaused    = "paused"
	lotCompleted = "completed"
	lotAborted   = "aborted"
)

// LotResult is the machine's own account of a lot. Good and Bad count items as
// they leave the last module, FailedBy as they fail.
type LotResult struct {
	Product          string
	Count, Good, Bad int
	FailedBy         map[string]int // by module ID
	Custom           map[string]string
	Status           string // waiting, running, paused, completed or aborted
}

type lot struct {
	name string
	LotResult
}

func newLot(name, product string, count int) *lot {
	return &lot{name, LotResult{
		Product: product, Count: count, Status: lotWaiting,
		FailedBy: map[string]int{}, Custom: map[string]string{},
	}}
}

func (t *lot) fields() markup {
	return field("Name", t.name) + number("Count", t.Count) + productTag(t.Product)
}

func (t *lot) tag() markup { return tag("Lot", t.fields()) }

func (t *lot) tally() markup {
	return field("ResultData", fmt.Sprintf("good=%d bad=%d", t.Good, t.Bad))
}

func (t *lot) answer(name string, c code) markup {
	return tag(name, flag("Result", c == success)+t.fields())
}

// Lot reports the latest lot of that name. A deleted lot is forgotten.
func (l *Line) Lot(name string) (LotResult, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, t := range slices.Backward(slices.Concat(l.finished, l.lots)) {
		if t.name == name {
			result := t.LotResult
			result.FailedBy, result.Custom = maps.Clone(t.FailedBy), maps.Clone(t.Custom)
			return result, true
		}
	}
	return LotResult{}, false
}

func (l *Line) openLot(name string) *lot {
	for _, t := range l.lots {
		if t.name == name {
			return t
		}
	}
	return nil
}

func (l *Line) addLot(t *lot) {
	l.lots = append(l.lots, t)
	l.raise("LotCreated", t.tag())
}

func (l *Line) dropLot(t *lot) {
	l.lots = slices.DeleteFunc(l.lots, func(other *lot) bool { return other == t })
}

func (l *Line) readLot(n *node) (*lot, code) {
	count, err := strconv.Atoi(n.text("Count"))
	t := newLot(n.text("Name"), n.text("Product", "Name"), count)
	for _, data := range n.find("CustomDataList").all("CustomData") {
		t.Custom[data.attr("Name")] = data.text()
	}
	_, nameless := t.Custom[""]
	switch {
	case err != nil, nameless, t.name == "", t.Product == "":
		return t, unknownParameter
	case l.products[t.Product] == nil:
		return t, noSuchProduct
	case count < 1:
		return t, badValue
	}
	return t, success
}

func (l *Line) createLot(cmd *node) (markup, code) {
	t, result := l.readLot(cmd.find("Lot"))
	if result == success && l.openLot(t.name) != nil {
		result = badValue
	}
	if result == success {
		l.addLot(t)
	}
	return t.answer("Lot", result), result
}

func (l *Line) getLot(cmd *node) (markup, code) {
	name := cmd.text("Lot", "Name")
	if name == "" {
		return "", unknownParameter
	}
	if t := l.openLot(name); t != nil {
		return t.answer("Lot", success), success
	}
	return newLot(name, "", 0).answer("Lot", badValue), badValue
}

func (l *Line) getLots(*node) (markup, code) {
	return tag("Lots", each(l.lots, (*lot).tag)), success
}

func (l *Line) updateLot(cmd *node) (markup, code) {
	wanted, result := l.readLot(cmd.find("Lot"))
	t := l.openLot(wanted.name)
	switch {
	case result == unknownParameter:
		return "", result
	case t == nil:
		t, result = newLot(wanted.name, "", 0), badValue
	case t.Status != lotWaiting:
		result = notNow
	}
	body := t.answer("OldLot", result) + wanted.answer("NewLot", result)
	if result == success {
		l.raise("LotUpdated", tag("OriginalLot", t.fields())+tag("CurrentLot", wanted.fields()))
		t.Product, t.Count = wanted.Product, wanted.Count
	}
	return body, result
}

func (l *Line) deleteLot(cmd *node) (markup, code) {
	name, result := cmd.text("Lot", "Name"), success
	switch t := l.openLot(name); {
	case name == "":
		return "", unknownParameter
	case t == nil:
		result = badValue
	case t.Status != lotWaiting:
		result = notNow
	default:
		l.dropLot(t)
		l.raise("LotDeleted", t.tag())
	}
	return tag("Lot", flag("Result", result == success)+field("Name", name)), result
}

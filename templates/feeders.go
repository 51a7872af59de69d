package templates

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// SlotKey names a slot of a machine in a form or an address.
func SlotKey(s plant.Slot) string { return fmt.Sprintf("%s_%d_%d", s.Module, s.Stage, s.Slot) }

// ParseSlotKey is the reverse of SlotKey.
func ParseSlotKey(key string) (module string, p plant.Position, ok bool) {
	parts := strings.Split(key, "_")
	n := len(parts)
	if n < 3 {
		return "", p, false
	}
	stage, stageErr := strconv.Atoi(parts[n-2])
	slot, slotErr := strconv.Atoi(parts[n-1])
	return strings.Join(parts[:n-2], "_"), plant.Position{Stage: stage, Slot: slot}, stageErr == nil && slotErr == nil
}

// drawnBank is a row of places in physical order. A place without a Status is vacant.
type drawnBank struct {
	module string
	name   string
	places []plant.Slot
}

// banks lays slots out by module and bank, with the vacant places between them.
func banks(slots []plant.Slot) []drawnBank {
	slots = slices.Clone(slots)
	slices.SortStableFunc(slots, func(a, b plant.Slot) int {
		return cmp.Or(plant.CompareModules(a.Module, b.Module), cmp.Compare(a.Stage, b.Stage),
			cmp.Compare(a.Bank.Place, b.Bank.Place), cmp.Compare(a.Bank.Sub, b.Bank.Sub))
	})
	var all []drawnBank
	next := 0
	for i, s := range slots {
		if i == 0 || s.Module != slots[i-1].Module || s.Bank.Name != slots[i-1].Bank.Name || s.Bank.First != slots[i-1].Bank.First {
			all, next = append(all, drawnBank{module: s.Module, name: s.Bank.Name}), s.Bank.First
		}
		bank := &all[len(all)-1]
		for ; next < s.Bank.Place; next++ {
			bank.places = append(bank.places, plant.Slot{Position: plant.Position{Slot: next}})
		}
		bank.places, next = append(bank.places, s), s.Bank.Place+1
	}
	for i := range all {
		last := all[i].places[len(all[i].places)-1].Bank
		for place := last.Place + 1; place <= last.Last; place++ {
			all[i].places = append(all[i].places, plant.Slot{Position: plant.Position{Slot: place}})
		}
	}
	return all
}

// fill is what is left of a reel in tenths, rounded up so that only an empty one shows empty.
func fill(s plant.Slot) string {
	if s.Quantity == nil || s.Loaded <= 0 {
		return "unknown"
	}
	return strconv.Itoa(min(max((*s.Quantity*10+s.Loaded-1)/s.Loaded, 0), 10))
}

func quantity(s plant.Slot) string {
	if s.Quantity == nil {
		return "–"
	}
	if s.Unconfirmed { // picks may have been missed
		return "≤ " + count(*s.Quantity)
	}
	return "≈ " + count(*s.Quantity)
}

func reel(s plant.Slot) string {
	if s.Unconfirmed && s.Reel != "" {
		return s.Reel + " (unconfirmed)"
	}
	return orDash(s.Reel)
}

func matches(s plant.Slot, search string) bool {
	search = strings.ToLower(strings.TrimSpace(search))
	return search != "" && slices.ContainsFunc(append([]string{s.Part, s.Reel, s.Feeder, s.Lot}, s.JobParts...),
		func(text string) bool { return strings.Contains(strings.ToLower(text), search) })
}

func countMatches(slots []plant.Slot, search string) (n int) {
	for _, s := range slots {
		if matches(s, search) {
			n++
		}
	}
	return n
}

// slotColumn is a column of the slot table, and its order: what needs a person first.
type slotColumn struct {
	key, label string
	number     bool
	compare    func(a, b plant.Slot) int
}

var slotColumns = []slotColumn{
	{"", "Slot", false, func(_, _ plant.Slot) int { return 0 }},
	{"part", "Part", false, func(a, b plant.Slot) int { return strings.Compare(a.Part, b.Part) }},
	{"status", "Status", false, func(a, b plant.Slot) int { return compareTones(tileTone(a), tileTone(b)) }},
	{"feeder", "Feeder", false, func(a, b plant.Slot) int { return strings.Compare(a.Feeder, b.Feeder) }},
	{"reel", "Reel", false, func(a, b plant.Slot) int { return strings.Compare(a.Reel, b.Reel) }},
	{"left", "Parts left", true, func(a, b plant.Slot) int {
		unknown := new(1 << 30)
		return cmp.Compare(*cmp.Or(a.Quantity, unknown), *cmp.Or(b.Quantity, unknown))
	}},
	{"picks", "Picks", true, func(a, b plant.Slot) int { return cmp.Compare(b.Picks, a.Picks) }},
	{"misses", "Missed", true, func(a, b plant.Slot) int {
		return plant.CompareMissRates(b.Misses, b.Picks, a.Misses, a.Picks)
	}},
}

func sortSlots(slots []plant.Slot, key string) []plant.Slot {
	slots = slices.Clone(slots)
	for _, c := range slotColumns {
		if c.key == key {
			slices.SortStableFunc(slots, c.compare)
		}
	}
	return slots
}

func expired(s plant.Slot) bool { return !s.ExpiresAt.IsZero() && !s.ExpiresAt.After(time.Now()) }

// tileTone is the tone of a slot's status or, if that is worse, of its material.
func tileTone(s plant.Slot) string {
	switch {
	case s.Status.Halts(), s.Quarantine != "", expired(s), s.Verdict.Refused && s.Verdict.Finding.Faulty():
		return "now"
	case s.Verdict.Finding.Faulty():
		return "soon"
	}
	return slotTone(s.Status)
}

// tileWords says why a slot has its tone.
func tileWords(s plant.Slot) string {
	switch {
	case s.Verdict.Finding.Faulty() && s.Verdict.Refused && s.Status.Halts():
		return "Refused: blocked"
	case s.Verdict.Finding.Faulty() && s.Verdict.Refused:
		return "Wrong, and not blocked"
	case s.Verdict.Finding.Faulty() && !s.Status.Halts():
		return verdictWords(s.Verdict)
	case s.Status.Halts():
	case s.Quarantine != "":
		return "Quarantined"
	case expired(s):
		return "Past its floor life"
	case s.Status == plant.SlotOK && s.Verdict.Finding != "":
		return verdictWords(s.Verdict)
	}
	return slotWords[s.Status]
}

func waiting(s plant.Slot) string {
	if s.Waiting == 0 {
		return ""
	}
	return ": " + count(s.Waiting) + " more, which the forecast counts"
}

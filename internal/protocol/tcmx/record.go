package tcmx

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// recordSize is without the CR LF.
const recordSize = 60

// The component ID may hold commas, so the fields behind it are found from the end.
var recordPattern = regexp.MustCompile(`(?s)D1(.),(.),(\d{3}),(.{0,32}),(\d{14}),(.{0,2})$`)

type record struct {
	raw                                            string
	kind, status, slot, component, stamp, checksum string
}

// parseRecord finds a record at the end of a line.
func parseRecord(line string) (record, bool) {
	f := recordPattern.FindStringSubmatch(line)
	if f == nil {
		return record{}, false
	}
	return record{f[0], f[1], f[2], f[3], strings.TrimSpace(f[4]), f[5], f[6]}, true
}

// The checksum methods. Each site chooses its own; the manual's example is the complement.
const (
	anyChecksum = "any"
	complement  = "complement"
	plainSum    = "sum"
	noChecksum  = "none"
)

// fits reports whether the checksum is right by a method. It covers all before it, the last comma too.
func (r record) fits(method string) bool {
	var sum byte
	for _, b := range []byte(r.raw[:len(r.raw)-len(r.checksum)]) {
		sum += b
	}
	switch method {
	case complement:
		return strings.EqualFold(r.checksum, fmt.Sprintf("%02X", -sum))
	case plainSum:
		return strings.EqualFold(r.checksum, fmt.Sprintf("%02X", sum))
	default:
		return true
	}
}

func (r record) method() string {
	for _, method := range []string{complement, plainSum} {
		if r.fits(method) {
			return "fits the method " + method
		}
	}
	return "fits no method"
}

var statuses = map[string]struct {
	words string
	mark  plant.SlotStatus // as an error
}{
	"1": {"component missing (sensor)", plant.SlotPickupError},
	"2": {"component vertical (sensor)", plant.SlotPickupError},
	"3": {"component missing (recognition)", plant.SlotVisionError},
	"4": {"component recognition error", plant.SlotVisionError},
	"5": {"shortage of components", plant.SlotPartsOut},
	"7": {"component thickness (sensor)", plant.SlotPickupError},
	"8": {"pickup difference (recognition)", plant.SlotVisionError},
	"9": {"component reversed (recognition)", plant.SlotVisionError},
}

func (r record) words() string {
	return cmp.Or(statuses[r.status].words, fmt.Sprintf("status %q, which the manual does not explain", r.status))
}

// events knows a shortage by its component: the slots that alternate for one hold the same.
func (d *driver) events(r record) []plant.Event {
	slot, _ := strconv.Atoi(r.slot) // three digits
	part := d.Charset.Decode(r.component)
	e := plant.ShortageReported{
		Origin: plant.Origin{Machine: d.machine, Module: plant.WholeMachine}, Position: plant.Position{Stage: slot / 100, Slot: slot},
		Key: cmp.Or(part, "slot "+r.slot), Part: part, Status: cmp.Or(statuses[r.status].mark, plant.SlotError), Words: r.words(), Lapse: d.lapse,
	}
	if r.kind == "0" {
		e.Status, e.Words = plant.SlotLow, "warning of "+e.Words
	}
	clock, _ := time.ParseInLocation("20060102150405", r.stamp, d.Zone) // zero stands for none
	return []plant.Event{plant.MachineSeen{Origin: e.Origin, Clock: clock}, e}
}

func bankOf(p plant.Position) plant.Bank {
	if first := p.Stage*100 + 1; (p.Stage == 1 || p.Stage == 2) && p.Slot >= first && p.Slot < first+80 {
		return plant.Bank{Name: fmt.Sprintf("Slots %d to %d", first, first+79), First: first, Last: first + 79, Place: p.Slot}
	}
	return plant.Bank{Name: "Other", First: p.Slot, Place: p.Slot}
}

func (d *driver) Explain(m plant.Message) []plant.Field {
	r, ok := parseRecord(string(m.Raw))
	if !ok {
		return nil
	}
	return []plant.Field{
		{Name: "Type", Value: d.Charset.Decode(r.kind), Meaning: map[string]string{"0": "warning", "1": "error"}[r.kind]},
		{Name: "Status", Value: d.Charset.Decode(r.status), Meaning: r.words()},
		{Name: "Slot", Value: r.slot}, {Name: "Component", Value: d.Charset.Decode(r.component)}, {Name: "Time", Value: r.stamp},
		{Name: "Checksum", Value: d.Charset.Decode(r.checksum), Meaning: r.method()},
	}
}

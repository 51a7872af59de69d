package flexa

import (
	"cmp"
	"strings"

	"linewatch/internal/plant"
)

// part is the part number without the approved vendor's name in brackets. In
// a short list by module, what stands in its place is the module's number.
func (f fact) part() string {
	if f.module != "" && len(f.values) > 0 && f.names[min(len(f.values), len(f.names))-1] == "PartNo" && f.text("PartNo") == f.module {
		return ""
	}
	if open := strings.LastIndexByte(f.text("PartNo"), '('); open > 0 && strings.HasSuffix(f.text("PartNo"), ")") && strings.HasPrefix(f.name, "PD") {
		return strings.TrimSpace(f.text("PartNo")[:open])
	}
	return f.text("PartNo")
}

func (f fact) partsUsed() []plant.Event {
	f.needed("PickupCount")
	use := plant.SlotUse{Position: f.position(), Part: f.part(), Used: f.number("PartsUsage"), Counts: plant.Counts{
		Picks: f.number("PickupCount"), Misses: f.number("ErrorParts"), Vision: f.number("ErrorReject"), Rejected: f.number("Reject"),
		Dropped: f.number("DislodgedParts"), Rescanned: f.number("Rescancount"), NoPickup: f.number("NoPickup"),
	}}
	if feeder := f.text("FIDL"); feeder != f.module { // as with the part
		use.Feeder = feeder
	}
	events := []plant.Event{plant.PartsUsed{Origin: f.at, Slots: []plant.SlotUse{use}}}
	if use.Feeder != "" {
		events = append(events, plant.PicksCounted{Origin: f.at, Kind: plant.ByFeeder, Pickers: []plant.Picker{{Place: use.String(), Serial: use.Feeder, Counts: use.Counts}}})
	}
	if f.memory.out[slotKey{f.at, use.Position}] && use.Picks > use.Misses {
		events = append(events, f.shortageEnds())
	}
	return events
}

// picks adds to a head and its nozzle. By module a nozzle is known by its holder; by machine all three numbers are needed.
func (f fact) picks(counts plant.Counts) []plant.Event {
	head := f.text("HeadNo")
	nozzle := plant.Picker{Place: head + "." + f.text("HolderNo"), Serial: f.text("NozzleNo"), Counts: counts}
	if f.module == "" {
		nozzle.Place += "." + nozzle.Serial
	}
	return []plant.Event{
		plant.PicksCounted{Origin: f.at, Kind: plant.ByHead, Pickers: []plant.Picker{{Place: head, Model: head, Counts: counts}}},
		plant.PicksCounted{Origin: f.at, Kind: plant.ByNozzle, Pickers: []plant.Picker{nozzle}},
	}
}

func (f fact) nozzleUsed() []plant.Event {
	f.needed("Count")
	return f.picks(plant.Counts{Picks: f.number("Count"), Rescanned: f.number("Rescancount")})
}

// placementError is all that tells of a nozzle's misses.
func (f fact) placementError() []plant.Event {
	fault := plant.PickFault{Position: f.position(), Head: f.number("HeadNo"), Holder: f.number("HolderNo"), Reference: f.text("Reference"), Code: f.needed("ErrorCode")}
	return append(f.picks(plant.Counts{Misses: 1}), plant.PicksFailed{Origin: f.at, Faults: []plant.PickFault{fault}})
}

func (f fact) shortageEnds() plant.Event {
	delete(f.memory.out, slotKey{f.at, f.position()})
	return plant.AlarmCleared{Origin: f.at, Code: plant.ShortageCode, SubCode: f.position().String()}
}

func (f fact) feeder() []plant.Event {
	if f.needed("Status") == "0" {
		return []plant.Event{f.shortageEnds(), plant.FeederRemoved{Origin: f.at, Position: f.position()}}
	}
	return []plant.Event{
		f.shortageEnds(), plant.FeederSet{Origin: f.at, Position: f.position(), Feeder: f.text("FIDL")},
		plant.ReelStarted{Origin: f.at, Position: f.position(), Part: f.part()},
	}
}

func (f fact) partsOut() []plant.Event {
	f.memory.out[slotKey{f.at, f.position()}] = true
	return f.shortage(plant.SlotPartsOut, "parts out")
}

// partsLow may never be followed by anything: a splice is not reported.
func (f fact) partsLow() []plant.Event { return f.shortage(plant.SlotLow, "parts-out warning") }

func (f fact) shortage(status plant.SlotStatus, words string) []plant.Event {
	return []plant.Event{plant.ShortageReported{
		Origin: f.at, Position: f.position(), Key: f.position().String(), Part: cmp.Or(f.part(), f.text("AVL")), Status: status, Words: words, Lapse: f.lapse,
	}}
}

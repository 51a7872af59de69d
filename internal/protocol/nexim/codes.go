package nexim

import (
	"fmt"
	"strings"

	"linewatch/internal/plant"
)

type nativeState struct {
	state plant.State
	words string
}

var states = map[string]nativeState{
	"2":  {plant.Setup, "Change Over"},
	"3":  {plant.Idle, "Idle"},
	"4":  {plant.Running, "Loading"},
	"5":  {plant.Running, "Run"},
	"6":  {plant.Stopped, "Stop"},
	"7":  {plant.Blocked, "Wait Next"},
	"8":  {plant.WaitingParts, "Wait Parts"},
	"9":  {plant.Starved, "Wait Previous"},
	"10": {plant.Idle, "Wait Switch"},
	"11": {plant.Maintenance, "Maintenance"},
}

// slotFault is a status of ERRORREPORT. With some, Quantity is a fixed 0 that means nothing.
type slotFault struct {
	status      plant.SlotStatus
	words       string
	hasQuantity bool
}

var slotFaults = map[string]slotFault{
	"1":   {plant.SlotVisionError, "Vision error on the last retry", false},
	"4":   {plant.SlotPickupError, "No pickup on the last retry", true},
	"5":   {plant.SlotPartsOut, "Parts out", true},
	"10":  {plant.SlotFeederError, "Wrong feeder pitch or width", true},
	"998": {plant.SlotError, "Splicing and alternate feeders used together", false},
	"999": {plant.SlotError, "Format error in the host's set-up reply", false},
}

// slotStatuses are the statuses of SLOTSTTCHG; a code is its index plus one.
var slotStatuses = []plant.SlotStatus{plant.SlotBlocked, plant.SlotNoData, plant.SlotWarning}

var (
	stateWords      = wordsOf(states, func(s nativeState) string { return s.words })
	slotStatusWords = map[string]string{"1": "cannot be used", "2": "no data", "3": "parts-out warning"}
	verdictWords    = map[string]string{"0": "OK", "1": "cannot be used", "2": "no data"}
	refillWords     = map[string]string{"0": "OK", "1": "error", "998": "splicing and alternate feeders used together"}
	feederListWords = map[string]string{"0": "OK", "1": "the server is not connected to Fuji Flexa"}

	// commonWords are for fields that mean the same in every message.
	commonWords = map[string]map[string]string{
		"Result":         {"0": "OK", "1": "not OK"},
		"PreviousStatus": stateWords,
		"CurrentStatus":  stateWords,
		"LaneNo":         {"1": "front", "2": "rear"},
		"ProductMode":    {"0": "product", "1": "pass"},
		"PanelStatus":    {"0": "completed", "1": "not completed"},
		"PickupStatus":   {"0": "placed", "1": "vision error", "2": "rejected", "3": "dropped", "4": "not picked"},
		"Supply":         {"0": "alternate feeders", "1": "splicing"},
		"VerifyType":     {"0": "splicing", "1": "tray"},
	}
)

func wordsOf[T any](codes map[string]T, words func(T) string) map[string]string {
	all := make(map[string]string, len(codes))
	for code, value := range codes {
		all[code] = words(value)
	}
	return all
}

// hexaStep is what each sub-slot of a hexa-feeder adds to the slot number.
const hexaStep = 10000

// units are the ranges of slot numbers in section 6.2.3.
var units = []struct {
	name        string
	first, last int
}{
	{"Feeders", 1, 99},
	{"Tray unit L", 101, 199},
	{"Tray unit M A", 201, 299}, {"Tray unit M B", 301, 399},
	{"Tray feeder M A", 401, 499}, {"Tray feeder M B", 501, 599}, {"Tray feeder M C", 601, 699},
	{"Tray feeder L A", 701, 799}, {"Tray feeder L B", 801, 899},
	{"Tray unit A", 901, 924}, {"Tray unit B", 925, 948},
	// LTC trays on an NXT and FU-30E feeders on an XPF share these, and no message names the model.
	{"Unit 1001–1050", 1001, 1050},
	{"Tray feeder M D", 1301, 1399}, {"Tray feeder L C", 1401, 1499},
	{"MTU-A", 2001, 2092}, {"MTU-B", 3001, 3092}, {"BTU-A", 4001, 4068},
	{"OTS", 7001, 7058}, {"ITS", 8001, 8058}, {"MTU-40E", 9001, 9064},
}

// bankOf draws a unit from its first slot. How many it has is not reported, so
// the map ends at the highest slot in use.
func bankOf(p plant.Position) plant.Bank {
	bank := plant.Bank{Name: "Other", First: p.Slot, Place: p.Slot}
	if place := p.Slot % hexaStep; p.Slot > hexaStep && place >= 1 && place <= 99 {
		bank.Place, bank.Sub = place, p.Slot/hexaStep
	}
	for _, unit := range units {
		if bank.Place >= unit.first && bank.Place <= unit.last {
			bank.Name, bank.First, bank.Tray = unit.name, unit.first, strings.HasPrefix(unit.name, "Tray unit")
		}
	}
	if p.Stage != 1 {
		bank.Name += fmt.Sprintf(", stage %d", p.Stage)
	}
	return bank
}

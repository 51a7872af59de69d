package nexim

import (
	"fmt"
	"strings"

	"linewatch/internal/plant"
)

// meanings holds a function for each event that the manual lists.
var meanings = map[string]func(*decoder, record){
	"MCSTATECHANGE":   stateChanged,
	"MCALARMON":       alarmRaised,
	"MCALARMOFF":      alarmCleared,
	"PGCHANGEII":      programChanged,
	"BOMLIST":         bomListed,
	"FEEDERSETUP":     feedersSet,
	"UNLOADCOMP":      unloaded,
	"CHANGECOMP":      reelsStarted,
	"ERRORREPORT":     slotFailed,
	"SLOTSTTCHG":      slotsMarked, // section 6.23.1 lets it travel both ways
	"PRODSTARTED":     panelStarted,
	"PRODCOMPLETED":   panelCompleted,
	"PRODCOMPLETEDII": panelCompleted,
	"PARTSUSAGE":      partsUsed,
	"FEEDERUSAGE":     feedersCounted,
	"HEADUSAGE":       headsCounted,
	"NOZZLEUSAGE":     nozzlesCounted,
	"HOLDERERROR":     picksFailed,
	"PCBCHECKIN":      panelEntered,
	"PCBCHECKOUT":     panelLeft,
	"PCBCHECKOUTII":   panelLeft,
	"PCBCHECKOUTIII":  panelLeft,
}

func stateChanged(d *decoder, m record) {
	code := d.required(m, "CurrentStatus")
	native, listed := states[strings.TrimLeft(code, "0")]
	if !listed {
		native = nativeState{plant.Unknown, fmt.Sprintf("Code %.20s", code)}
	}
	d.emit(plant.StateChanged{Origin: d.module(), State: native.state, Native: native.words})
}

func alarmCodes(d *decoder, m record) (code, sub string) {
	return strings.ToUpper(d.required(m, "ErrorCode")), strings.ToUpper(d.text(m, "SubErrorCode"))
}

func alarmRaised(d *decoder, m record) {
	code, sub := alarmCodes(d, m)
	d.emit(plant.AlarmRaised{Origin: d.module(), Code: code, SubCode: sub, Severity: plant.SeverityError})
}

func alarmCleared(d *decoder, m record) {
	code, sub := alarmCodes(d, m)
	d.emit(plant.AlarmCleared{Origin: d.module(), Code: code, SubCode: sub})
}

func programChanged(d *decoder, _ record) {
	e := plant.ProgramChanged{Origin: d.module(), Lane: d.lane()}
	for _, row := range d.rows() {
		e.Slots = append(e.Slots, plant.JobSlot{Position: d.position(row), Parts: d.column(row.rows("NumList"), "PartNo")})
	}
	d.emit(e)
}

func bomListed(d *decoder, m record) {
	e := plant.BOMListed{Origin: d.machine(), Program: d.text(m, "ProgramName")}
	for _, row := range d.rows() {
		e.Items = append(e.Items, plant.BOMItem{Board: d.number(row, "BlockNo"), Part: d.text(row, "PartNo"), Reference: d.text(row, "Reference")})
	}
	d.emit(e)
}

func feedersSet(d *decoder, _ record) {
	origin := d.module()
	for _, row := range d.rows() {
		d.emit(plant.FeederSet{Origin: origin, Position: d.position(row), Feeder: d.text(row, "FeederID")})
	}
}

func unloaded(d *decoder, _ record) {
	origin := d.module()
	for _, row := range d.rows() {
		if reel := d.text(row, "ReelID"); strings.EqualFold(reel, "Null") {
			d.emit(plant.FeederRemoved{Origin: origin, Position: d.position(row)})
		} else {
			d.emit(plant.ReelEnded{Origin: origin, Position: d.position(row), Reel: reel, Quantity: d.optional(row, "Quantity")})
		}
	}
}

func reelsStarted(d *decoder, _ record) {
	origin := d.module()
	for _, row := range d.rows() {
		d.emit(plant.ReelStarted{
			Origin: origin, Position: d.position(row), Part: d.text(row, "PartNo"),
			Feeder: d.text(row, "FeederID"), Reel: reelID(d, row), Quantity: d.optional(row, "Quantity"), Tray: d.offered(row).Tray,
		})
	}
}

func slotFailed(d *decoder, m record) {
	code := d.code(m, "Status")
	fault, listed := slotFaults[code]
	if !listed {
		fault = slotFault{status: plant.SlotError, words: "Error status " + code}
	}
	e := plant.SlotMarked{Origin: d.module(), Position: d.position(m), Status: fault.status, Note: fault.words}
	if fault.hasQuantity {
		e.Quantity = d.optional(m, "Quantity")
	}
	d.emit(e)
}

func slotsMarked(d *decoder, _ record) {
	origin := d.module()
	for _, row := range d.rows() {
		e := plant.SlotMarked{Origin: origin, Position: d.position(row), Seconds: d.number(row, "SubStatus")}
		if code := d.number(row, "Status"); code >= 1 && code <= len(slotStatuses) {
			e.Status = slotStatuses[code-1]
		} else {
			e.Status, e.Note = plant.SlotError, fmt.Sprint("Slot status ", code)
		}
		d.emit(e)
	}
}

func panel(d *decoder, m record) plant.Panel {
	return plant.Panel{Lane: d.lane(), Serial: d.text(m, "PanelNo"), Pass: d.text(m, "ProductMode") == "1"}
}

func panelStarted(d *decoder, m record) {
	d.emit(plant.PanelStarted{Origin: d.module(), Panel: panel(d, m)})
}

func panelCompleted(d *decoder, m record) {
	d.emit(plant.PanelCompleted{
		Origin: d.module(), Panel: panel(d, m),
		Boards: d.number(m, "BlockCount"), Skipped: d.number(m, "BlockSkipCount"), ReportedCycle: d.text(m, "CycleTime"),
	})
}

func partsUsed(d *decoder, _ record) {
	rows := d.rows()
	e := plant.PartsUsed{Origin: d.module(), Slots: make([]plant.SlotUse, len(rows))}
	for i, row := range rows {
		e.Slots[i] = plant.SlotUse{Position: d.position(row), Part: d.text(row, "PartName"), Used: d.number(row, "PartsUsage"), Counts: d.counts(row)}
		e.Slots[i].Misses += e.Slots[i].NoPickup // only here does the manual leave them out of the errors
	}
	d.emit(e)
}

func countPicks(d *decoder, kind plant.PickerKind, serial, model string, place func(record) string) {
	e := plant.PicksCounted{Origin: d.module(), Kind: kind}
	for _, row := range d.rows() {
		e.Pickers = append(e.Pickers, plant.Picker{Place: place(row), Serial: d.text(row, serial), Model: d.text(row, model), Counts: d.counts(row)})
	}
	d.emit(e)
}

func feedersCounted(d *decoder, _ record) {
	countPicks(d, plant.ByFeeder, "FeederID", "FeederName", func(row record) string { return d.position(row).String() })
}

func headsCounted(d *decoder, _ record) {
	countPicks(d, plant.ByHead, "HeadID", "HeadName", func(row record) string { return d.text(row, "HeadNo") })
}

func nozzlesCounted(d *decoder, _ record) {
	countPicks(d, plant.ByNozzle, "NozzleID", "NozzleName", func(row record) string {
		return d.text(row, "NozzleNo") + "-" + d.text(row, "NozzlePitNo")
	})
}

func picksFailed(d *decoder, _ record) {
	e := plant.PicksFailed{Origin: d.module()}
	for _, row := range d.rows() {
		// A panel without faults is reported as one row of zeros or blanks.
		if strings.Trim(strings.Join(row.values, ""), "0 ") == "" {
			continue
		}
		e.Faults = append(e.Faults, plant.PickFault{
			Position: plant.Position{Stage: d.number(row, "StageNo"), Slot: d.number(row, "SlotNo")},
			Head:     d.number(row, "HeadNo"), Holder: d.number(row, "HolderNo"), Reference: d.text(row, "Reference"),
			Code: d.text(row, "ErrorCode"), SubCode: d.text(row, "SubErrorCode"),
		})
	}
	if len(e.Faults) > 0 {
		d.emit(e)
	}
}

package nexim

import (
	"regexp"
	"strconv"
	"strings"

	"linewatch/internal/plant"
)

var (
	// A program is a job's name, _T or _B, and a revision. The name may hold _T too.
	sideOfProgram = regexp.MustCompile(`_([TB])[^_]*$`)
	// The IDs of section 6.3, for panels whose barcode was not read.
	madeUpID = regexp.MustCompile(`^(?i:NO[ _]?READ|MANUAL[ _]INSERT_|FLP_.*\d{14}$|$)`)
	hasStamp = regexp.MustCompile(`_\d{14}(_\d+)?$`)
)

func sideOf(program string) plant.Side {
	if found := sideOfProgram.FindStringSubmatch(program); found != nil {
		return map[string]plant.Side{"T": plant.Top, "B": plant.Bottom}[found[1]]
	}
	return ""
}

func readingOf(id string) plant.Reading {
	switch {
	case !madeUpID.MatchString(id):
		return plant.Read
	case hasStamp.MatchString(id):
		return plant.Stamped
	}
	return plant.Unread
}

func panelEntered(d *decoder, m record) {
	d.emit(plant.PanelEntered{Origin: d.machine(), Lane: d.lane(), Barcode: d.text(m, "PanelID"), Reading: readingOf(d.text(m, "PanelID"))})
}

// panelLeft serves all three check-outs.
func panelLeft(d *decoder, m record) {
	e := plant.PanelLeft{Origin: d.machine(), Lane: d.lane(), Barcode: d.text(m, "PanelID"), Complete: d.text(m, "PanelStatus") != "1"}
	e.Side, e.Reading = sideOf(e.Program), readingOf(e.Barcode)
	index := map[plant.Source]int{}
	rows := d.rows()
	// A row with a field that cannot be read still names its reel, and must not cost the panel its trace.
	defer func(err error) { d.err = err }(d.err)
	for _, row := range rows {
		source := plant.Source{
			Module: strings.TrimLeft(d.text(row, "ModuleNo"), "0"), Position: d.position(row), Part: d.text(row, "PartNo"), Feeder: d.text(row, "FeederID"), Reel: reelID(d, row),
			Vendor: d.text(row, "Vendor"), Lot: d.text(row, "LotNo"), DateCode: d.text(row, "DateCode"), Lighting: d.text(row, "LightingClass"),
		}
		i, seen := index[source]
		if !seen {
			i, index[source], e.Sources = len(e.Sources), len(e.Sources), append(e.Sources, source)
		}
		if m.name == "PCBCHECKOUT" {
			e.Placements = append(e.Placements, countedPlacements(d, row, i)...)
			continue
		}
		result := plant.OtherResult
		if status, err := strconv.Atoi(d.text(row, "PickupStatus")); err == nil && status >= 0 && status < int(plant.OtherResult) {
			result = plant.PickResult(status) // the manual's codes are in the same order
		}
		e.Placements = append(e.Placements, plant.Placement{Source: i, Board: d.number(row, "BlockNo"), Reference: d.text(row, "Reference"), Result: result, Count: 1})
	}
	d.emit(e)
}

// countedPlacements reads a slot's totals. Every attempt that did not fail is a placed part.
func countedPlacements(d *decoder, row record, source int) (all []plant.Placement) {
	counts := []int{d.number(row, "PickupCount"), d.number(row, "ErrorParts"), d.number(row, "RejectParts"), d.number(row, "DislodgedParts"), d.number(row, "NoPickup")}
	for _, failed := range counts[1:] {
		counts[plant.Placed] -= max(failed, 0)
	}
	for result, count := range counts {
		if count > 0 {
			all = append(all, plant.Placement{Source: source, Result: plant.PickResult(result), Count: count})
		}
	}
	return all
}

// reelID is "" for the manual's "Null".
func reelID(d *decoder, row record) string {
	if id := d.text(row, "ReelID"); !strings.EqualFold(id, "Null") {
		return id
	}
	return ""
}

package nexim

import "fmt"

// A tally counts picks by their PickupStatus.
type tally [notPicked + 1]int

func (t tally) attempts() int { return t[placed] + t.wasted() + t[notPicked] }

// wasted counts parts that left the reel and never reached the panel.
func (t tally) wasted() int { return t[visionError] + t[rejected] + t[dropped] }

// figures writes the seven counts that end every usage row. The caller gives the
// error total, as the manual counts NoPickup in it everywhere but in PARTSUSAGE.
func (t tally) figures(errorTotal int) string {
	const rescans = "0"
	return tabs(itoa(t.attempts()), itoa(errorTotal),
		itoa(t[visionError]), itoa(t[rejected]), itoa(t[dropped]), rescans, itoa(t[notPicked]))
}

func (t tally) unitFigures() string { return t.figures(t.wasted() + t[notPicked]) }

func (p position) fields() string { return tabs(itoa(p.stage), itoa(p.slot)) }

// A feederTally is a feeder's first pick on a panel, and the tally of them all.
type feederTally struct {
	pick
	tally
}

// byFeeder relies on a feeder's picks following one another.
func byFeeder(picks []pick) []feederTally {
	var tallies []feederTally
	for i, pk := range picks {
		if i == 0 || pk.feeder != picks[i-1].feeder {
			tallies = append(tallies, feederTally{pick: pk})
		}
		tallies[len(tallies)-1].tally[pk.status]++
	}
	return tallies
}

// reportUsage sends one panel's picks five ways, so the reports cannot disagree.
func (m *model) reportUsage(mod *module, picks []pick) {
	const headNo, stationNo = "1", "1"
	var parts, feeders, nozzles, holders []string
	for _, t := range byFeeder(picks) {
		f, used := t.feeder, t.attempts()-t.tally[notPicked]
		parts = append(parts, tabs(f.fields(), t.reel.part, "", itoa(used), t.figures(t.wasted())))
		feeders = append(feeders, tabs(f.fields(), f.id, f.kind.feederName, t.unitFigures()))
	}

	var head tally
	var byNozzle [nozzlesPerHead]tally
	for _, pk := range picks {
		head[pk.status]++
		byNozzle[pk.nozzle][pk.status]++
		if pk.status != placed {
			code := fmt.Sprintf("8000%04X", 0x0700+pk.status) // made up: the manual lists none
			holders = append(holders, tabs(pk.feeder.fields(), headNo, itoa(pk.nozzle+1), pk.reference, code, "00000000"))
		}
	}
	if len(holders) == 0 {
		holders = []string{tabs("0", "0", "0", "0", "", "0", "0")}
	}
	for i, t := range byNozzle {
		nozzles = append(nozzles,
			tabs(stationNo, itoa(i+1), mod.nozzles[i].id, "R07-010-070", "ST "+mod.headID, "ND36A", t.unitFigures()))
	}

	which := tabs(itoa(mod.panel.visit.lane), m.job.name, itoa(mod.panel.number))
	m.report(mod, "PARTSUSAGE", which, list(parts))
	m.report(mod, "FEEDERUSAGE", list(feeders))
	m.report(mod, "HEADUSAGE", list([]string{tabs(headNo, mod.headID, "H12HS", head.unitFigures())}))
	m.report(mod, "NOZZLEUSAGE", list(nozzles))
	m.report(mod, "HOLDERERROR", which, list(holders))
}

// checkOutRows lists a panel's picks: by slot in the first form, one by one in the others.
func checkOutRows(form string, picks []pick) []string {
	source := func(pk pick) string {
		return tabs(itoa(pk.module), pk.feeder.fields(), pk.reel.part, pk.reel.id, pk.feeder.id)
	}
	var rows []string
	if form == checkOut {
		for _, t := range byFeeder(picks) {
			rows = append(rows, tabs(source(t.pick), itoa(t.attempts()),
				itoa(t.tally[visionError]), itoa(t.tally[rejected]), itoa(t.tally[dropped]), itoa(t.tally[notPicked])))
		}
		return rows
	}
	for _, pk := range picks {
		row := tabs(itoa(pk.sequence), source(pk), itoa(pk.status), itoa(pk.board), pk.reference)
		if form == checkOutIII {
			row = tabs(row, pk.reel.vendor, pk.reel.lot, pk.reel.dateCode, pk.reel.lighting)
		}
		rows = append(rows, row)
	}
	return rows
}

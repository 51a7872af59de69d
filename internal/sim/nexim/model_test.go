package nexim

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func within(t *testing.T, what string, got, least, most float64) {
	t.Helper()
	if got < least || got > most {
		t.Errorf("%s: got %v, want %v to %v", what, got, least, most)
	}
}

func TestTheSeedDecidesEverything(t *testing.T) {
	run := func(seed uint64) []heard { return newBench(Options{Seed: seed}).run(3 * time.Minute) }
	first := run(4)
	equal(t, "same seed", slices.Equal(first, run(4)), true)
	equal(t, "other seed", slices.Equal(first, run(5)), false)
}

func TestTheLineRunsWithinFiveSeconds(t *testing.T) {
	b := newBench(Options{})
	log := b.run(5 * time.Second)
	equal(t, "states", b.states(), "5 5 5 5 5 5")
	for name, want := range map[string]int{
		"PGCHANGEII": 6, "BOMLIST": 2, "UNLOADCOMP": 6, "FEEDERSETUP": 6, "CHANGECOMP": 6, "PCBCHECKIN": 2,
	} {
		equal(t, name, len(only(log, name)), want)
	}
	started := only(log, "PRODSTARTED")
	equal(t, "started", len(started), 6)
	equal(t, "first started", started[0], "2\t1\t0\tPSU-24_TA\t1")

	setups := only(log, "FEEDERSETUP")
	for _, body := range setups {
		_, rows := split(body)
		within(t, "feeders", float64(len(rows)), 14, 28)
	}
	equal(t, "hexa-feeder", strings.Contains(setups[1], "\r1\t300"), true)
	equal(t, "tray", strings.Contains(setups[5], "\r1\t901\t"), true)
}

func TestAnHourOfProduction(t *testing.T) {
	b := newBench(Options{Seed: 2})
	log := b.run(time.Hour)
	t.Run("usage reports agree", func(t *testing.T) { checkUsage(t, log) })
	t.Run("reels run down by what was used", func(t *testing.T) { checkReels(t, log) })
	t.Run("panels are whole", func(t *testing.T) { checkPanels(t, b, log) })
	t.Run("states follow on and mostly are Run", func(t *testing.T) { checkStates(t, log) })

	counts := b.ledger()["NXT1"]
	within(t, "panels", float64(counts.Panels), 110, 200)
	within(t, "panels inside", float64(counts.Panels-counts.CheckedOut), 0, 4)
	within(t, "splices", float64(counts.Splices), 5, 60)
	within(t, "alarms", float64(len(only(log, "MCALARMON"))), 6, 30)
	within(t, "alarms on", float64(len(only(log, "MCALARMON"))-len(only(log, "MCALARMOFF"))), 0, 3)
	equal(t, "second job", slices.Contains(only(log, "PRODSTARTED"), "1\t1\t0\tMOTOR-CTRL_TC\t1"), true)
}

func checkUsage(t *testing.T, log []heard) {
	sum := func(h heard, fromEnd int) (n int) {
		_, rows := split(h.body)
		for _, row := range rows {
			n += number(row[len(row)-fromEnd])
		}
		return n
	}
	const pickups, errorTotal, noPickup = 7, 6, 1
	type rate struct{ picks, misses float64 }
	units := map[string]rate{}
	for i, h := range log {
		if h.name != "PARTSUSAGE" {
			continue
		}
		misses := sum(h, errorTotal) + sum(h, noPickup)
		for _, other := range log[i+1 : i+4] {
			equal(t, other.name+" pickups", sum(other, pickups), sum(h, pickups))
			equal(t, other.name+" errors", sum(other, errorTotal), misses)
		}
		_, holders := split(log[i+4].body)
		equal(t, "holder errors", len(holders), max(1, misses))
		for _, unit := range []heard{log[i+1], log[i+3]} {
			_, rows := split(unit.body)
			for _, row := range rows {
				r := units[row[2]]
				units[row[2]] = rate{
					r.picks + float64(number(row[len(row)-pickups])),
					r.misses + float64(number(row[len(row)-errorTotal])),
				}
			}
		}
	}
	poor := map[string]int{}
	for id, r := range units {
		if r.picks > 700 && r.misses/r.picks > 0.013 {
			poor[id[:2]]++
		}
	}
	equal(t, "poor nozzles", poor["NZ"], 1)
	within(t, "poor feeders, one a job", float64(poor["KT"]), 1, 3)
}

func checkReels(t *testing.T, log []heard) {
	left := map[string]int{}
	for _, h := range log {
		fields, rows := split(h.body)
		for _, row := range rows {
			slot := tabs(h.machine, fields[0], row[min(1, len(row)-1)])
			switch {
			case h.name == "CHANGECOMP":
				left[slot] = number(row[5])
			case h.name == "PARTSUSAGE":
				left[slot] -= number(row[4])
				within(t, "parts left", float64(left[slot]), 0, 15000)
			case h.name == "UNLOADCOMP" && row[4] != "Null":
				equal(t, "left on "+row[4], number(row[5]), left[slot])
			}
		}
	}
}

func checkPanels(t *testing.T, b *bench, log []heard) {
	bom, seen := map[string][][]string{}, map[string]bool{}
	for _, h := range log {
		fields, rows := split(h.body)
		switch h.name {
		case "BOMLIST":
			bom[h.machine] = rows
		case checkOutIII:
			equal(t, "checked out before", seen[h.machine+fields[2]], false)
			seen[h.machine+fields[2]] = true
			var got, want []string
			boards := map[string]bool{}
			for _, row := range rows {
				equal(t, "row width", len(row), 14)
				if row[7] == "0" {
					got, boards[row[8]] = append(got, tabs(row[8], row[4], row[9])), true
				}
			}
			for _, row := range bom[h.machine] {
				if boards[row[0]] {
					want = append(want, tabs(row...))
				}
			}
			slices.Sort(got)
			slices.Sort(want)
			equal(t, "placements match the BOM", slices.Equal(got, want), true)
		}
	}
	equal(t, "check-outs", len(seen), b.ledger()["NXT1"].CheckedOut+b.ledger()["NXT2"].CheckedOut)
}

func checkStates(t *testing.T, log []heard) {
	last := map[string]heard{}
	var running time.Duration
	for _, h := range log {
		if h.name != "MCSTATECHANGE" {
			continue
		}
		fields, _ := split(h.body)
		if before, ok := last[h.machine+fields[0]]; ok {
			equal(t, "previous state", strings.HasSuffix(before.body, "\t"+fields[1]), true)
			if fields[1] == "5" {
				running += h.at - before.at
			}
		}
		last[h.machine+fields[0]] = h
	}
	within(t, "share of Run", running.Hours()/6, 0.55, 0.95)
}

func TestABalancedLineStaysInRun(t *testing.T) {
	log := calm().run(10 * time.Minute)
	equal(t, "state changes", strings.Join(only(log, "MCSTATECHANGE"), "|"), "")
	for _, body := range only(log, completedII) {
		seconds, _, _ := strings.Cut(body[strings.LastIndex(body, "\t")+1:], ".")
		within(t, "cycle", float64(number(seconds)), 16, 19)
	}
}

func TestAStopBlocksUpstreamAndStarvesDownstream(t *testing.T) {
	b := calm()
	b.after(0, func() { b.stop(b.modules[2], 90*time.Second) })
	b.run(89 * time.Second)
	equal(t, "stopped", b.states(), "7 7 6 9 9 9")
	b.run(3 * time.Minute)
	equal(t, "recovered", b.states(), "5 5 5 5 5 5")
}

func TestDualLanesTakeTurns(t *testing.T) {
	log := newBench(Options{Machines: []Machine{{Modules: 1, Lanes: 2}}}).run(50 * time.Second)
	equal(t, "program changes", len(only(log, "PGCHANGEII")), 2)
	equal(t, "starts", strings.Join(only(log, "PRODSTARTED"), "|"),
		"1\t1\t0\tPSU-24_TA\t1|1\t2\t0\tPSU-24_TA\t2|1\t1\t0\tPSU-24_TA\t3")
}

func TestPanelsCountOnlyWhenAcknowledged(t *testing.T) {
	b := calm()
	b.judge = func(heard) verdict { return verdict{} }
	b.run(time.Minute)
	equal(t, "panels", b.ledger()["NXT2"].Panels, 0)
	equal(t, "checked out", b.ledger()["NXT2"].CheckedOut, 3)
}

func TestCheckOutForms(t *testing.T) {
	first := pick{
		module: 2, feeder: &feeder{position: position{1, 14}, id: "F"}, sequence: 9, board: 3, reference: "C4",
		reel: &reel{id: "R", part: "P", vendor: "V", lot: "L", dateCode: "D"}, status: dropped,
	}
	second := first
	second.status = placed
	for form, want := range map[string]string{
		checkOut:    "1\r2\t1\t14\tP\tR\tF\t2\t0\t0\t1\t0\r",
		checkOutII:  "2\r9\t2\t1\t14\tP\tR\tF\t3\t3\tC4\r9\t2\t1\t14\tP\tR\tF\t0\t3\tC4\r",
		checkOutIII: "2\r9\t2\t1\t14\tP\tR\tF\t3\t3\tC4\tV\tL\tD\t\r9\t2\t1\t14\tP\tR\tF\t0\t3\tC4\tV\tL\tD\t\r",
	} {
		equal(t, form, list(checkOutRows(form, []pick{first, second})), want)
	}
}

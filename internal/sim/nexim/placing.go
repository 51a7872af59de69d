package nexim

import (
	"fmt"
	"time"
)

// PickupStatus values.
const (
	placed = iota
	visionError
	rejected
	dropped
	notPicked
)

const (
	nozzlesPerHead = 12

	usualMissRate = 0.0004
	poorMissRate  = 0.025
)

type nozzle struct {
	id   string
	poor bool
}

// A pick is one attempt to take a part. A miss is followed by another attempt.
type pick struct {
	module    int
	feeder    *feeder // only what never changes is read from it
	reel      *reel   // a copy, as it was then
	nozzle    int     // counted from 0
	sequence  int
	board     int
	reference string
	status    int
}

func (m *model) fitHead(mod *module) {
	mod.headID = m.newID("HZ")
	for range nozzlesPerHead {
		mod.nozzles = append(mod.nozzles, nozzle{id: m.newID("NZ ")})
	}
}

// production returns the fields that the start and the completion of a panel share.
func (m *model) production(mod *module) string {
	const productMode = "0"
	return tabs(itoa(mod.number), itoa(mod.panel.visit.lane), productMode, m.job.name, itoa(mod.panel.number))
}

func (m *model) startPanel(mod *module) {
	m.enter(mod, placing)
	cycle := m.job.setups[mod.index].cycle + m.between(0, 400*time.Millisecond)
	mod.due = m.now + cycle
	m.lookAgain(cycle)
	m.emit(mod.machine, "PRODSTARTED", m.production(mod), nil)
}

func (m *model) completePanel(mod *module) {
	p, stay := mod.panel, mod.panel.visit
	skips, skipBits := 0, 0
	if p.skipped > 0 {
		skips, skipBits = 1, 0x80>>(p.skipped-1)
	}
	plain := tabs(m.production(mod), itoa(m.job.boards-skips), itoa(skips))
	// The manual gives CycleTime no unit; this is seconds.
	extra := fmt.Sprintf("\t%02X\t%.2f", skipBits, (m.now - mod.since).Seconds())
	body := func(form string) string {
		if form == completedII {
			return plain + extra
		}
		return plain
	}
	m.outbox = append(m.outbox, event{mod.machine, completed, body, func(v verdict) {
		if v.acknowledged != "" && !stay.counted {
			stay.counted = true
			mod.machine.counts.Panels++
		}
	}})
	if m.historic {
		m.consume(mod)
		return
	}
	picks := m.pickAll(mod, p)
	for _, pk := range picks {
		if pk.status != notPicked {
			pk.feeder.reel.quantity--
		}
	}
	stay.picks = append(stay.picks, picks...)
	m.reportUsage(mod, picks)
}

// pickAll works through a module's share of a panel, leaving the reels as they are.
func (m *model) pickAll(mod *module, p *panel) []pick {
	var picks []pick
	for _, f := range mod.feeders {
		source := f.reel
		spare := f.reel.quantity - f.perPanel(m.job) // misses must not empty the reel mid-panel
		for i := range f.perPanel(m.job) {
			pk := pick{
				module: mod.number, feeder: f, reel: &source, sequence: f.sequence + i,
				board: 1 + i/len(f.references), reference: f.references[i%len(f.references)],
			}
			if pk.board == p.skipped {
				continue
			}
			for ; ; spare-- {
				pk.nozzle, pk.status = len(picks)%nozzlesPerHead, placed
				if spare > 0 {
					pk.status = m.attempt(f.poor || mod.nozzles[pk.nozzle].poor)
				}
				picks = append(picks, pk)
				if pk.status == placed {
					break
				}
			}
		}
	}
	return picks
}

func (m *model) attempt(poor bool) int {
	rate := usualMissRate
	if poor {
		rate = poorMissRate
	}
	if !m.chance(rate) {
		return placed
	}
	misses := [...]int{visionError, visionError, visionError, notPicked, notPicked, notPicked, dropped, rejected}
	return misses[m.dice.IntN(len(misses))]
}

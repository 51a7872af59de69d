package nexim

import (
	"slices"
	"time"
)

// ERRORREPORT statuses.
const (
	errorVision   = 1
	errorNoPickup = 4
	errorPartsOut = 5
	errorFormat   = 999
)

const (
	lateSpliceRate = 0.08
	reseatTime     = 90 * time.Second
)

// replenish changes the reels that cannot fill another panel, and reports whether
// the module can start. Changing between panels keeps each panel's usage on one
// reel per slot; the few parts left are reported with the old reel.
func (m *model) replenish(mod *module) bool {
	for _, f := range mod.feeders {
		for f.reel.quantity < f.perPanel(m.job) {
			m.trace.noteEnd(f.reel.id, m.wall())
			if len(f.spliced) == 0 && !m.steady && !m.endsWithin(quietEnd) && m.chance(lateSpliceRate) {
				m.runOut(mod, f)
				return false
			}
			m.changeReel(mod, f)
		}
	}
	return true
}

func (m *model) runOut(mod *module, f *feeder) {
	f.empty = true
	m.reportError(mod, f, errorPartsOut)
	m.after(m.between(30*time.Second, 70*time.Second), func() {
		if f.empty && slices.Contains(mod.feeders, f) {
			f.empty = false
			m.changeReel(mod, f)
		}
	})
}

func (m *model) reportError(mod *module, f *feeder, status int) {
	quantity := 0
	if status == errorNoPickup {
		quantity = f.reel.quantity
	}
	m.report(mod, "ERRORREPORT", f.fields(), itoa(status), itoa(quantity), "0", "0", "0")
}

// changeReel takes up the reel that the host announced, or else one from the stores.
func (m *model) changeReel(mod *module, f *feeder) {
	m.report(mod, "UNLOADCOMP", list([]string{tabs(f.reelFields(), "0")}))
	if len(f.spliced) > 0 {
		f.reel, f.spliced = f.spliced[0], f.spliced[1:]
	} else {
		f.reel = m.newReel(f)
		m.fetched = append(m.fetched, f.describe(f.reel, ""))
	}
	m.emit(mod.machine, "CHANGECOMP", tabs(itoa(mod.number), list([]string{f.reelFields()})),
		func(verdict) { mod.machine.counts.Splices++ })
}

func (f *feeder) reelFields() string {
	return tabs(f.fields(), f.reel.part, f.id, f.reel.id, itoa(f.reel.quantity))
}

// spliceEarly is the operator's answer to a parts-out warning, when most of its time has passed.
func (m *model) spliceEarly(mod *module, f *feeder, left time.Duration) {
	warned := f.reel.id
	m.after(max(left*4/5, m.between(10*time.Second, 20*time.Second)), func() {
		if f.reel.id != warned || f.empty || m.changing || !slices.Contains(mod.feeders, f) {
			return
		}
		// A reel too short for the panel in hand waits for the old one to end.
		if len(f.spliced) == 0 || f.spliced[0].quantity >= f.perPanel(m.job) {
			m.changeReel(mod, f)
		}
	})
}

func (m *model) removeFeeders(mod *module, feeders []*feeder) {
	var rows []string
	for _, f := range feeders {
		rows = append(rows, tabs(f.fields(), f.reel.part, f.id, "Null", "0", "0"))
	}
	m.report(mod, "UNLOADCOMP", list(rows))
}

// setFeeders asks the host about feeders just set, then names the reels on those it
// allows. Where the host has named them itself, the machine has nothing to add.
func (m *model) setFeeders(mod *module, feeders []*feeder) {
	var rows []string
	for _, f := range feeders {
		rows = append(rows, tabs(f.fields(), f.id))
	}
	m.emit(mod.machine, "FEEDERSETUP", tabs(itoa(mod.number), m.job.name, list(rows)), func(v verdict) {
		var reels []string
		for i, f := range feeders {
			// A refusal that names no row is a late or unreadable reply: it hits them all.
			f.refused = false
			switch {
			case v.refused && (len(v.badRows) == 0 || slices.Contains(v.badRows, i)):
				m.forbid(mod, f)
			case len(v.reels[i]) > 0:
				f.thread(v.reels[i])
			default:
				reels = append(reels, f.reelFields())
			}
		}
		m.after(0, func() {
			if v.malformed {
				for _, f := range feeders {
					m.reportError(mod, f, errorFormat)
				}
			}
			if len(reels) > 0 {
				m.report(mod, "CHANGECOMP", list(reels))
			}
		})
	})
}

// thread takes the host's word on what is on a feeder, except for the count of a
// reel that stays: the host's is an estimate.
func (f *feeder) thread(reels []reel) {
	first := reels[0]
	if first.id == f.reel.id {
		first.quantity = f.reel.quantity
	} else {
		f.empty = false
	}
	f.reel, f.spliced = first, reels[1:]
}

// forbid makes a slot unusable and calls the operator, who re-seats all such
// feeders of the module in one visit.
func (m *model) forbid(mod *module, f *feeder) {
	f.refused = true
	if mod.reseatAt > m.now {
		return
	}
	at := m.now + reseatTime
	mod.reseatAt = at
	m.after(reseatTime, func() {
		refused := slices.DeleteFunc(slices.Clone(mod.feeders), func(f *feeder) bool { return !f.refused })
		if mod.reseatAt == at && len(refused) > 0 {
			m.removeFeeders(mod, refused)
			m.setFeeders(mod, refused)
		}
	})
}

package nexim

import "time"

type alarm struct {
	code, subCode string
	slotError     int // the ERRORREPORT status that goes with it, or 0
}

// The codes are ones that an NXT raises. Their meanings are not published, so
// pairing some with a slot error is this simulator's invention.
var alarms = []alarm{
	{"80008405", "00100000", 0},
	{"80008405", "00100000", 0}, // twice, as it is the commonest
	{"8000193B", "00000000", errorNoPickup},
	{"80001903", "00000002", errorVision},
	{"80006809", "00000001", 0},
	{"80009501", "00000000", 0},
	{"80003A3F", "00000000", 0},
	{"80000F02", "00000000", 0},
}

// followUp is raised during another alarm and outlasts it.
var followUp = alarm{code: "80003A19", subCode: "00000002"}

// planStop spaces stops four minutes apart on average, and one at the least.
func (m *model) planStop() {
	m.after(time.Minute+scale(3*time.Minute, m.dice.ExpFloat64()), func() {
		m.planStop()
		var busy []*module
		for _, mod := range m.modules {
			if mod.phase == placing && !mod.halted() {
				busy = append(busy, mod)
			}
		}
		stop := m.stop
		if m.historic {
			stop = m.stopInHistory
		}
		if len(busy) > 0 && !m.steady {
			stop(busy[m.dice.IntN(len(busy))], m.between(20*time.Second, 90*time.Second))
		}
	})
}

func (m *model) stop(mod *module, length time.Duration) {
	a := alarms[m.dice.IntN(len(alarms))]
	mod.stopped = true
	if a.slotError != 0 {
		m.reportError(mod, mod.feeders[m.dice.IntN(len(mod.feeders))], a.slotError)
	}
	m.raise(mod, a, length)
	if m.chance(0.15) {
		m.after(length/4, func() { m.raise(mod, followUp, length-length/4) })
	}
	// The second hop puts the restart behind every alarm that clears at that moment.
	m.after(length, func() { m.after(0, func() { mod.stopped = false }) })
}

func (m *model) raise(mod *module, a alarm, length time.Duration) {
	m.report(mod, "MCALARMON", a.code, a.subCode)
	m.after(length, func() { m.report(mod, "MCALARMOFF", a.code, a.subCode) })
}

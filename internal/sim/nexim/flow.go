package nexim

import (
	"math"
	"slices"
	"time"
)

const (
	loadTime = 800 * time.Millisecond
	askAgain = 15 * time.Second // after a gate said NG

	// patience is how long a module waits for a neighbour before it says so. Without
	// it the small differences of a balanced line would show on every panel.
	patience = 3 * time.Second

	// floorLife is CriticalMslRemainingTime in minutes. These machines do not track it.
	floorLife = "999999"
)

// flow moves whatever can move and reports the states that follow. It works
// against the direction of travel, so that a gap is filled at once.
func (m *model) flow() {
	if !m.changing {
		m.launch()
		for _, mod := range slices.Backward(m.modules) {
			m.work(mod)
		}
		if m.drained() {
			m.beginChangeover()
		}
	}
	for _, mod := range m.modules {
		if state := m.stateOf(mod); state != mod.state {
			m.report(mod, "MCSTATECHANGE", itoa(mod.state), itoa(state))
			mod.state = state
		}
	}
}

func (m *model) stateOf(mod *module) int {
	switch {
	case m.changing:
		return stateChangeOver
	case mod.stopped:
		return stateStop
	case mod.lacksParts():
		return stateWaitParts
	case mod.phase == placing:
		return stateRun
	case mod.state == stateRun && m.now < mod.since+patience:
		return stateRun
	case mod.phase == finished:
		return stateWaitNext
	case mod.phase == vacant && !mod.checkingIn():
		return stateWaitPrevious
	case m.historic: // two reports of each panel in each module are spared
		return stateRun
	}
	return stateLoading
}

func (mod *module) checkingIn() bool { return mod.number == 1 && mod.machine.entry.asking }

func (mod *module) lacksParts() bool {
	return slices.ContainsFunc(mod.feeders, func(f *feeder) bool { return !f.usable() })
}

func (mod *module) halted() bool { return mod.stopped || mod.lacksParts() }

func (m *model) enter(mod *module, p phase) {
	mod.phase, mod.since = p, m.now
	if p == vacant || p == finished {
		m.lookAgain(patience)
	}
}

func (m *model) launch() {
	if m.job == m.jobs[0] && m.endsWithin(lastJobLead) {
		m.batch = math.MaxInt
	}
	if first := m.machines[0]; first.waiting == nil && m.launched < m.batch {
		first.waiting = m.newPanel()
	}
}

func (m *model) newPanel() *panel {
	m.launched++
	p := &panel{id: m.readBarcode(), number: m.launched}
	if m.chance(0.03) {
		p.skipped = 1 + m.dice.IntN(m.job.boards)
	}
	return p
}

// laneOf has the lanes of a dual machine take turns.
func (mc *machine) laneOf(p *panel) int { return 1 + (p.number-1)%mc.Lanes }

func (m *model) drained() bool {
	return m.launched >= m.batch &&
		!slices.ContainsFunc(m.modules, func(mod *module) bool { return mod.panel != nil }) &&
		!slices.ContainsFunc(m.machines, func(mc *machine) bool { return mc.waiting != nil })
}

func (m *model) work(mod *module) {
	if mod.phase == placing {
		if !mod.halted() {
			m.replenish(mod) // a feeder set mid-panel may have come with a short reel
		}
		m.place(mod)
	}
	if mod.halted() {
		return
	}
	if mod.phase == loaded && m.replenish(mod) {
		m.startPanel(mod)
	}
	if mod.phase == finished {
		m.passOn(mod)
	}
	if mod.phase == vacant && mod.number == 1 {
		m.checkIn(mod)
	}
}

// place ends a cycle that is due. A halt stops the cycle's clock.
func (m *model) place(mod *module) {
	switch {
	case mod.halted():
		if mod.pause == 0 {
			mod.pause = m.now
		}
	case mod.pause != 0:
		mod.due += m.now - mod.pause
		mod.pause = 0
		m.lookAgain(mod.due - m.now)
	case m.now >= mod.due:
		m.completePanel(mod)
		m.enter(mod, finished)
	}
}

func (m *model) load(mod *module, p *panel) {
	mod.panel = p
	m.enter(mod, loading)
	m.after(loadTime, func() { mod.phase = loaded })
}

func (m *model) unload(mod *module) {
	mod.panel = nil
	m.enter(mod, vacant)
}

func (m *model) passOn(mod *module) {
	mc := mod.machine
	if mod.number == mc.Modules {
		m.checkOut(mod)
	} else if next := mc.modules[mod.number]; next.phase == vacant && !next.halted() {
		m.load(next, mod.panel)
		m.unload(mod)
	}
}

// ask shuts a gate and returns what to do with the verdict.
func (m *model) ask(g *gate, pass func()) func(verdict) {
	g.asking = true
	return func(v verdict) {
		if v.refused {
			*g = gate{held: true}
			m.lookAgain(0)
			m.after(askAgain, func() { g.held = false })
			return
		}
		*g = gate{}
		pass()
		m.lookAgain(0)
	}
}

func (m *model) checkIn(mod *module) {
	mc, p := mod.machine, mod.machine.waiting
	if p == nil || mc.entry.shut() {
		return
	}
	lane := mc.laneOf(p)
	m.emit(mc, "PCBCHECKIN", tabs(itoa(lane), m.job.name, p.id, floorLife), m.ask(&mc.entry, func() {
		mc.waiting, p.visit = nil, &visit{lane: lane}
		m.load(mod, p)
	}))
}

func (m *model) checkOut(mod *module) {
	mc, p := mod.machine, mod.panel
	if mc.exit.shut() || mc.next != nil && mc.next.waiting != nil {
		return
	}
	const whole = "0" // PanelStatus
	head, picks := tabs(itoa(p.visit.lane), m.job.name, p.id, floorLife, whole), p.visit.picks
	body := func(form string) string { return tabs(head, list(checkOutRows(form, picks))) }
	decide := m.ask(&mc.exit, func() {
		mc.counts.CheckedOut++
		m.unload(mod)
		if mc.next != nil {
			mc.next.waiting = p
		}
	})
	m.outbox = append(m.outbox, event{mc, checkOut, body, func(v verdict) {
		if v.acknowledged != "" {
			m.trace.noteCheckOut(p.id, picks)
		}
		decide(v)
	}})
}

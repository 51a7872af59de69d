package nexim

import (
	"math"
	"slices"
	"time"
)

// powerOn transmits the first job and puts a panel in every module, so that a
// watcher does not have to wait for the line to fill.
func (m *model) powerOn() {
	m.after(500*time.Millisecond, func() { m.transmit(m.job) })
	m.after(2*time.Second, func() {
		m.changing = false
		for _, mod := range slices.Backward(m.modules) {
			mc, p := mod.machine, m.newPanel()
			if mod.number == 1 {
				mc.waiting = p
				continue
			}
			// What the modules before it placed is in the check-out, but was
			// taken from the reels before their quantities were reported.
			p.visit = &visit{lane: mc.laneOf(p)}
			for _, earlier := range mc.modules[:mod.number-1] {
				p.visit.picks = append(p.visit.picks, m.pickAll(earlier, p)...)
			}
			m.load(mod, p)
		}
	})
	m.planStop()
}

func (m *model) beginChangeover() {
	m.changing = true
	next := m.jobs[(slices.Index(m.jobs, m.job)+1)%len(m.jobs)]
	if m.endsWithin(lastJobLead) {
		next = m.jobs[0]
	}
	m.after(m.between(45*time.Second, 90*time.Second), func() {
		m.transmit(next)
		m.after(15*time.Second, func() { m.changing = false })
	})
}

func (m *model) mount(j *job) {
	m.job, m.launched = j, 0
	m.batch = 60 + m.dice.IntN(41)
	if m.steady {
		m.batch = math.MaxInt
	}
	for i, mod := range m.modules {
		mod.feeders, mod.reseatAt = j.setups[i].feeders, 0
	}
}

func (m *model) transmit(j *job) {
	for _, mod := range m.modules {
		for lane := 1; lane <= mod.machine.Lanes; lane++ {
			m.report(mod, "PGCHANGEII", itoa(lane), j.name, list(j.slotRows(mod)))
			if mod.number == 1 {
				m.emit(mod.machine, "BOMLIST", tabs(itoa(lane), j.name, list(j.bomRows(mod.machine))), nil)
			}
		}
		m.removeFeeders(mod, mod.feeders)
	}
	m.mount(j)
	for _, mod := range m.modules {
		m.setFeeders(mod, mod.feeders)
	}
}

// slotRows gives each slot its one allowed part. Unlike the nested lists of the
// replies, this one shares its last CR with the row.
func (j *job) slotRows(mod *module) []string {
	var rows []string
	for _, f := range j.setups[mod.index].feeders {
		rows = append(rows, tabs(f.fields(), "1\r"+f.part))
	}
	return rows
}

func (j *job) bomRows(mc *machine) []string {
	var rows []string
	for board := 1; board <= j.boards; board++ {
		for _, mod := range mc.modules {
			for _, f := range j.setups[mod.index].feeders {
				for _, reference := range f.references {
					rows = append(rows, tabs(itoa(board), f.part, reference))
				}
			}
		}
	}
	return rows
}

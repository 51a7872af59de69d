package oven

import (
	"math"
	"slices"
)

const startDelay = 20 // seconds from PP_SELECT until the operator presses Start

type phase int

const (
	idle phase = iota
	ready
	heating
	holding
	cooling
)

// GemProcessState, which is numbered differently from EquipmentState.
const (
	gemInit = iota + 1
	gemIdle
	gemReady
	gemExecuting
	gemStop
)

// The blue lamp.
const (
	lampOff      = "1"
	lampOn       = "2"
	lampFlashing = "3"
)

// lot holds the bytes that the host sent.
type lot struct{ recipe, id, quantity string }

// process takes one lot after the other through its recipe.
type process struct {
	seed    uint64
	now     int64 // simulated seconds since power-up
	chamber chamber
	offset  [zones]float64 // on the readings, from Disturb
	drift   [zones]float64 // likewise, in the demo

	lot      lot
	schedule schedule
	phase    phase
	stage    int
	elapsed  int64          // seconds in this phase
	rampFrom [zones]float64 // temperatures when the phase began
	down     bool           // a serious alarm stops the recipe's clock; the heaters hold

	buzzUntil                  int64
	lamp, previousLamp         string
	gemState, previousGemState uint8
}

func newProcess(seed uint64) process {
	return process{seed: seed, chamber: newChamber(seed),
		lamp: lampOff, previousLamp: lampOff, gemState: gemIdle, previousGemState: gemInit}
}

func (p *process) baking() bool { return p.phase >= heating }

func (p *process) load(l lot, s schedule) {
	p.lot, p.schedule, p.stage, p.buzzUntil = l, s, 0, 0
	p.enter(ready)
}

func (p *process) enter(next phase) {
	p.phase, p.elapsed, p.rampFrom = next, 0, p.chamber.air
	p.indicate()
}

func (p *process) setDown(down bool) {
	p.down = down
	p.indicate()
}

func (p *process) indicate() {
	lamp, state := lampOff, uint8(gemIdle)
	switch {
	case p.down:
		lamp, state = lampFlashing, gemStop
	case p.baking():
		lamp, state = lampOn, gemExecuting
	case p.phase == ready:
		state = gemReady
	}
	if lamp != p.lamp {
		p.previousLamp, p.lamp = p.lamp, lamp
	}
	if state != p.gemState {
		p.previousGemState, p.gemState = p.gemState, state
	}
}

// step runs one second.
func (p *process) step() {
	p.now++
	p.chamber.step(p.target(), p.baking())
	if p.down {
		return
	}
	if p.elapsed++; p.phase == idle {
		return
	}
	stage := p.schedule.stages[p.stage]
	switch {
	case p.phase == ready && p.elapsed >= startDelay:
		p.enter(heating)
	case p.phase == heating && p.elapsed >= stage.ramp && p.chamber.near(stage.setPoints):
		p.enter(holding)
	case p.phase == holding && p.elapsed >= stage.dwell && p.stage+1 < len(p.schedule.stages):
		p.stage++
		p.enter(heating)
	case p.phase == holding && p.elapsed >= stage.dwell:
		p.enter(cooling)
	case p.phase == cooling && p.elapsed >= p.schedule.cooling && slices.Max(p.chamber.air[:]) < p.schedule.coolBelow:
		p.buzzUntil = p.now + p.schedule.buzzer
		p.enter(idle)
	}
}

// target is what the controllers aim at this second.
func (p *process) target() [zones]float64 {
	if p.phase != heating && p.phase != holding {
		return everyZone(ambient + 5)
	}
	stage := p.schedule.stages[p.stage]
	target := stage.setPoints
	if p.phase == heating && p.elapsed < stage.ramp {
		for z, from := range p.rampFrom {
			target[z] = from + (target[z]-from)*float64(p.elapsed)/float64(stage.ramp)
		}
	}
	return target
}

func (p *process) setPoint(zone int) float64 {
	if len(p.schedule.stages) == 0 {
		return 0
	}
	return p.schedule.stages[p.stage].setPoints[zone]
}

func (p *process) temperature(zone int) float64 {
	return tenths(p.chamber.air[zone] + p.offset[zone] + p.drift[zone] + 0.4*noise(p.seed, zone, p.now))
}

func (p *process) airPressure(zone int) float64 {
	return tenths(p.chamber.fan * (fanPressure*p.chamber.strength[zone] + 3*noise(p.seed, zones+zone, p.now)))
}

func tenths(v float64) float64 { return math.Round(v*10) / 10 }

// equipmentState is VID 20001.
func (p *process) equipmentState() uint16 {
	switch {
	case p.down:
		return 3
	case p.baking():
		return 2
	}
	return 1
}

// processState is VID 20002, where 9 stands for automatic mode with nothing to do.
func (p *process) processState() uint16 {
	return [...]uint16{idle: 9, ready: 9, heating: 1, holding: 2, cooling: 7}[p.phase]
}

func (p *process) buzzer() string {
	const silent, sounding = "1", "2"
	if p.down || p.now < p.buzzUntil {
		return sounding
	}
	return silent
}

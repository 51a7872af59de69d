package oven

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

// bench is an oven whose time moves only by runUntil.
func bench(opts Options) *Oven {
	opts.Speed = minSpeed
	return newOven(opts.withDefaults())
}

func between(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !within(got, low, high) {
		t.Errorf("%s is %v, want %v to %v", what, got, low, high)
	}
}

// bake runs a lot and returns each state as 20001/20002@set point, and its minutes.
func bake(o *Oven, recipe string) (states string, minutes []float64, peak float64) {
	o.load(lot{recipe: recipe})
	p := &o.process
	var seen []string
	for p.phase != idle {
		state := fmt.Sprintf("%d/%d@%v", p.equipmentState(), p.processState(), p.setPoint(0))
		if len(seen) == 0 || seen[len(seen)-1] != state {
			seen, minutes = append(seen, state), append(minutes, 0)
		}
		minutes[len(minutes)-1] += 1.0 / minute
		peak = max(peak, p.chamber.air[2])
		p.step()
	}
	return strings.Join(seen, " "), minutes, peak
}

func TestFiveZoneLot(t *testing.T) {
	o := bench(Options{Seed: 1})
	before := o.process.chamber.energy
	states, minutes, peak := bake(o, "PSU-B")
	equal(t, states, "1/9@150 2/1@150 2/2@150 2/7@150")
	between(t, "heating", minutes[1], 24, 29)
	between(t, "holding", minutes[2], 59.99, 60.01)
	between(t, "cooling", minutes[3], 20, 28)
	between(t, "peak", peak, 150.3, 153)
	between(t, "energy", o.process.chamber.energy-before, 25, 60)
	equal(t, o.process.buzzer(), "2")
}

func TestUnevenZonesStillSettle(t *testing.T) {
	o := bench(Options{})
	succeeds(t, o.EditRecipe("X", []float64{190, 30, 190, 30, 190, 40}))
	o.load(lot{recipe: "X"})
	o.runUntil(60 * minute)
	equal(t, o.process.processState(), 2)
}

func TestSteppedLot(t *testing.T) {
	states, minutes, _ := bake(bench(Options{Stepped: true}), "PSU-B")
	equal(t, states, "1/9@80 2/1@80 2/2@80 2/1@150 2/2@150 2/7@150")
	between(t, "first ramp", minutes[1], 15, 17)
	between(t, "first dwell", minutes[2], 19.99, 20.01)
	between(t, "cooling", minutes[5], 29.99, 30.01)
}

func TestSeriousAlarmHoldsTheLot(t *testing.T) {
	o := bench(Options{})
	o.load(lot{recipe: "PSU-B"})
	o.runUntil(40 * minute)
	succeeds(t, o.SetAlarm(50001, true))
	o.runUntil(400 * minute)
	equal(t, o.process.equipmentState(), 3)
	succeeds(t, o.SetAlarm(50001, false))
	equal(t, o.process.equipmentState(), 2)
	equal(t, o.process.processState(), 2)
}

func TestDisturb(t *testing.T) {
	o := bench(Options{Operator: true})
	o.Disturb(3, -12)
	between(t, "zone 2", o.process.temperature(1), 149, 151)
	between(t, "zone 3", o.process.temperature(2), 137, 139)
	between(t, "air pressure", o.process.airPressure(2), 160, 200)
	o.Disturb(3, 0)
	between(t, "zone 3", o.process.temperature(2), 149, 151)
}

func TestOperatorsDay(t *testing.T) {
	const day = 24 * 60 * minute
	o, twin := bench(Options{Operator: true, Seed: 7}), bench(Options{Operator: true, Seed: 7})
	if other := bench(Options{Operator: true, Seed: 8}); other.process.lot.id == o.process.lot.id {
		t.Error("two seeds begin with the same lot")
	}
	var lots []string
	var drift float64
	var longestBreak int64
	for p := &o.process; p.now < day; o.runUntil(p.now + 10) {
		lots = slices.Compact(append(lots, p.lot.id))
		drift = math.Max(drift, slices.Max(p.drift[:]))
		if p.phase == idle {
			longestBreak = max(longestBreak, p.elapsed)
		}
	}
	matches(t, lots[1], `L26\d\d-0\d\d`)
	between(t, "lots", float64(len(lots)), 8, 14)
	between(t, "break", float64(longestBreak)/minute, 29, 30)
	equal(t, drift, 8)
	equal(t, o.last.alarm != 0, true)

	twin.runUntil(day)
	equal(t, twin.process.chamber, o.process.chamber)
	equal(t, twin.process.temperature(0), o.process.temperature(0))
}

func TestOperatorReadsTheDisplay(t *testing.T) {
	o := bench(Options{Operator: true})
	before := time.Now()
	o.showMessage(new(reader), l(ack(0), a("Hello")))
	o.readDisplay(before.Add(4 * time.Second))
	equal(t, o.Display(), "Hello")
	o.readDisplay(time.Now().Add(10 * time.Second))
	equal(t, o.Display(), "")
	equal(t, o.collection.lastEvent, 21)
}

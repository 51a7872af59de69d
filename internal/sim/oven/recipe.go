package oven

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	maxName    = 80 // bytes of a PPID or a lot ID
	maxRecipes = 500

	fiveZoneLength = zones + 1 // a temperature for each zone, then OvenTime

	maxSteps = 6
)

// Places within one step of a stepped recipe. Times are minutes.
const (
	stepTemperature = iota
	rampTime
	rampAlarm
	dwellTime
	dwellAlarm
	stepLength
)

// Places behind the steps.
const (
	stepCount = maxSteps*stepLength + iota
	coolingTime
	coolingTemperature
	endWarningTime
	steppedLength
)

func factoryRecipes(stepped bool) map[string][]float64 {
	if !stepped {
		return map[string][]float64{
			"PSU-B":  {150, 150, 150, 150, 150, 60},
			"CTRL-A": {120, 125, 130, 125, 120, 45},
			"LED-C":  {140, 150, 160, 160, 150, 90},
		}
	}
	of := func(steps ...float64) []float64 {
		count := len(steps) / stepLength
		unused := slices.Repeat([]float64{50, 1, 1, 1, 1}, maxSteps-count)
		return slices.Concat(steps, unused, []float64{float64(count), 30, 60, 1})
	}
	return map[string][]float64{
		"PSU-B":  of(80, 15, 25, 20, 30, 150, 15, 25, 60, 70),
		"CTRL-A": of(125, 25, 35, 45, 55),
		"LED-C":  of(80, 15, 25, 10, 20, 120, 10, 20, 20, 30, 160, 10, 20, 60, 70),
	}
}

// ACKC7
const (
	notPermitted   = 1 // also a value outside its limits
	wrongLength    = 2
	libraryFull    = 3
	recipeNotFound = 4
	unsupported    = 5
)

// refusal is why a recipe cannot be stored.
type refusal struct {
	code   byte // ACKC7
	reason string
}

func (r *refusal) Error() string { return r.reason }

func validName(name string) bool {
	return name != "" && len(name) <= maxName && !strings.ContainsFunc(name, func(c rune) bool { return c < ' ' || c > '~' })
}

type limit struct {
	place     int
	name      string
	low, high float64
}

func checkValues(values []float64, stepped bool) *refusal {
	length, limits := fiveZoneLength, fiveZoneLimits
	if stepped {
		length, limits = steppedLength, steppedLimits
	}
	if len(values) != length {
		return &refusal{wrongLength, fmt.Sprintf("the recipe has %d values, want %d", len(values), length)}
	}
	for _, l := range limits(values) {
		if v := values[l.place]; !within(v, l.low, l.high) {
			return &refusal{notPermitted, fmt.Sprintf("%s is %v, want %v to %v", l.name, v, l.low, l.high)}
		}
	}
	if stepped && values[stepCount] != math.Trunc(values[stepCount]) {
		return &refusal{notPermitted, "StepCounts is no whole number"}
	}
	return nil
}

func fiveZoneLimits([]float64) []limit {
	var limits []limit
	for z := range zones {
		limits = append(limits, limit{z, fmt.Sprint("Temperature", z+1), 30, 190})
	}
	return append(limits, limit{zones, "OvenTime", 40, 480})
}

// steppedLimits leaves out the steps beyond StepCounts, which the oven ignores.
func steppedLimits(values []float64) []limit {
	limits := []limit{
		{stepCount, "StepCounts", 1, maxSteps},
		{coolingTime, "CoolingTime", 1, 120},
		{coolingTemperature, "CoolingTemperature", 40, 250},
		{endWarningTime, "ProgramEndWarningTime", 0, 100},
	}
	for s := 0; s < maxSteps && float64(s) < values[stepCount]; s++ {
		at, of := s*stepLength, fmt.Sprint(" of step ", s+1)
		limits = append(limits,
			limit{at + stepTemperature, "TemperatureSetpoint" + of, 50, 250},
			limit{at + rampTime, "RampTime" + of, 1, 120},
			limit{at + rampAlarm, "RampAlarm" + of, values[at+rampTime], 150},
			limit{at + dwellTime, "DwellTime" + of, 1, 300},
			limit{at + dwellAlarm, "DwellAlarm" + of, values[at+dwellTime], 350})
	}
	return limits
}

// schedule is a recipe of either table as the process runs it. Times are seconds.
type schedule struct {
	stages    []stage
	cooling   int64   // at least this long ...
	coolBelow float64 // ... and until every zone is below this
	buzzer    int64
}

type stage struct {
	setPoints   [zones]float64
	ramp, dwell int64 // without a ramp the heaters go as fast as they can
}

func newSchedule(values []float64, stepped bool) schedule {
	seconds := func(place int) int64 { return int64(values[place] * minute) }
	if !stepped {
		only := stage{setPoints: [zones]float64(values), dwell: seconds(zones)}
		return schedule{stages: []stage{only}, cooling: 5 * minute, coolBelow: 60, buzzer: minute}
	}
	// CoolingTemperature only keeps the door locked; the cycle ends by time.
	s := schedule{cooling: seconds(coolingTime), coolBelow: math.Inf(1), buzzer: seconds(endWarningTime)}
	for i := range int(values[stepCount]) {
		at := i * stepLength
		s.stages = append(s.stages, stage{everyZone(values[at+stepTemperature]), seconds(at + rampTime), seconds(at + dwellTime)})
	}
	return s
}

package oven

import "math"

const (
	zones  = 5
	minute = 60 // the model counts in seconds

	ambient     = 25.0         // °C
	heatingRate = 5.0 / minute // K/s
	coolingRate = 4.0 / minute // K/s, with the exhaust open

	// Time constants in seconds. A heater that lags nearly as long as its
	// controller looks ahead overshoots by about a kelvin.
	controllerTime = 60.0
	heaterLag      = 55.0
	neighbourTime  = 900.0
	wallTime       = 3600.0

	zoneCapacity = 90.0 // kJ/K
	standbyPower = 0.4  // kW
	fanPower     = 3.0  // kW
	fanPressure  = 180  // Pa
	fanLag       = 8.0  // s
)

// chamber is the oven's physics. It draws no random numbers as it runs, so its
// state follows from the seed and the seconds stepped, however often it is read.
type chamber struct {
	air      [zones]float64 // °C
	heater   [zones]float64 // K/s that each gives; negative is the exhaust
	strength [zones]float64 // no two heaters are alike
	fan      float64        // 0 to 1
	energy   float64        // kWh
}

func newChamber(seed uint64) chamber {
	c := chamber{air: everyZone(ambient), energy: float64(12000 + mix(seed)%4000)}
	for z := range zones {
		c.strength[z] = 1 + 0.06*scatter(seed, z, -1)
	}
	return c
}

func everyZone(v float64) [zones]float64 { return [zones]float64{v, v, v, v, v} }

// step runs one second. Unless powered, the chamber is left to itself.
func (c *chamber) step(target [zones]float64, powered bool) {
	before, power, fan := c.air, standbyPower, 0.0
	if powered {
		power, fan = power+fanPower, 1
	}
	for z, air := range before {
		neighbours := before[max(z-1, 0)] + before[min(z+1, zones-1)] - 2*air
		flow := neighbours/neighbourTime + (ambient-air)/wallTime
		demand := 0.0
		if powered {
			demand = min(max((target[z]-air)/controllerTime, -coolingRate), heatingRate*c.strength[z]) - flow
		}
		c.heater[z] += (demand - c.heater[z]) / heaterLag
		c.air[z] += c.heater[z] + flow
		power += max(c.heater[z], 0) * zoneCapacity
	}
	c.fan += (fan - c.fan) / fanLag
	c.energy += power / 3600
}

func (c *chamber) near(target [zones]float64) bool {
	for z, air := range c.air {
		if math.Abs(air-target[z]) > 2 {
			return false
		}
	}
	return true
}

// noise wanders between -1 and 1, differently on each channel.
func noise(seed uint64, channel int, second int64) float64 {
	const period = 20
	knot, part := second/period, float64(second%period)/period
	return scatter(seed, channel, knot)*(1-part) + scatter(seed, channel, knot+1)*part
}

// scatter is a fixed number between -1 and 1 for each set of arguments.
func scatter(seed uint64, channel int, n int64) float64 {
	return float64(mix(mix(mix(seed)+uint64(channel))+uint64(n))>>11)/(1<<52) - 1
}

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

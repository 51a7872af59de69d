package dbmatik

import (
	"fmt"
	"math/rand/v2"
	"strconv"
)

const subItems = 2

type item struct {
	id, tracking string
	bad          bool
	aborted      bool // in its present module, by a remote command
}

// check is what an inspection or a test measures on each sub-item.
type check struct {
	rejects            float64 // share of the items
	format             string
	nominal, tolerance float64
}

type reading struct {
	passed bool
	data   string
}

// verdict is a module's result for an item, which is its worst sub-item's.
type verdict struct {
	reading
	parts [subItems]reading
}

func (c *check) measure(luck *rand.Rand, pass bool) reading {
	deviation := luck.Float64() - luck.Float64()
	if !pass {
		deviation = 1.2 + luck.Float64()
	}
	return reading{pass, fmt.Sprintf(c.format, c.nominal+deviation*c.tolerance)}
}

// judge never rejects an item that is bad already, so each loss has one cause.
func (m *module) judge(luck *rand.Rand) verdict {
	switch {
	case m.item.aborted:
		r := reading{data: "aborted"}
		return verdict{r, [subItems]reading{r, r}}
	case m.check == nil:
		return verdict{reading: reading{passed: true}}
	}
	reject := !m.item.bad && luck.Float64() < m.check.rejects
	worst := luck.IntN(subItems)
	var v verdict
	for i := range v.parts {
		v.parts[i] = m.check.measure(luck, !reject || i != worst)
	}
	v.reading = v.parts[worst]
	return v
}

func (r reading) fields() markup { return flag("Result", r.passed) + field("ResultData", r.data) }

func (m *module) identity(slot int, suffix string) markup {
	return field("ItemId", m.item.id+suffix) + m.fields() +
		field("TrackingNumber", m.item.tracking+suffix) + number("ShiftRegisterPos", slot+1)
}

// itemTag describes the item in a module. v is nil until it is completed.
func (m *module) itemTag(slot int, v *verdict) markup {
	own, count := m.identity(slot, ""), 0
	if v != nil {
		own += v.fields()
	}
	if m.check != nil {
		count = subItems
	}
	var parts markup
	for i := range count {
		part := m.identity(slot, "."+strconv.Itoa(i+1))
		if v != nil {
			part += v.parts[i].fields()
		}
		parts += tag("Item", part)
	}
	return tag("Item", own+element("Items", attribute("Count", strconv.Itoa(count)), parts))
}

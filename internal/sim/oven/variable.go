package oven

import (
	"fmt"
	"maps"
	"slices"

	"github.com/arloliu/go-secs/v2/secs2"
)

type variable struct {
	name, unit string
	read       func(*Oven) secs2.Item
}

// lastChange holds the data values, which describe the newest event of their kind.
type lastChange struct {
	recipe        string
	recipeChange  uint8
	alarm         uint32
	constant      uint32
	value, before string
}

var dataValues = map[uint32]variable{
	9:  {"GemPPChangeName", "", func(o *Oven) secs2.Item { return secs2.A(o.last.recipe) }},
	10: {"GemPPChangeStatus", "", func(o *Oven) secs2.Item { return u1(o.last.recipeChange) }},
	38: {"GemAlarmID", "", func(o *Oven) secs2.Item { return u4(o.last.alarm) }},
	46: {"GemECIDChanged", "", func(o *Oven) secs2.Item { return u4(o.last.constant) }},
	47: {"ECValueChanged", "", func(o *Oven) secs2.Item { return secs2.A(o.last.value) }},
	48: {"PreviousECValue", "", func(o *Oven) secs2.Item { return secs2.A(o.last.before) }},
}

var (
	statusVariables = withZones(map[uint32]variable{
		1:  {"LicenseCode", "", fixed(secs2.A("SIMULATOR"))},
		2:  {"LicenseStatus", "", fixed(u1(1))},
		3:  {"GemClock", "", (*Oven).clock},
		4:  {"GemControlState", "", func(o *Oven) secs2.Item { return u1(uint8(o.control)) }},
		5:  {"GemLinkState", "", fixed(u1(1))}, // whoever reads it is communicating
		6:  {"SECSCommunicationMode", "", (*Oven).communicationMode},
		11: {"GemPreviousCEID", "", func(o *Oven) secs2.Item { return u4(o.collection.lastEvent) }},
		12: {"GemOffLineSubState", "", func(o *Oven) secs2.Item { return asU1(o.constants[ecOfflineSubstate]) }},
		13: {"GemPreviousControlState", "", func(o *Oven) secs2.Item { return u1(o.previousControl.asPrevious()) }},
		14: {"GemPreviousProcessState", "", func(o *Oven) secs2.Item { return u1(o.process.previousGemState) }},
		15: {"GemProcessState", "", func(o *Oven) secs2.Item { return u1(o.process.gemState) }},
		24: {"GemMDLN", "", fixed(secs2.A(model))},
		25: {"GemSOFTREV", "", fixed(secs2.A(revision))},
		39: {"GemAlarmsEnabled", "", func(o *Oven) secs2.Item { return listOf(o.alarms.enabledIDs(), u4) }},
		40: {"GemAlarmSet", "", func(o *Oven) secs2.Item { return listOf(members(o.alarms.set), u4) }},
		41: {"GemEventsEnabled", "", func(o *Oven) secs2.Item { return listOf(members(o.collection.enabled), u4) }},
		42: {"GemPPExecName", "", (*Oven).selectedRecipe},
		43: {"PPFormat", "", fixed(u1(2))}, // formatted
		53: {"GemSpoolCountActual", "", fixed(u4(0))},
		54: {"GemSpoolCountTotal", "", fixed(u4(0))},
		55: {"GemSpoolFullTime", "", fixed(secs2.A(""))},
		57: {"GemSpoolStartTime", "", fixed(secs2.A(""))},
		58: {"GemSpoolState", "", fixed(u1(0))},
		80: {"GemSoftwareRevision", "", fixed(secs2.A(revision))},

		10001: {"CurrentPPID", "", (*Oven).selectedRecipe},
		10002: {"CurrentLotID", "", func(o *Oven) secs2.Item { return secs2.A(o.process.lot.id) }},
		10003: {"CurrentLotQty", "", func(o *Oven) secs2.Item { return secs2.A(o.process.lot.quantity) }},
		10080: {"EquipmentKWH", "kWh", func(o *Oven) secs2.Item { return secs2.F4(o.process.chamber.energy) }},
		20001: {"EquipmentState", "", func(o *Oven) secs2.Item { return secs2.U2(o.process.equipmentState()) }},
		20002: {"ProcessState", "", func(o *Oven) secs2.Item { return secs2.U2(o.process.processState()) }},
		20009: {"FROMSTATUS", "", func(o *Oven) secs2.Item { return secs2.A(o.process.previousLamp) }},
		20010: {"TOSTATUS", "", func(o *Oven) secs2.Item { return secs2.A(o.process.lamp) }},
		20011: {"BuzzerSTATUS", "", func(o *Oven) secs2.Item { return secs2.A(o.process.buzzer()) }},
	})
	statusIDs = slices.Sorted(maps.Keys(statusVariables))
)

func withZones(variables map[uint32]variable) map[uint32]variable {
	for z := range zones {
		add := func(first uint32, name, unit string, read func(*process, int) float64) {
			variables[first+uint32(z)] = variable{fmt.Sprintf(name, z+1), unit,
				func(o *Oven) secs2.Item { return secs2.F4(read(&o.process, z)) }}
		}
		add(10008, "TC%02d_SV", "degC", (*process).setPoint)
		add(10032, "TC%02d_PV", "degC", (*process).temperature)
		add(10056, "WindSpeed%02d_PV", "Pa", (*process).airPressure) // a pressure, despite its name
	}
	return variables
}

func fixed(item secs2.Item) func(*Oven) secs2.Item { return func(*Oven) secs2.Item { return item } }

func (o *Oven) selectedRecipe() secs2.Item { return secs2.A(o.process.lot.recipe) }

func (o *Oven) communicationMode() secs2.Item {
	if o.opts.SECS1 {
		return u1(1)
	}
	return u1(0)
}

// lookUp finds a variable of any class: the oven takes each wherever it takes a VID.
func lookUp(id uint32) (variable, bool) {
	if c, ok := constants[id]; ok {
		return variable{c.name, c.unit, func(o *Oven) secs2.Item { return c.format(o.constants[id]) }}, true
	}
	if v, ok := dataValues[id]; ok {
		return v, true
	}
	v, ok := statusVariables[id]
	return v, ok
}

func unknownVariable(id uint32) bool {
	_, known := lookUp(id)
	return !known
}

func (o *Oven) value(id uint32) secs2.Item {
	if v, known := lookUp(id); known {
		return v.read(o)
	}
	return secs2.L()
}

func (o *Oven) statusValues(r *reader, body secs2.Item) secs2.Item {
	return listOf(orAll(r.ids(body), statusIDs), o.value)
}

func (o *Oven) statusNames(r *reader, body secs2.Item) secs2.Item {
	return listOf(orAll(r.ids(body), statusIDs), func(id uint32) secs2.Item {
		if v, known := lookUp(id); known {
			return secs2.L(u4(id), secs2.A(v.name), secs2.A(v.unit))
		}
		return secs2.L()
	})
}

// orAll applies the rule that an empty request means everything.
func orAll(asked, all []uint32) []uint32 {
	if len(asked) == 0 {
		return all
	}
	return asked
}

func members(set map[uint32]bool) []uint32 {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(set)), func(id uint32) bool { return !set[id] })
}

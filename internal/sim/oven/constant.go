package oven

import (
	"maps"
	"math"
	"slices"

	"github.com/arloliu/go-secs/v2/secs2"
)

// The equipment constants that the code names.
const (
	ecInitComm        uint32 = 7
	ecInitControl     uint32 = 8
	ecWBitS5          uint32 = 21
	ecWBitS6          uint32 = 22
	ecWBitS10         uint32 = 23
	ecEstablishDelay  uint32 = 44
	ecOfflineSubstate uint32 = 49
	ecOnlineFailed    uint32 = 50
	ecOnlineSubstate  uint32 = 51
	ecTimeFormat      uint32 = 68
	ecDataIDFormat    uint32 = 71
	ecSampleFormat    uint32 = 75
)

type constant struct {
	name               string
	initial, low, high float64
	format             func(float64) secs2.Item
	unit               string
}

func asU1(v float64) secs2.Item      { return secs2.U1(uint8(v)) }
func asU2(v float64) secs2.Item      { return secs2.U2(uint16(v)) }
func asU4(v float64) secs2.Item      { return secs2.U4(uint32(v)) }
func asBoolean(v float64) secs2.Item { return secs2.BOOLEAN(v != 0) }

var constants = map[uint32]constant{
	ecInitComm:        {"GemInitCommState", 0, 0, 1, asU1, ""},
	ecInitControl:     {"GemInitControlState", 1, 1, 2, asU1, ""},
	ecWBitS5:          {"GemWBitS5", 1, 0, 1, asU1, ""},
	ecWBitS6:          {"GemWBitS6", 1, 0, 1, asU1, ""},
	ecWBitS10:         {"GemWBitS10", 1, 0, 1, asU1, ""},
	ecEstablishDelay:  {"GemEstabCommDelay", 5, 1, 10000, asU2, "s"},
	ecOfflineSubstate: {"GemOffLineSubstate", 1, 1, 3, asU1, ""},
	ecOnlineFailed:    {"GemOnLineFailed", 1, 1, 3, asU1, ""},
	ecOnlineSubstate:  {"GemOnLineSubstate", 4, 4, 5, asU1, ""},
	52:                {"GemMaxSpoolTransmit", 100, 1, 2e8, asU4, ""},
	66:                {"GemConfigSpool", 0, 0, 1, asU1, ""},
	67:                {"GemOverWriteSpool", 0, 0, 1, asBoolean, ""},
	ecTimeFormat:      {"GemTimeFormat", 1, 0, 3, asU1, ""},
	ecDataIDFormat:    {"GemDATAIDFormat", 5, 1, 6, asU1, ""},
	ecSampleFormat:    {"GemSAMPLNFormat", 6, 1, 6, asU1, ""}, // no default is documented; S6F1 shows U4
}

var constantIDs = slices.Sorted(maps.Keys(constants))

// powerUpConstants are the factory's, changed to those that lead to this control state.
func powerUpConstants(control controlState) map[uint32]float64 {
	values := map[uint32]float64{}
	for id, c := range constants {
		values[id] = c.initial
	}
	values[ecInitComm], values[ecOnlineSubstate] = 1, float64(onlineRemote)
	if control.online() {
		values[ecInitControl], values[ecOnlineSubstate] = 2, float64(control)
	} else {
		values[ecOfflineSubstate] = float64(control)
	}
	return values
}

// EAC
const (
	noSuchConstant     = 1
	constantOutOfRange = 3
	constantWrongType  = 4
)

func checkConstant(id uint32, value float64) byte {
	c, known := constants[id]
	switch {
	case !known:
		return noSuchConstant
	case !within(value, c.low, c.high), value != math.Trunc(value),
		id == ecOnlineFailed && value == float64(attemptOnline): // within the limits, but undefined
		return constantOutOfRange
	}
	return 0
}

func (o *Oven) constantValues(r *reader, body secs2.Item) secs2.Item {
	return listOf(orAll(r.ids(body), constantIDs), o.value)
}

func (o *Oven) constantNames(r *reader, body secs2.Item) secs2.Item {
	return listOf(orAll(r.ids(body), constantIDs), func(id uint32) secs2.Item {
		c, known := constants[id]
		if !known {
			return secs2.L()
		}
		return secs2.L(u4(id), secs2.A(c.name), c.format(c.low), c.format(c.high), c.format(c.initial), secs2.A(c.unit))
	})
}

func (o *Oven) setConstants(r *reader, body secs2.Item) secs2.Item {
	changes := map[uint32]float64{}
	var refusal byte
	for _, entry := range r.list(body) {
		fields := r.fields(entry, 2)
		id := r.id(fields[0])
		value, ok := constantValue(fields[1])
		code := checkConstant(id, value)
		if !ok && code != noSuchConstant {
			code = constantWrongType
		}
		if changes[id] = value; refusal == 0 {
			refusal = code
		}
	}
	if r.err == nil && refusal == 0 {
		maps.Copy(o.constants, changes)
	}
	return ack(refusal)
}

func constantValue(item secs2.Item) (float64, bool) {
	if item.Size() != 1 {
		return 0, false
	}
	if on, err := item.BoolAt(0); err == nil {
		if on {
			return 1, true
		}
		return 0, true
	}
	if values, ok := integers(item); ok {
		return values[0], true
	}
	return 0, false
}

// wantsReply is the W-bit that one of the GemWBit constants asks for.
func (o *Oven) wantsReply(id uint32) bool { return o.constants[id] == 1 }

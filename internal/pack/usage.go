package pack

import (
	"encoding/binary"
	"math"
	"time"

	"linewatch/internal/plant"
)

// AppendUsage packs a module's usage. Like Picks it is not compressed.
func AppendUsage(data []byte, u plant.Usage) []byte {
	data = binary.AppendUvarint(binary.AppendVarint(append(data, usageSums), u.Reports), uint64(len(u.Times)))
	var before int64
	for _, t := range u.Times {
		data, before = binary.AppendVarint(data, t.UnixMilli()-before), t.UnixMilli()
	}
	for _, s := range u.Slots {
		for _, n := range [...]int64{int64(s.Stage), int64(s.Slot), int64(s.Picks), int64(s.Misses), u.Reports - s.Last,
			int64(math.Float32bits(float32(s.Parts))), int64(math.Float32bits(float32(s.Over)))} {
			data = binary.AppendVarint(data, n)
		}
	}
	return data
}

// Unuse is the reverse of AppendUsage, to seven digits. Nothing packed is no usage.
func Unuse(packed []byte) (plant.Usage, error) {
	u, r := unpace(packed)
	float := func() float64 { return float64(math.Float32frombits(uint32(r.signed()))) }
	for !r.bad && len(r.data) > 0 {
		u.Slots = append(u.Slots, plant.SlotUsage{
			Position: plant.Position{Stage: int(r.signed()), Slot: int(r.signed())}, Picks: int(r.signed()), Misses: int(r.signed()),
			Last: u.Reports - r.signed(), Parts: float(), Over: float(),
		})
	}
	return u, r.fault()
}

// UsageTimes is Unuse for the times alone.
func UsageTimes(packed []byte) ([]time.Time, error) {
	u, r := unpace(packed)
	return u.Times, r.fault()
}

func unpace(packed []byte) (u plant.Usage, r reader) {
	if r.data = packed; len(packed) == 0 {
		return u, r
	}
	r.bad = r.count(math.MaxInt8) != int(usageSums)
	u.Reports = r.signed()
	u.Times = make([]time.Time, r.count(len(packed)))
	var at int64
	for i := range u.Times {
		at += r.signed()
		u.Times[i] = time.UnixMilli(at).UTC()
	}
	return u, r
}

package demo

import (
	"time"

	"linewatch/internal/sim/dbmatik"
	"linewatch/internal/sim/flexa"
	"linewatch/internal/sim/nexim"
	"linewatch/internal/sim/oven"
	"linewatch/internal/sim/tcmx"
)

type (
	emitter = func(at time.Time, raw []byte) bool
	past    = func(requests [][]byte, emit emitter) error
)

// History is what the plant's machines sent before it started.
type History struct {
	Links map[string]past // by ID; each may run beside the others

	// The machines' own counts, once their links have run.
	Placers      nexim.Ledger
	Oven         oven.Counts
	Assembly     dbmatik.Counts
	OlderPlacers flexa.Counts
	Shortages    int
}

// History ends when the plant started. Its length is in simulated time. The oven keeps the pace of the rest.
func (p *Plant) History(length time.Duration) *History {
	from, to := p.started.Add(-time.Duration(float64(length)/p.speed)), p.started
	h := new(History)
	h.Links = map[string]past{
		"nxt": func(_ [][]byte, emit emitter) (err error) {
			h.Placers, err = nexim.History(nexim.Options{Seed: p.seed, Speed: p.speed}, from, to, emit)
			return err
		},
		"oven": func(requests [][]byte, emit emitter) (err error) {
			h.Oven, err = oven.History(oven.Options{Seed: p.seed, Speed: p.speed}, requests[0], from, to, emit)
			return err
		},
		"bio": func(_ [][]byte, emit emitter) (err error) {
			h.Assembly, err = dbmatik.History(dbmatik.Options{Seed: p.seed, Speed: p.speed}, from, to, emit)
			return err
		},
		"monitor": func(_ [][]byte, emit emitter) (err error) {
			h.OlderPlacers, err = flexa.History(flexa.Options{Seed: p.seed, Speed: p.speed}, from, to, emit)
			return err
		},
		"tcm": func(_ [][]byte, emit emitter) (err error) {
			h.Shortages, err = tcmx.History(tcmx.Options{Seed: p.seed, Speed: p.speed}, from, to, emit)
			return err
		},
	}
	return h
}

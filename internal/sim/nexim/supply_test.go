package nexim

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

// reseat has the operator set a feeder again mid-panel, and the host name reels on it.
func (b *bench) reseat(mod *module, f *feeder, reels ...reel) []heard {
	b.judge = func(h heard) verdict {
		return verdict{acknowledged: h.name, answer: answer{reels: map[int][]reel{0: reels}}}
	}
	b.setStatus(mod, f, 1)
	return b.run(reseatTime + time.Second)
}

func waitingIDs(f *feeder) string {
	var ids []string
	for _, r := range f.spliced {
		ids = append(ids, r.id)
	}
	return strings.Join(ids, " ")
}

func TestSetupReelsOnTheWire(t *testing.T) {
	s := serve(t)
	l, _, _ := runLine(t, s, Options{Machines: []Machine{{Modules: 1}}})
	h := join(t, s, "FEEDERSETUP\t1", "CHANGECOMP\t1")
	setup := h.until("FEEDERSETUP")
	_, rows := split(setup)
	id := rows[1][2]
	h.say(strings.Replace(agree(setup), id+"\t1\t0\t0\r", id+"\t1\t0\t2\r"+
		"R1\tP\tV\tL1\t2501\t\t700\t0\t0\t0\t-1\rR2\tP\tV\tL2\t2502\t\t800\t0\t0\t0\t-1\r", 1))

	change := h.until("CHANGECOMP")
	_, named := split(change)
	equal(t, "reels named", len(named), len(rows)-1)
	equal(t, "the host's reel named", strings.Contains(change, id), false)
	slot := l.Slots()[1]
	equal(t, "place", tabs(slot.Machine, itoa(slot.Module), itoa(slot.Stage), itoa(slot.Slot)), "NXT1\t1\t1\t"+rows[1][1])
	equal(t, "reel", slot.Reel, Reel{"R1", "P", "V", "L1", "2501", "", 700, id})
	equal(t, "waiting", fmt.Sprint(slot.Waiting), fmt.Sprint([]Reel{{"R2", "P", "V", "L2", "2502", "", 800, id}}))
	equal(t, "faults", strings.Join(s.Faults(), "|"), "")
	s.Drop()
}

func TestAReelThatStaysKeepsItsCount(t *testing.T) {
	b := calm()
	mod := b.modules[0]
	f := mod.feeders[0]
	b.announce(mod, f, 4000)
	log := b.reseat(mod, f, reel{id: f.reel.id, lot: "L9", quantity: 12}, reel{id: "R2"})
	equal(t, "changes", len(only(log, "CHANGECOMP")), 0)
	equal(t, "quantity", f.reel.quantity, 5000)
	equal(t, "lot", f.reel.lot, "L9")
	equal(t, "waiting", waitingIDs(f), "R2")
}

func TestAShortReelSetMidPanelIsNotOverdrawn(t *testing.T) {
	b := calm()
	mod := b.modules[0]
	f := mod.feeders[0]
	log := b.reseat(mod, f, reel{id: "R1", quantity: 1}, reel{id: "R2", quantity: 900})
	equal(t, "unloaded", strings.HasSuffix(only(log, "UNLOADCOMP")[1], "\tR1\t1\t0\r"), true)
	b.run(20 * time.Second)
	equal(t, "reel", f.reel.id, "R2")
	within(t, "quantity", float64(f.reel.quantity), 800, 899)
}

func TestARefillReplacesWhatWaitsOnlyOnAForbiddenSlot(t *testing.T) {
	b := calm()
	mod := b.modules[0]
	f := mod.feeders[0]
	f.spliced = []reel{{id: "R1"}}
	b.announce(mod, f, 4000)
	equal(t, "allowed", waitingIDs(f), "R1 R77")
	f.spliced = make([]reel, maxSpliced)
	b.setStatus(mod, f, 1)
	equal(t, "refused", b.slots()[0].Refused, true)
	equal(t, "accepted", b.announce(mod, f, 4000), true)
	equal(t, "forbidden", waitingIDs(f), "R77")
}

func TestASteadyLineNeverStops(t *testing.T) {
	b := newBench(Options{Seed: 2, Steady: true})
	b.run(5 * time.Second)
	log := b.run(2 * time.Hour)
	equal(t, "upsets", len(only(log, "MCALARMON", "ERRORREPORT", "PGCHANGEII")), 0)
	equal(t, "splices", b.ledger()["NXT1"].Splices > 20, true)
	equal(t, "a trace that nobody asked for", b.trace, nil)
}

package nexim

import (
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func (b *bench) setStatus(mod *module, f *feeder, status int) bool {
	return b.changeSlots(slotStatus{mod.machine.Name, mod.number, []slotChange{{position: f.position, status: status}}})
}

func (b *bench) announce(mod *module, f *feeder, quantity int) bool {
	next := reel{id: "R77", part: f.part, quantity: quantity}
	return b.refill(partsRefill{mod.machine.Name, mod.number, f.position, []reel{next}})
}

func TestARefusedPanelIsHeldAndAskedAgain(t *testing.T) {
	for gate, held := range map[string]string{"PCBCHECKIN": "9 9 9 9 9 9", checkOutIII: "7 7 7 7 9 9"} {
		b := calm()
		agreeable := b.judge
		b.judge = func(h heard) verdict {
			return verdict{answer: answer{refused: h.name == gate && h.machine == "NXT1"}}
		}
		log := slices.DeleteFunc(slices.Clone(b.run(150*time.Second)), func(h heard) bool { return h.machine != "NXT1" })
		asked := only(log, gate)
		equal(t, gate+" states", b.states(), held)
		equal(t, gate+" questions", len(asked), 9)
		equal(t, gate+" panels", len(slices.Compact(asked)), 1)
		b.judge = agreeable
		b.run(3 * time.Minute)
		equal(t, gate+" released", b.states(), "5 5 5 5 5 5")
	}
}

func TestARefusedSetupMakesTheSlotUnusable(t *testing.T) {
	b := newBench(Options{Machines: []Machine{{Modules: 1}}})
	agreeable, f := b.judge, b.modules[0].feeders[2]
	b.judge = func(h heard) verdict {
		return verdict{answer: answer{refused: h.name == "FEEDERSETUP", badRows: []int{2}}}
	}
	log := b.run(80 * time.Second)
	equal(t, "state", b.states(), "8")
	equal(t, "reel named", strings.Contains(only(log, "CHANGECOMP")[0], f.id), false)
	b.judge = agreeable
	equal(t, "second setup", only(b.run(15*time.Second), "FEEDERSETUP")[0], "1\tPSU-24_TA\t1\r"+f.fields()+"\t"+f.id+"\r")
	equal(t, "state", b.states(), "5")
}

func TestAnUnreadableSetupReplyIsAFormatError(t *testing.T) {
	b := newBench(Options{Machines: []Machine{{Modules: 1}}})
	b.judge = func(heard) verdict { return verdict{answer: answer{refused: true}, malformed: true} }
	reports, feeders := only(b.run(5*time.Second), "ERRORREPORT"), b.modules[0].feeders
	equal(t, "reports", len(reports), len(feeders))
	equal(t, "report", reports[0], "1\t"+feeders[0].fields()+"\t999\t0\t0\t0\t0")
}

func TestABlockedSlotWaitsForTheOperator(t *testing.T) {
	b := calm()
	mod := b.modules[1]
	f := mod.feeders[0]
	equal(t, "accepted", b.setStatus(mod, f, 1), true)
	b.run(89 * time.Second)
	equal(t, "blocked", b.states(), "7 8 9 9 9 9")
	slot := tabs(f.fields(), f.part, f.id)
	equal(t, "re-seating", strings.Join(only(b.run(2*time.Second), "UNLOADCOMP", "FEEDERSETUP", "CHANGECOMP"), "|"),
		"2\t1\r"+slot+"\tNull\t0\t0\r|2\tPSU-24_TA\t1\r"+f.fields()+"\t"+f.id+"\r|2\t1\r"+slot+"\t"+f.reel.id+"\t5000\r")
	equal(t, "state", mod.state, stateRun)
}

func TestARefillFreesTheSlotAndFollowsTheOldReel(t *testing.T) {
	b := calm()
	mod := b.modules[1]
	f := mod.feeders[0]
	f.reel.quantity = 2 * f.perPanel(b.job)
	b.setStatus(mod, f, 2)
	b.run(time.Second)
	equal(t, "blocked", mod.state, stateWaitParts)
	equal(t, "accepted", b.announce(mod, f, 4000), true)
	equal(t, "early changes", len(only(b.run(25*time.Second), "CHANGECOMP")), 0)
	equal(t, "freed", mod.state, stateRun)
	equal(t, "change", strings.Join(only(b.run(2*time.Minute), "CHANGECOMP"), "|"),
		"2\t1\r"+tabs(f.fields(), f.part, f.id)+"\tR77\t4000\r")
}

func TestAWarningBringsAnEarlySplice(t *testing.T) {
	b := calm()
	mod := b.modules[4]
	f := mod.feeders[0]
	old := f.reel.id
	b.setStatus(mod, f, partsOutWarning)
	log := b.run(20 * time.Second)
	equal(t, "old reel unloaded", strings.Contains(only(log, "UNLOADCOMP")[0], old), true)
	equal(t, "splices", b.ledger()["NXT2"].Splices, 1)
	equal(t, "state changes", len(only(log, "MCSTATECHANGE")), 0)
}

func TestALateSpliceIsAPartsOut(t *testing.T) {
	b := calm()
	mod := b.modules[0]
	b.after(0, func() { b.runOut(mod, mod.feeders[0]) })
	equal(t, "events", strings.Join(only(b.run(time.Second), "ERRORREPORT", "MCSTATECHANGE"), "|"),
		"1\t"+mod.feeders[0].fields()+"\t5\t0\t0\t0\t0|1\t5\t8")
	b.run(70 * time.Second)
	equal(t, "splices", b.ledger()["NXT1"].Splices, 1)
	equal(t, "state", mod.state, stateRun)
}

func TestUnknownTargetsAreRefusedWhole(t *testing.T) {
	b := calm()
	known := slotChange{position: b.modules[0].feeders[0].position, status: 1}
	for _, cmd := range []slotStatus{
		{"NXT9", 1, []slotChange{known}},
		{"NXT1", 5, []slotChange{known}},
		{"NXT1", 1, []slotChange{known, {position: position{1, 99}, status: 1}}},
	} {
		equal(t, "accepted", b.changeSlots(cmd), false)
	}
	equal(t, "refill accepted", b.refill(partsRefill{"NXT1", 1, position{2, 1}, []reel{{}}}), false)
	b.run(time.Second)
	equal(t, "states", b.states(), "5 5 5 5 5 5")
}

func TestTheLineRecoversFromAnyHost(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBench(Options{
			Seed:     rapid.Uint64().Draw(t, "seed"),
			Machines: []Machine{{Modules: rapid.IntRange(1, 2).Draw(t, "modules")}, {Modules: 1, Lanes: 2}},
		})
		b.run(3 * time.Second)
		b.batch = b.launched + 1 // brings a changeover within reach
		refusing := false
		b.judge = func(heard) verdict { return verdict{answer: answer{refused: refusing}} }
		for range rapid.IntRange(1, 6).Draw(t, "moves") {
			refusing = rapid.Bool().Draw(t, "refusing")
			mod := b.modules[rapid.IntRange(0, len(b.modules)-1).Draw(t, "module")]
			if status := rapid.IntRange(0, 3).Draw(t, "status"); status > 0 {
				b.setStatus(mod, mod.feeders[0], status)
			} else {
				b.announce(mod, mod.feeders[0], rapid.IntRange(0, 30).Draw(t, "quantity"))
			}
			b.run(time.Duration(rapid.IntRange(0, 60).Draw(t, "seconds")) * time.Second)
			if left := mod.feeders[0].reel.quantity; left < 0 {
				t.Fatalf("%d parts left", left)
			}
		}
		refusing = false
		for want, limit := b.ledger()["NXT2"].CheckedOut+2, b.now+time.Hour; b.ledger()["NXT2"].CheckedOut < want; {
			if b.run(10 * time.Second); b.now > limit {
				t.Fatalf("stuck in states %s", b.states())
			}
		}
	})
}

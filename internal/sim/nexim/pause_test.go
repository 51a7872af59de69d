package nexim

import (
	"fmt"
	"testing"
	"time"
)

func TestPauseWaitsForTheReplyAndHoldsTheClock(t *testing.T) {
	const rest = 300 * time.Millisecond // ten simulated minutes
	s := serve(t)
	l, _, _ := runLine(t, s, Options{Steady: true, Machines: []Machine{{Modules: 1}}})
	h := join(t, s, "PRODCOMPLETED\t1")
	pending := h.until("PRODCOMPLETED")
	paused := make(chan struct{})
	go func() {
		l.Pause()
		close(paused)
	}()
	select {
	case <-paused:
		t.Fatal("Pause returned with an event in flight")
	case <-time.After(rest):
	}
	h.say(agree(pending))
	<-paused
	equal(t, "panels", l.Ledger()["NXT1"].Panels, 1)

	before, now := fmt.Sprint(l.Ledger(), l.Slots()), l.model.now
	time.Sleep(rest)
	equal(t, "line", fmt.Sprint(l.Ledger(), l.Slots()), before)
	h.request("SLOTSTTCHG\t7\t20260105060000\tSMT1\tNXT1\t1\t1\r1\t"+itoa(l.Slots()[0].Slot)+"\t1\t0\r",
		"SLOTSTTCHG_ACK\t7\t0\tNXT1\t1")
	equal(t, "refused", l.Slots()[0].Refused, true)
	equal(t, "clock", l.model.now, now)

	resumed := time.Now()
	l.Resume()
	h.until("PRODCOMPLETED")
	equal(t, "the pause was skipped", l.epoch.Add(scale(now, 1/l.options.Speed)).Before(resumed), false)
	s.Drop()
}

func TestALinePausedBeforeItsHostComesWaits(t *testing.T) {
	s := serve(t)
	l, _, _ := runLine(t, s, Options{})
	l.Pause()
	h := join(t, s, "PRODSTARTED\t1")
	time.Sleep(2 * roundOfStarts)
	equal(t, "state changes", l.Ledger()["NXT1"].StateChanges, 0)
	l.Resume()
	h.until("PRODSTARTED")
	s.Drop()
}

package nexim

import (
	"context"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"
)

// runLine runs a fast line on s. Calling stop cancels it; wait waits for its end.
func runLine(t *testing.T, s *Server, o Options) (l *Line, stop, wait func()) {
	o.Speed = 2000
	l, err := NewLine(o)
	must(t, err)
	ctx, stop := context.WithCancel(testContext(t))
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := l.Run(ctx, s); err != nil {
			t.Errorf("Run: %v", err)
		}
	}()
	wait = func() { <-done }
	t.Cleanup(wait)
	for s.attached() != floor(l) {
		runtime.Gosched()
	}
	return l, stop, wait
}

func TestALineAndAnAgreeableHost(t *testing.T) {
	s, zone := serve(t), time.FixedZone("", -7*3600)
	l, stop, wait := runLine(t, s, Options{Zone: zone})
	before := time.Now().Truncate(time.Second)
	h := join(t, s, "\t1", "PRODCOMPLETEDII\t1", "PCBCHECKOUTIII\t1")

	text := h.hear()
	f, _ := split(text)
	equal(t, "first event", text, "MCSTATECHANGE\t1\t"+f[2]+"\tSMT1\tNXT1\t1\t3\t2")
	stamp, err := time.ParseInLocation(timeLayout, f[2], zone)
	must(t, err)
	equal(t, "stamped with wall time in the zone", !stamp.Before(before) && !stamp.After(time.Now()), true)

	panels := map[string]bool{}
	for len(panels) < 12 {
		h.say(agree(text))
		text = h.until("PRODCOMPLETEDII")
		if f, _ := split(text); f[4] == "NXT2" {
			panels[f[9]] = true
		}
	}
	stop()
	h.say(agree(text))
	wait()
	equal(t, "panels", l.Ledger()["NXT2"].Panels, 12)
	equal(t, "setups", l.Ledger()["NXT1"].Acknowledged["FEEDERSETUP"], 4)
	equal(t, "faults", strings.Join(s.Faults(), "|"), "")
}

func TestALineSendsOnlyWhatWasSelected(t *testing.T) {
	s := serve(t)
	runLine(t, s, Options{})
	h := dial(t, s)
	h.request("SETEV\t1\tNXT9\t1\r\t1\r", "SETEV_ACK\t1\tNXT9\t1")
	h.request("SETEV\t2\t\t1\rPRODCOMPLETED\t0\r", "SETEV_ACK\t2\t\t0")
	h.request("STARTEV\t3\tNXT2", "STARTEV_ACK\t3\tNXT2\t0")
	for range 6 {
		f, _ := split(h.hear())
		equal(t, "event", tabs(f[0], f[4], itoa(len(f))), "PRODCOMPLETED\tNXT2\t12")
	}
}

func TestALineRunsOnWithoutItsHost(t *testing.T) {
	s := serve(t)
	l, _, _ := runLine(t, s, Options{})
	join(t, s, "\t1").until("PCBCHECKIN")
	s.Drop()
	for ctx := testContext(t); l.Ledger()["NXT2"].CheckedOut < 3; runtime.Gosched() {
		must(t, ctx.Err())
	}
	equal(t, "acknowledged panels", l.Ledger()["NXT2"].Panels, 0)
	f, _ := split(join(t, s, "PRODCOMPLETED\t1").hear())
	equal(t, "first event after the gap", f[0], "PRODCOMPLETED")
	s.Drop()
}

func TestALineAnswersCommandsWhileItAwaitsAReply(t *testing.T) {
	s := serve(t)
	runLine(t, s, Options{Machines: []Machine{{Modules: 1}}})
	h := join(t, s, "PRODSTARTED\t1", "CHANGECOMP\t1", "MCSTATECHANGE\t1")
	reels := h.until("CHANGECOMP")
	h.say(agree(reels))
	_, rows := split(reels)
	pending := h.until("PRODSTARTED")

	h.say(listFeeders)
	reply := h.hear()
	wantStart := "FEEDERLIST_ACK\t9\t0\tNXT1\t\tPSU-24_TA\t" + itoa(len(rows)) + "\r1\t1\t" + rows[0][1] + "\t"
	equal(t, "list start", reply[:len(wantStart)], wantStart)
	equal(t, "first part", strings.Contains(reply, "\t1\r"+rows[0][2]+"\r\t"), true)
	equal(t, "row ends", strings.Count(reply, "\r\r"), len(rows))
	h.request(listFeeders+"X", "FEEDERLIST_ACK\t9\tE001\tNXT1\t\tPSU-24_TAX\t0\r")
	h.request(refillSlot, "PARTSREFILL_ACK\t8\t1")
	h.request("SLOTSTTCHG\t7\t20260105060000\tSMT1\tNXT1\t1\t1\r1\t"+rows[0][1]+"\t1\t0\r", "SLOTSTTCHG_ACK\t7\t0\tNXT1\t1")

	for _, change := range []string{"4\t5", "5\t8"} {
		h.say(agree(pending))
		pending = h.until("MCSTATECHANGE")
		equal(t, "state change", pending[len(pending)-3:], change)
	}
	s.Drop()
}

func TestBadOptions(t *testing.T) {
	for want, o := range map[string]Options{
		"speed is -1":       {Speed: -1},
		"speed is NaN":      {Speed: math.NaN()},
		"control character": {Line: "A\tB"},
		"two machines":      {Machines: []Machine{{Name: "NXT2"}, {}}},
		"3 lanes":           {Machines: []Machine{{Lanes: 3}}},
		"at most 32":        {Machines: []Machine{{Modules: 30}, {Modules: 3}}},
	} {
		_, err := NewLine(o)
		wantError(t, err, want)
	}
}

package nexim

import (
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

const (
	stateChange = "20260105060000\tSMT1\tNXT1\t2\t3\t5"
	blockSlot   = "SLOTSTTCHG\t7\t20260105060000\tSMT1\tNXT1\t2\t1\r1\t14\t1\t0\r"
	refillRow   = "1\rR77\tC0402-1N\tTDK\tL9\t2601\t\t4000\t0\t0\t0\t-1\r"
	refillSlot  = "PARTSREFILL\t8\t20260105060000\tNXT1\t2\t1\t14\t0\t0\t0\t" + refillRow
	listFeeders = "FEEDERLIST\t9\t20260105060000\tSMT1\tNXT1\t\tPSU-24_TA"
)

type sent struct {
	reply string
	err   error
}

func sendStateChange(t *testing.T, s *Server) <-chan sent {
	ctx, done := testContext(t), make(chan sent, 1)
	go func() {
		reply, err := s.Send(ctx, "MCSTATECHANGE", stateChange)
		done <- sent{reply, err}
	}()
	return done
}

func TestSendReturnsTheReplyAndNotesAWrongOne(t *testing.T) {
	s := serve(t)
	equal(t, "without a host", (<-sendStateChange(t, s)).err, ErrNoHost)
	h := join(t, s)
	for _, c := range [][2]string{{"2", "2"}, {"3", "1"}} {
		done := sendStateChange(t, s)
		equal(t, "event", h.hear(), "MCSTATECHANGE\t"+c[0]+"\t"+stateChange)
		reply := "MCSTATECHANGE_ACK\t" + c[0] + "\t0\tNXT1\t" + c[1]
		h.say(reply)
		equal(t, "Send", <-done, sent{reply: reply})
	}
	equal(t, "faults", strings.Join(s.Faults(), "|"),
		`wrong reply "MCSTATECHANGE_ACK\t3\t0\tNXT1\t1": ModuleNo is "1", want "2"`)
}

func TestOneHostAtATime(t *testing.T) {
	s := serve(t)
	first := join(t, s)
	dial(t, s).wantHangUp()

	done := sendStateChange(t, s)
	first.hear()
	s.Drop()
	equal(t, "Send across a drop", (<-done).err, ErrNoHost)
	first.wantHangUp()

	second := join(t, s)
	must(t, s.Close())
	second.wantHangUp()
	equal(t, "WaitHost", s.WaitHost(testContext(t)), net.ErrClosed)
	equal(t, "faults", len(s.Faults()), 0)
}

func TestCommandsWithoutALine(t *testing.T) {
	s := serve(t)
	h := dial(t, s)
	h.request(blockSlot, "SLOTSTTCHG_ACK\t7\t0\tNXT1\t2")
	h.request(refillSlot, "PARTSREFILL_ACK\t8\t0")
	h.request(listFeeders, "FEEDERLIST_ACK\t9\t1\tNXT1\t\tPSU-24_TA\t0\r")
	equal(t, "commands", strings.Join(s.Commands(), "|"), blockSlot+"|"+refillSlot+"|"+listFeeders)
	equal(t, "faults", len(s.Faults()), 0)

	h.say("HELLO\t1")
	h.say("KEEPALIVE_ACK\t5")
	h.request(strings.TrimSuffix(blockSlot, "\r"), "SLOTSTTCHG_ACK\t7\t1\tNXT1\t2")
	_, err := io.WriteString(h.conn, "\x00\x00\x00\x02AB")
	must(t, err)
	h.wantHangUp()
	faults := s.Faults()
	equal(t, "faults", len(faults), 4)
	for i, part := range []string{"unknown message", "unasked reply", "SubStatus is followed by the end", "broken frame"} {
		wantError(t, errors.New(faults[i]), part)
	}
}

func TestOnlyTheNewestCommandsAreKept(t *testing.T) {
	s := serve(t)
	h := dial(t, s)
	h.request(blockSlot, "SLOTSTTCHG_ACK\t7\t0\tNXT1\t2")
	for range 1000 {
		h.request(refillSlot, "PARTSREFILL_ACK\t8\t0")
	}
	equal(t, "kept", len(s.Commands()), 1000)
	equal(t, "oldest", s.Commands()[0], refillSlot)
}

func TestRepliesToRawBytesAreNoFault(t *testing.T) {
	s := serve(t)
	h := join(t, s)
	must(t, s.SendRaw([]byte("\x00\x00\x00\x0e\x02KEEPALIVE\t41\x03")))
	equal(t, "event", h.hear(), "KEEPALIVE\t41")
	h.say("KEEPALIVE_ACK\t41")
	h.request(refillSlot, "PARTSREFILL_ACK\t8\t0")
	equal(t, "faults", len(s.Faults()), 0)
}

func TestAnUnansweredKeepAliveEndsTheConnection(t *testing.T) {
	s, err := listen("127.0.0.1:0", nil, timing{keepAlive: time.Millisecond, reply: 200 * time.Millisecond})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	h := dial(t, s)
	equal(t, "event", h.hear(), "KEEPALIVE\t1")
	h.wantHangUp()
	equal(t, "faults", strings.Join(s.Faults(), "|"), "no reply to KEEPALIVE 1 within 200ms")
}

func TestSeqIDReturnsToOne(t *testing.T) {
	s := &Server{seq: 999998}
	equal(t, "SeqIDs", s.nextSeq()+" "+s.nextSeq(), "999999 1")
}

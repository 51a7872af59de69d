package oven

import (
	"errors"
	"regexp"
	"testing"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/charset"
)

func command(name string, pairs ...string) secs2.Item {
	var parameters []secs2.Item
	for i := 0; i < len(pairs); i += 2 {
		parameters = append(parameters, l(a(pairs[i]), a(pairs[i+1])))
	}
	return l(a(name), l(parameters...))
}

func matches(t *testing.T, got, pattern string) {
	t.Helper()
	if !regexp.MustCompile("^" + pattern + "$").MatchString(got) {
		t.Fatalf("got  %s\nwant %s", got, pattern)
	}
}

func TestControlStates(t *testing.T) {
	o, h := pair(t, Options{})
	h.subscribe(ids(4, 13), 8, 9, 22)
	h.gets(1, 17, none, "B:2")
	h.gets(2, 41, command("GO_REMOTE"), "(B:2 ())")
	h.gets(2, 41, command("go_local"), "(B:0 ())")
	h.hears("S6F11 W (U2:1 U4:8 ((U4:1 (U1:4 U1:3))))")
	h.gets(2, 41, command("PP_SELECT", "PPID", "PSU-B"), "(B:64 ())")
	succeeds(t, o.GoRemote())
	h.hears("S6F11 W (U2:2 U4:9 ((U4:1 (U1:5 U1:2))))")

	h.gets(1, 15, none, "B:0")
	h.hears("S6F11 W (U2:3 U4:22 ((U4:1 (U1:3 U1:3))))")
	h.gets(2, 17, none, "S2F0")
	equal(t, o.GoOnline() != nil, true)
	succeeds(t, o.SetConstant(51, 4))
	h.gets(1, 17, none, "B:0")
	h.hears("S6F11 W (U2:4 U4:8 ((U4:1 (U1:4 U1:1))))")

	succeeds(t, o.GoOffline())
	h.hears("S6F11 W (U2:5 U4:22 ((U4:1 (U1:1 U1:2))))")
	h.gets(1, 17, none, "B:1")
	h.gets(1, 13, l(), `(B:0 ("GOLH-710PXAWS" "1.0.0"))`)
	equal(t, errors.Is(o.Say("anyone?"), ErrOffline), true)
	succeeds(t, o.GoOnline())
	h.hears("S1F1 W")
	h.hears("S6F11 W (U2:6 U4:8 ((U4:1 (U1:4 U1:1))))")
}

func TestAttemptAtPowerUp(t *testing.T) {
	_, h := pair(t, Options{Control: 2})
	h.hears("S1F1 W")
	eventually(t, "remote", func() bool { return h.ask(1, 3, ids(4)) == "(U1:5)" })
}

func TestPanelWithoutAHost(t *testing.T) {
	o := start(t, Options{Control: 1})
	succeeds(t, o.SetConstant(50, 3))
	succeeds(t, o.SetAlarm(50001, true))
	equal(t, errors.Is(o.GoOnline(), ErrNoHost), true)
	w := selected(t, o)
	w.send("0000 010e 0000 00000001 0102 210100 0100")
	w.send("0000 8111 0000 00000101") // the failed attempt ended in host off-line
	w.expect("0000 0112 0000 00000101 210100")
	w.send("0000 8103 0000 00000102 0101 a501 28")
	w.expect("0000 0104 0000 00000102 0101 0101 b104 0000c351")
}

func TestVariablesAndConstants(t *testing.T) {
	o, h := pair(t, Options{})
	h.gets(1, 3, ids(20001, 20002, 10001, 999, 44, 20010, 10056), `(U2:1 U2:9 "" () U2:5 "1" F4:0)`)
	h.gets(1, 11, ids(10036, 999), `((U4:10036 "TC05_PV" "degC") ())`)
	h.gets(2, 13, l(), "(U1:1 U1:2 U1:1 U1:1 U1:1 U2:5 U1:1 U1:1 U1:5 U4:100 U1:0 BOOLEAN:false U1:1 U1:5 U1:6)")
	h.gets(2, 29, ids(44, 4), `((U4:44 "GemEstabCommDelay" U2:1 U2:10000 U2:5 "s") ())`)
	h.gets(2, 15, l(l(u4(44), u1(9)), l(u4(4), u1(1))), "B:1")
	h.gets(2, 15, l(l(u4(44), u1(9)), l(u4(68), u1(4))), "B:3")
	h.gets(2, 15, l(l(u4(44), a("9"))), "B:4")
	equal(t, o.Constant(44), 5)
	h.gets(2, 15, l(l(u4(22), u1(0)), l(u4(71), u1(3)), l(u4(67), secs2.BOOLEAN(true))), "B:0")
	equal(t, o.Constant(67), 1)
	h.subscribe(ids(46, 47, 48), 20)
	succeeds(t, o.SetConstant(44, 30))
	h.hears(`S6F11 (I4:1 U4:20 ((U4:1 (U4:44 "30" "5"))))`)
	equal(t, o.SetConstant(50, 2).Error(), "GemOnLineFailed cannot be 2")
}

func TestClock(t *testing.T) {
	o, h := pair(t, Options{})
	h.gets(2, 31, a("2040133012000000"), "B:1")
	h.gets(2, 31, a("2040063012000000"), "B:0")
	equal(t, time.Now().Add(o.ClockOffset()).Format("2006-01-02 15"), "2040-06-30 12")
	for format, pattern := range []string{`"40063012\d{4}"`, `"2040063012\d{6}"`, `"2040063012\d{4}"`, `"2040-06-30T12:.*"`} {
		succeeds(t, o.SetConstant(68, float64(format)))
		now := h.ask(2, 17, none)
		matches(t, now, pattern)
		h.gets(2, 31, a(now[1:len(now)-1]), "B:0")
	}
}

func TestReportDefinitions(t *testing.T) {
	_, h := pair(t, Options{})
	one := func(id uint32, members ...uint32) secs2.Item { return l(u4(0), l(l(u4(id), ids(members...)))) }
	h.subscribe(ids(20001), 21)
	h.gets(2, 33, one(1, 4), "B:3")
	h.gets(2, 33, one(2, 999), "B:4")
	h.gets(2, 35, one(21, 1), "B:3")
	h.gets(2, 35, one(100, 1), "B:4")
	h.gets(2, 35, one(3, 2), "B:5")
	h.gets(2, 37, l(secs2.BOOLEAN(true), ids(3, 101)), "B:1")
	h.gets(1, 3, ids(41), "((U4:21))")
	h.gets(6, 15, u4(21), "(U2:1 U4:21 ((U4:1 (U2:1))))")
	h.gets(6, 19, u4(1), "(U2:1)")
	h.gets(2, 33, one(1), "B:0")
	h.gets(6, 15, u4(21), "(U2:2 U4:21 ())")
	h.gets(6, 19, u4(1), "()")
	h.gets(2, 39, l(u4(1), u4(4000)), "B:0")
	h.gets(2, 43, l(), "(B:0 ())")
	h.gets(2, 43, l(l(u1(6), l(u1(11)))), "(B:1 ((U1:6 B:1 (U1:11))))")
	equal(t, show(counter(4, 257)), "U1:1")
}

func TestTrace(t *testing.T) {
	_, h := pair(t, Options{})
	h.gets(2, 23, l(u4(7), a("000000"), u4(3), u4(1), ids(4)), "B:3")
	h.gets(2, 23, l(u4(7), a("000001"), u4(3), u4(4), ids(4)), "B:4")
	h.gets(2, 23, l(u4(7), a("000001"), u4(3), u4(1), ids(999)), "B:5")
	h.gets(2, 23, l(u4(7), a("00000001"), u4(3), u4(2), ids(4, 20001)), "B:0")
	matches(t, h.next(), `S6F1 W \(U4:7 U4:2 "\d{16}" \(U1:5 U2:1 U1:5 U2:1\)\)`)
	matches(t, h.next(), `S6F1 W \(U4:7 U4:3 "\d{16}" \(U1:5 U2:1\)\)`)
	equal(t, samplePeriod("01020350"), time.Hour+2*time.Minute+3500*time.Millisecond)
}

func TestRefusedTrace(t *testing.T) {
	_, h := pair(t, Options{RefuseTraces: true})
	h.gets(2, 23, l(u4(7), a("000001"), u4(3), u4(1), ids(4)), "B:2")
}

func TestAlarms(t *testing.T) {
	o, h := pair(t, Options{})
	succeeds(t, o.SetAlarm(50070, true)) // not enabled yet, so not heard
	h.gets(1, 3, ids(40, 20001, 39), "((U4:50070) U2:1 ())")
	h.gets(5, 3, l(ack(0x80), u4(7)), "B:1")
	h.gets(5, 3, l(ack(0x80), secs2.U4()), "B:0")
	succeeds(t, o.SetAlarm(7, true))
	h.hears(`S5F1 W (B:130 U4:7 "Alarm 7")`)
	h.gets(1, 3, ids(20001, 20010, 20011), `(U2:3 "3" "2")`)
	h.gets(5, 5, secs2.U4(50070, 8), `((B:134 U4:50070 "Loading conveyor inverter fault") (B: U4:8 ""))`)
	succeeds(t, o.SetConstant(21, 0))
	succeeds(t, o.SetAlarm(7, false))
	h.hears(`S5F1 (B:2 U4:7 "Alarm 7")`)
	h.gets(1, 3, ids(20001, 20009), `(U2:1 "3")`)
}

func TestTerminalInBig5(t *testing.T) {
	o, h := pair(t, Options{Charset: must(charset.Lookup("big5"))})
	h.subscribe(ids(4), 21)
	h.gets(10, 3, l(ack(0), a("\xa4\xa4\xa4\xe5")), "B:0")
	equal(t, o.Display(), "中文")
	succeeds(t, o.Recognize())
	h.hears("S6F11 W (U2:1 U4:21 ((U4:1 (U1:5))))")
	equal(t, o.Display(), "")
	succeeds(t, o.Say("中"))
	h.hears(`S10F1 W (B:0 "\xa4\xa4")`)
}

func TestSelectALot(t *testing.T) {
	_, h := pair(t, Options{Speed: minSpeed})
	h.gets(2, 41, command("START"), "(B:1 ())")
	h.gets(2, 41, command("PP_SELECT"), `(B:3 (("PPID" B:2)))`)
	h.gets(2, 41, command("PP_SELECT", "PPID", "none", "LOTQTY", "many", "COLOUR", ""), `(B:3 (("PPID" B:2) ("LOTQTY" B:2) ("COLOUR" B:1)))`)
	h.gets(2, 41, l(a("PP_SELECT"), l(l(a("PPID"), u4(1)))), `(B:3 (("PPID" B:3)))`)
	h.gets(2, 41, command("PP_SELECT", "ppid", "CTRL-A", "LOTID", "L1", "LOTQTY", "48"), "(B:0 ())")
	h.gets(1, 3, ids(10001, 10002, 10003, 10008, 10010, 20001, 15), `("CTRL-A" "L1" "48" F4:120 F4:130 U2:1 U1:3)`)
}

func TestNoSelectionWhileBaking(t *testing.T) {
	_, h := pair(t, Options{Operator: true})
	h.gets(1, 3, ids(20001, 20002, 10001), `(U2:2 U2:2 "PSU-B")`)
	h.gets(2, 41, command("PP_SELECT", "PPID", "CTRL-A"), "(B:2 ())")
}

func TestALotAtFullSpeed(t *testing.T) {
	_, h := pair(t, Options{Speed: 1e4})
	h.gets(2, 41, command("PP_SELECT", "PPID", "CTRL-A", "LOTID", "L1"), "(B:0 ())")
	eventually(t, "idle after executing", func() bool {
		return h.ask(1, 3, ids(14, 20001, 20002, 10002)) == `(U1:4 U2:1 U2:9 "L1")`
	})
}

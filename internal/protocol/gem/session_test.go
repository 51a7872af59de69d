package gem

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

var tool = plant.Origin{Machine: "Tool"}

func last[E plant.Event](host *linktest.Link) (e E) {
	if all := linktest.Events[E](host); len(all) > 0 {
		e = all[len(all)-1]
	}
	return e
}

func TestTheSetUpGoesOnAfterARefusedEvent(t *testing.T) {
	_, host := connect(t, "")
	if got := host.Health().Warning; got != "event 100 Absent is refused (ERACK 1: an event does not exist)" {
		t.Errorf("warning %q", got)
	}
	want := plant.AlarmsListed{Origin: tool, Ours: []string{"ZONE1"}, Set: []plant.AlarmRaised{{Origin: tool, Code: "7", Text: "Hot", Severity: plant.SeverityError}}}
	if got := last[plant.AlarmsListed](host); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	actual := linktest.Events[plant.ValuesRead](host)[0].Values[2]
	if state, clock := last[plant.StateChanged](host), last[plant.MachineSeen](host).Clock; actual.Text != "149.1" || state.Native != "Run" ||
		!clock.Equal(time.Date(2026, 3, 4, 5, 6, 7, 0, time.UTC)) {
		t.Errorf("value %+v, state %+v, clock %s", actual, state, clock)
	}
}

func TestBothSidesSendS1F13RightBehindSelect(t *testing.T) {
	p, _ := listen(t, small, "")
	p.write(p.selectResponse() + p.message("81 0D 0102 4101 'M' 4101 '1'", "tool"))
	// The host's own S1F13, if it still sends one, is never answered: the tool's is enough.
	for answered := false; !answered; {
		switch got := p.read(); got[2:4] + got[10:] {
		case bytesOf("01 0E 0102" + ok + "0100"):
			answered = got[6:10] == "tool"
		case bytesOf("81 0D 0100"):
		default:
			t.Fatalf("got % X", got)
		}
	}
	if got := p.read(); got[2:4] == "\x81\x0D" {
		p.expect(askStatus)
	} else if got[2:4] != "\x81\x03" {
		t.Errorf("got % X", got)
	}
}

func TestADeviceIDWithItsTopBitSet(t *testing.T) {
	p, _ := connect(t, "")
	p.device = "\x80\x01"
	p.send("81 01")
	p.expect("01 02 0100")

	p, _ = listen(t, small, "device_id = 32769")
	p.write(p.selectResponse())
	p.device = "\x80\x01"
	p.expect("81 0D 0100")
}

func TestIDsComeInAnyWidthOrAsText(t *testing.T) {
	p, host := connect(t, "")
	ids := []string{"A501 15", "A902 0015", "B104 00000015", "A108 0000000000000015", "6501 15", "7104 00000015", "4102 '21'", "4104 '0021'"}
	for _, id := range ids {
		p.send("86 0B 0103" + id + id + "0100")
		p.expect("06 0C" + ok)
	}
	if got := len(linktest.Events[plant.MessageRecognised](host)); got != len(ids) {
		t.Errorf("%d of %d were understood", got, len(ids))
	}
}

func TestAReportWithHundredsOfValues(t *testing.T) {
	var profile, values strings.Builder
	var ids []string
	for id := range 600 {
		fmt.Fprintf(&profile, "[[variable]]\nid = %d\nname = 'V%[1]d'\nwatch = true\n", id)
		fmt.Fprintf(&values, "A902 %04X", id)
		ids = append(ids, fmt.Sprint(id))
	}
	p, host := listen(t, profile.String()+"[[event]]\nid = 5\nname = 'E'\nvariables = ["+strings.Join(ids, ",")+"]", "")
	p.write(p.selectResponse())
	p.expect("81 0D 0100")
	p.send("86 0B 0103 A501 01 A501 05 0101 0102 A501 05 020258" + values.String())
	p.expect("06 0C" + ok)
	if got := last[plant.ValuesRead](host).Values; len(got) != 600 || *got[599].Number != 599 {
		t.Errorf("got %d values", len(got))
	}
}

func TestTextIsBig5OrGBKInAnAItem(t *testing.T) {
	for encoding, text := range map[string]string{"big5": "B7C5 ABD7", "gbk": "9CD8 B6C8"} {
		p, host := connect(t, fmt.Sprintf("encoding = %q", encoding))
		p.send("8A 01 0102 2101 00 4104" + text)
		p.expect("0A 02" + ok)
		received := host.Received()
		if said, sml := last[plant.OperatorSaid](host), received[len(received)-1].Text; said.Text != "溫度" || sml != "S10F1 W\n<L[2]\n  <B[1] 0x00>\n  <A[4] \"溫度\">\n>\n." {
			t.Errorf("%s: %+v in %q", encoding, said, sml)
		}
	}
}

func TestRepliesWaitForTheCommitAndOnlyWhereOneIsWanted(t *testing.T) {
	p, host := connect(t, "")
	host.Hold()
	p.send("0A 01 0102 2101 00 4102 'no'")
	p.send("8A 01 0102 2101 00 4103 'yes'")
	p.send("81 01")
	p.expect("01 02 0100")
	host.Release()
	p.expect("0A 02" + ok)

	host.Fail(errors.New("disk full"))
	p.send("8A 01 0102 2101 00 4103 'yes'")
	p.expect("0A 02 2101 01")
	if got := len(linktest.Events[plant.OperatorSaid](host)); got != 3 {
		t.Errorf("%d messages", got)
	}
}

func TestAToolThatNeverAnswersSelect(t *testing.T) {
	_, host := listen(t, small, "t6 = '100ms'")
	linktest.Eventually(t, "the hint", func() bool { return strings.Contains(host.Health().Reason, `set transport = "secs1"`) })
}

func TestAToolThatStopsAnsweringLinkTestsIsSilent(t *testing.T) {
	p, host := listen(t, small, "t6 = '500ms'\nlinktest = '50ms'")
	p.write(p.selectResponse())
	p.answer("81 0D 0100", "01 0E 0102"+ok+"0100")
	linktest.Eventually(t, "the reason", func() bool { return strings.Contains(host.Health().Reason, "no longer answers link tests") })
}

func TestZoneAlarms(t *testing.T) {
	p, host := connect(t, "")
	for _, c := range []struct{ state, actual, want string }{
		{"02", "431B0000", ""},       // 155: on the edge
		{"02", "431B8000", "raised"}, // 155.5
		{"02", "431A8000", ""},       // 154.5: back inside, and not by enough
		{"02", "4310 0000", "raised"},
		{"02", "43160000", "cleared"},
		{"01", "41A00000", "cleared"}, // cold, and not running
		{"02", "7FC00000", ""},        // NaN
	} {
		p.send("86 01 0104 A501 01 A501 01 4100 0104 A501" + c.state + "9104 43160000 9104" + c.actual + "4100")
		p.expect("06 02" + ok)
		received, got := host.Received(), ""
		switch events := received[len(received)-1].Events; events[len(events)-1].(type) {
		case plant.AlarmRaised:
			got = "raised"
		case plant.AlarmCleared:
			got = "cleared"
		}
		if got != c.want {
			t.Errorf("%+v: %q", c, got)
		}
	}
}

func TestBadMessagesAreKeptAndCostLittle(t *testing.T) {
	p, host := connect(t, "")
	var before, after runtime.MemStats
	var allocated uint64
	for _, c := range []struct{ in, reply, problem string }{
		{"86 0B" + strings.Repeat("0101", 17) + "0100", "06 00", "nested more than 16 deep"},
		{"86 0B 03FFFFFF", "06 00", "more than 50000 items"},
		{"86 0B 0102" + strings.Repeat("02C000"+strings.Repeat("0100", 0xC000), 2), "06 00", "more than 50000 items"},
		{"86 0B 0103 43FFFFFF", "06 00", "ends in the middle"},
		{"86 0B 0101 4100", "06 0C" + ok, "needs a CEID"},
		{"85 01 0100", "05 02" + ok, "needs an ALCD and an ALID"},
		{"87 17 0104 4101 'R' 4100 4100 0100", "07 18 2101 02", "has 0 parameters, and the profile 2"},
		{"87 17 0104 4101 'R' 4100 4100 0101 0102 4101 '1' 0102 4101 'x' 4101 'y'", "07 18 2101 01", "the library does not take"},
		{"E3 01 0100", "63 00", ""},
	} {
		frame := []byte(p.message(c.in, "tool"))
		runtime.ReadMemStats(&before)
		_, _ = p.conn.Write(frame)
		p.expect(c.reply)
		runtime.ReadMemStats(&after)
		allocated += after.TotalAlloc - before.TotalAlloc
		var got plant.Report
		for _, r := range host.Received() {
			if r.Raw[2] == bytesOf(c.in)[0] {
				got = r
			}
		}
		if !strings.Contains(got.Problem, c.problem) || got.Events != nil {
			t.Errorf("%.40s: problem %q, events %v", c.in, got.Problem, got.Events)
		}
	}
	runtime.ReadMemStats(&before)
	p.write(bytesOf("00FFFFFF"))
	_, _ = io.ReadAll(p.conn)
	p.accept()
	runtime.ReadMemStats(&after)
	allocated += after.TotalAlloc - before.TotalAlloc
	received := host.Received()
	if got := received[len(received)-1].Problem; !strings.Contains(got, "length of 16777215 bytes") || allocated > 12<<20 {
		t.Errorf("problem %q after %d bytes were allocated", got, allocated)
	}
}

func TestAVariableThatTheToolStopsGivingIsNotKnown(t *testing.T) {
	p, host := connect(t, "")
	p.send("05 01 0103 2101 00 A501 07 4100")
	p.answer(askStatus, "01 04 0104"+strings.Repeat("0100", 4))
	linktest.Eventually(t, "the loss", func() bool { return len(last[plant.ValuesLost](host).Names) == 4 })
	if got := last[plant.StateChanged](host); got.State != plant.Unknown {
		t.Errorf("got %+v", got)
	}
}

func TestASecondS1F13IsARestartAndSilenceThenEndsTheLink(t *testing.T) {
	p, host := connect(t, "t3 = '1s'")
	gaps := len(linktest.Events[plant.LinkLost](host))
	p.send("81 0D 0100")
	p.expect("01 0E 0102" + ok + "0100")
	if got := len(linktest.Events[plant.LinkLost](host)); got != gaps+1 {
		t.Errorf("%d gaps, and %d before", got, gaps)
	}
	p.expect(askStatus)
	linktest.Eventually(t, "the end", func() bool { return strings.Contains(host.Health().Reason, "got no answer") })
}

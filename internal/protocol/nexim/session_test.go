package nexim

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

const baseEvents = "UNLOADCOMP|1~CHANGECOMP|1~PGCHANGEII|1~BOMLIST|1~PRODSTARTED|1~PRODCOMPLETED|1~PRODCOMPLETEDII|1~" +
	"MCSTATECHANGE|1~MCALARMON|1~MCALARMOFF|1~PARTSUSAGE|1~HEADUSAGE|1~NOZZLEUSAGE|1~HOLDERERROR|1~" +
	"FEEDERSETUP|1~ERRORREPORT|1~PCBCHECKIN|1~PCBCHECKOUT|1~"

func TestStartFallsBackToFewerEventsForEachMachine(t *testing.T) {
	p, host := listen(t, `machines = ["A", "B"]`)
	p.expect("SETEV|1|A|21~" + baseEvents + "PCBCHECKOUTII|1~PCBCHECKOUTIII|1~FEEDERUSAGE|1~")
	p.send("SETEV_ACK|1|A|1")
	p.expect("SETEV|2|A|20~" + baseEvents + "PCBCHECKOUTII|1~PCBCHECKOUTIII|1~")
	p.send("SETEV_ACK|2|A|1")
	p.expect("SETEV|3|A|18~" + baseEvents)
	p.send("SETEV_ACK|3|A|0")
	p.expect("STARTEV|4|A")
	p.send("STARTEV_ACK|4|A|0")
	p.read()
	p.send("PCBCHECKIN|9|" + head + "|1|J|PN|40") // A reports while B is being started
	p.expect("PCBCHECKIN_ACK|9|0|NXT1|1|J|PN")
	p.send("SETEV_ACK|5|B|0")
	p.expect("STARTEV|6|B")
	p.send("STARTEV_ACK|6|B|1")
	linktest.Eventually(t, "the warning", func() bool { return strings.Contains(host.Health().Warning, `refused STARTEV for "B"`) })
	p.send("PCBCHECKIN|10|" + head + "|1|J|PN|40") // and A carries on
	p.expect("PCBCHECKIN_ACK|10|0|NXT1|1|J|PN")
}

func TestSkippedEventsAreNotSelected(t *testing.T) {
	p, _ := listen(t, `skip_events = ["FEEDERSETUP"]`)
	if got := p.read(); strings.Contains(got, "FEEDERSETUP") || !strings.HasPrefix(got, "SETEV\t1\t\t20\r") {
		t.Errorf("got %q", got)
	}
}

func TestRepliesWaitForTheCommitAndKeepAlivesDoNot(t *testing.T) {
	p, host := connect(t, "")
	host.Hold()
	p.send("MCSTATECHANGE|1|" + head + "|1|3|5")
	p.send("MCSTATECHANGE|2|" + head + "|1|5|6")
	p.send("KEEPALIVE|3")
	p.expect("KEEPALIVE_ACK|3")
	host.Release()
	p.expect("MCSTATECHANGE_ACK|1|0|NXT1|1")
	p.expect("MCSTATECHANGE_ACK|2|0|NXT1|1")
}

func TestShutdownAnswersWhatWasReceived(t *testing.T) {
	p, host := connect(t, "")
	host.Hold()
	p.send("PCBCHECKIN|9|" + head + "|1|J|PN|40")
	linktest.Eventually(t, "the message", func() bool { return len(host.Received()) == 3 })
	host.Stop()
	p.expect("PCBCHECKIN_ACK|9|0|NXT1|1|J|PN")
}

func TestSilenceDropsTheLinkFromTheLastMessageAndReconnects(t *testing.T) {
	p, host := listen(t, `silence_timeout = "1s"`)
	p.greet()
	p.accept()
	lost, received := linktest.Events[plant.LinkLost](host), host.Received()
	if len(lost) != 1 || !lost[0].Since.Equal(received[1].At) || !strings.Contains(host.Health().Reason, "silent") {
		t.Errorf("lost %v, last heard %v, health %+v", lost, received[1].At, host.Health())
	}
	p.greet()
	host.WaitUp()
}

func TestAGateWithAFalseLengthStillPasses(t *testing.T) {
	p, host := connect(t, "")
	p.sendRaw("\x7f\xff\xff\xff\x02" + wire("PCBCHECKIN|9|"+head+"|1|J|PN|40") + "\x03")
	p.expect("PCBCHECKIN_ACK|9|0|NXT1|1|J|PN")
	if got := host.Received()[2]; !strings.Contains(got.Problem, "length of 2147483647 bytes") || got.Name != "PCBCHECKIN" {
		t.Errorf("got %+v", got)
	}
}

func TestProbeStartsNoEvents(t *testing.T) {
	for answer, want := range map[string]string{
		framed("SETEV_ACK\t1\t\t0"):    "accepted the event selection",
		"HTTP/1.1 400 Bad Request\r\n": "does not speak Nexim",
		"":                             "no other host is connected",
	} {
		p := &peer{t: t, listener: linktest.Listen(t)}
		d, err := linktest.Configure(Protocol, fmt.Sprintf("address = %q", p.listener.Addr()))
		if err != nil {
			t.Fatal(err)
		}
		result := make(chan string)
		go func() { result <- fmt.Sprint(d.Probe(t.Context())) }()
		p.accept()
		p.read()
		if p.sendRaw(answer); answer == "" {
			_ = p.conn.Close()
		}
		if got := <-result; !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
		if more, _ := io.ReadAll(p.conn); len(more) > 0 {
			t.Errorf("the probe also sent %q", more)
		}
	}
}

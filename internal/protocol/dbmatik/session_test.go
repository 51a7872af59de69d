package dbmatik

import (
	"errors"
	"io"
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

const (
	watchdog    = `<WatchDog EquipID="636-360" TimeStamp="20260304050607000"/>`
	watchdogAck = `<WatchDogAck EquipID="636-360" TimeStamp="T"/>`
	lotStarted  = `<Evt ID="LotStarted" EquipID="636-360" EvtSeqID="1">` + lotL1 + `</Evt>`
)

func TestOnConnectItReadsEverythingAndARefusalStopsNothing(t *testing.T) {
	p := start(t, "variables = ['0001']")
	p.serve("GetControlState", "", "GetControlStateResponse", `<State>Online</State><SubState>Local</SubState>`)
	for _, command := range []string{"GetModuleProcessStates", "GetLots", "GetUsers", "GetLoggedInUsers", "GetVariables", "GetProducts"} {
		answer := map[string]string{"GetModuleProcessStates": oven + `<ModuleState>2</ModuleState>`, "GetUsers": `<Result>false</Result><Error>9</Error>`, "GetProducts": productA}
		p.serve(command, "*", command+"Response", answer[command])
	}
	p.serve("DownloadProduct", productA, "DownloadProductResponse", downloaded)
	linktest.Eventually(t, "the warning", func() bool {
		return p.Health().Warning == "its users cannot be read (error 9, which the manual does not explain)"
	})
}

func TestWatchdogsPassWhileTheDiskHangsAndEventsStillGetTheirAnswer(t *testing.T) {
	p := connect(t, "")
	p.Hold()
	p.write(lotStarted + watchdog)
	p.expect(watchdogAck)
	p.expect(ack("LotStarted", "1", 0)) // the store's own patience is far longer than the machine's
	p.Fail(errors.New("disk full"))
	p.Release()
	p.event("LotPaused", "0", lotL1)
}

func TestBadDocumentsGetTheProtocolsErrorAndCostNoNeighbour(t *testing.T) {
	p := connect(t, "")
	const head = `<Evt ID="LotStarted" EquipID="636-360" EvtSeqID="2">`
	refused := ack("LotStarted", "2", -1)
	for _, c := range []struct{ in, reply, problem string }{
		{`<Evt ID="Dance" EquipID="636-360" EvtSeqID="2"/>`, ack("Dance", "2", -1), `"Dance" is not an event`},
		{`<Hello/>`, ack("", "", -1), `"Hello" is not an event`},
		{head + `<Lot/></Evt>`, ack("LotStarted", "2", -2), "it has no Name"},
		{head + `<Lot><Name>L</Lot></Evt>`, refused, "<Name> is closed by </Lot>"},
		{head + `<Lot><Name>a & b</Name></Lot></Evt>`, refused, "line 1: invalid character entity"},
		{head + `<Lot x="1><Name>L</Name></Lot></Evt>`, refused, "not well-formed"},
		{head + `<Lot>`, refused, "<Lot> is not closed"},
		{`<!DOCTYPE Evt [<!ENTITY a "b">]>` + head + `<Lot><Name>&a;</Name></Lot></Evt>`, refused, "a DTD is not allowed"},
		{head + strings.Repeat("<a>", 64) + strings.Repeat("</a>", 64) + `</Evt>`, refused, "nested more than 64 deep"},
		{head + strings.Repeat("<a/>", maxElements) + `</Evt>`, refused, "more than 100000 elements"},
		{strings.Replace(lotStarted, "636-360", "other", 1), strings.Replace(ack("LotStarted", "1", -1), "636-360", "other", 1), `its EquipID is "other"`},
		{"garbage", "", "text outside a document"},
		{"</Evt>", "", "text outside a document"},
	} {
		if p.write(c.in + "\r\n\x00" + lotStarted); c.reply != "" {
			p.expect(c.reply)
		}
		p.expect(ack("LotStarted", "1", 0))
		var reports []plant.Report
		for _, r := range p.Received() {
			if r.Name != "WatchDogAck" {
				reports = append(reports, r)
			}
		}
		if bad := reports[len(reports)-2]; !strings.Contains(bad.Problem, c.problem) || bad.Events != nil || !strings.HasPrefix(string(bad.Raw), c.in) {
			t.Errorf("%.80s: problem %q, events %v, kept %.80q", c.in, bad.Problem, bad.Events, bad.Raw)
		}
	}
}

func TestADocumentPastTheSizeLimitOrStalledEndsItsConnectionAlone(t *testing.T) {
	for problem, in := range map[string]string{
		"a document is longer than 8 MiB":       "<Evt>" + strings.Repeat("x", maxDocument),
		"a document was not finished within 1s": lotStarted[:30],
	} {
		p := connect(t, "timeout = '1s'")
		p.write(in)
		_, _ = io.ReadAll(p.events)
		linktest.Eventually(t, problem, func() bool {
			for _, r := range p.Received() {
				if r.Problem == problem && len(r.Raw) == min(len(in), maxKept) {
					return !p.Health().Connected
				}
			}
			return false
		})
		p.dial()
		p.serve("GetControlState", "", "GetControlStateResponse", `<State>Offline</State>`)
	}
}

func TestStrayCallersDoNotPushTheMachineOff(t *testing.T) {
	p := connect(t, "")
	machine, acks := p.events, p.acks
	for range 2 * maxCallers {
		p.dial()
		p.write("<Hello/>")
		p.expect(ack("", "", -1))
	}
	p.events, p.acks = machine, acks
	if p.event("LotPaused", "0", lotL1); len(linktest.Events[plant.LinkLost](p.Link)) != 1 { // from being off-line
		t.Error("there was a gap")
	}
}

func TestASiteNamesTheEnvelopesAndAnUnansweredWatchdogDropsTheChannel(t *testing.T) {
	p := start(t, "watchdog_name = 'Ping'\nwatchdog_ack_name = 'Pong'\nevent_ack_name = 'EventAck'\ntimeout = '1s'")
	if got := <-p.commands; got != `<Ping EquipID="636-360" TimeStamp="T"/>` {
		t.Errorf("got %s", got)
	}
	p.write(`<ping/>` + lotStarted)
	p.expect(`<Pong EquipID="636-360" TimeStamp="T"/>`)
	p.expect(strings.ReplaceAll(ack("LotStarted", "1", 0), "EvtAck", "EventAck"))
	linktest.Eventually(t, "the drop", func() bool { return strings.Contains(p.Health().Reason, "a watchdog got no <Pong> within 1s") })
	p.write(`<Ping/>`)
	p.expect(`<Pong EquipID="636-360" TimeStamp="T"/>`)
}

func TestFillingAfterADeclarationIsHarmless(t *testing.T) {
	p := connect(t, "")
	p.write("<!-- c --><?xml version=\"1.0\"?>\x00\uFEFF\n" + lotStarted)
	p.expect(ack("LotStarted", "1", 0))
}

func TestWatchdogsGoOnWhileACommandIsNotAcknowledged(t *testing.T) {
	p := start(t, "watchdog = '50ms'\ntimeout = '1h'")
	p.command("GetControlState", "")
	before := len(p.Received())
	linktest.Eventually(t, "watchdogs", func() bool { return len(p.Received()) > before+3 })
}

func TestAResponseThatWasLostWithItsChannelIsNotWaitedFor(t *testing.T) {
	p := start(t, "response_timeout = '1h'")
	number, _ := p.command("GetControlState", "")
	p.acknowledge("GetControlState", number, 0)
	_ = p.events.Close()
	linktest.Eventually(t, "the drop", func() bool { return !p.Health().Connected })
	p.dial()
	p.command("GetControlState", "")
}

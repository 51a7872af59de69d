package dbmatik

import (
	"math"
	"strings"
	"testing"
	"time"
)

const hostWatchdog = `<WatchDog EquipID="636-360" TimeStamp="20231231235959999"/>`

func TestBadOptions(t *testing.T) {
	for _, opts := range []Options{{}, {Events: "127.0.0.1:0", Speed: math.NaN()}, {Events: "127.0.0.1:0", Timeout: -1}} {
		if err := opts.withDefaults().check(); err == nil {
			t.Errorf("%+v was accepted", opts)
		}
	}
}

func TestFirstHostIsGreeted(t *testing.T) {
	h := newHost(t, Options{})
	must(t, h.line.SetMaterialLevel("10101", 7))
	if !h.line.Drained() || h.line.Connected() {
		t.Fatal("the line did not wait for a host")
	}
	h.dial()
	h.accept()
	h.expect(h.until("UserLoggedIn"),
		`<Evt ID="MaterialReceived" EquipID="636-360" EvtSeqID="0"><Material><MaterialID>TAPE-00001</MaterialID><MaterialName>Carrier tape</MaterialName><ModuleID>10101</ModuleID><ModuleName>Unwinder</ModuleName></Material><TimeStamp>T</TimeStamp></Evt>`,
		`"MaterialProcessed"`, `<MaterialState>1</MaterialState><MaterialLevel>7</MaterialLevel></Material>`,
		`"ToolReceived"`, `"ToolWearingLevel"`, `"ProductSelected"`,
		`<User><UserName>operator1</UserName><AccessLevel>1</AccessLevel><Default>true</Default><Deleteable>false</Deleteable></User>`)

	h.dial()
	if got := h.ask("GetLots", ""); strings.Count(got, "\n") != 1 {
		t.Errorf("the second host got more than its answer: %s", got)
	}
	h.wantCounts(0, 0)
}

func TestWatchdogsOnBothChannels(t *testing.T) {
	h := connected(t, Options{Watchdog: 20 * time.Millisecond})
	h.commands.send("\x00 <?xml version=\"1.0\"?>" + hostWatchdog)
	h.expect(h.commands.read(), `<WatchDogAck EquipID="636-360" TimeStamp="T"/>`)
	h.expect(h.events.read(), `<WatchDog EquipID="636-360" TimeStamp="T"/>`)
	h.events.send(hostWatchdog)
	h.expect(h.events.read(), `<WatchDogAck EquipID="636-360" TimeStamp="T"/>`)
	h.wantCounts(0, 0)
}

func TestLateAckHaltsAndRepeats(t *testing.T) {
	h := connected(t, Options{Timeout: time.Second})
	must(t, h.line.LogIn("service"))
	first := h.peek()
	h.accept()
	if again := h.peek(); again != first {
		t.Fatalf("got %s, want %s", again, first)
	}
	h.ack(first, true)
	h.expect(h.until("AlarmCleared"),
		`<Alarm><AlarmID>9001</AlarmID><AlarmText>MES communication lost</AlarmText><ModuleID>10000</ModuleID><ModuleName>MachineLine</ModuleName></Alarm>`,
		stateXML("MachineLine", 6), stateXML("Oven", 6), `<AlarmResponse>OK</AlarmResponse></Alarm>`)
	h.expect(h.until("ModuleProcessStatesChanged"), stateXML("MachineLine", 2))
	h.wantCounts(1, 1)
}

func TestSilentHostHalts(t *testing.T) {
	h := connected(t, Options{Timeout: time.Second, Watchdog: 50 * time.Millisecond})
	h.until("AlarmSet")
	h.commands.send(hostWatchdog)
	h.until("AlarmCleared")
	h.expect(h.line.Faults()[0], "WatchDog")
}

func TestLostChannelsHalt(t *testing.T) {
	h := connected(t, Options{})
	h.startLot(30)
	must(t, h.commands.Close())
	h.until("AlarmSet")
	h.dial()
	h.until("AlarmCleared")
	h.until("LotCompleted")
	h.ask("GetLots", "")
	must(t, h.events.Close())
	h.accept()
	h.until("AlarmCleared")
	h.wantCounts(2, 0)
}

func TestLoseNextAckAndRestart(t *testing.T) {
	h := connected(t, Options{})
	h.eventually(h.line.Drained)
	h.line.LoseNextAck()
	must(t, h.line.LogIn("service"))
	first := h.until("UserLoggedIn")
	h.accept()
	if again := h.peek() + "\n"; again != first {
		t.Fatalf("got %s, want %s", again, first)
	}

	h.line.Restart()
	h.accept()
	h.dial()
	_, content, _ := strings.Cut(first, ">")
	if got := h.until("UserLoggedIn"); got != `<Evt ID="UserLoggedIn" EquipID="636-360" EvtSeqID="0">`+content {
		t.Errorf("after the restart: %s", got)
	}
	h.eventually(h.line.Connected)
	h.wantCounts(0, 0)
}

func TestHostFaults(t *testing.T) {
	h := connected(t, Options{})
	must(t, h.line.LogOut("operator1"))
	event := h.peek()
	h.events.send(`<EvtAck ID="UserLoggedOut" EquipID="636-360" EvtSeqID="999"/>`)
	h.ack(event, false)
	h.eventually(h.line.Drained)
	h.wantCounts(0, 2)

	for _, doc := range []string{
		`<Hello/>`,
		`<Cmd ID="Dance" EquipID="636-360" CmdSeqID="1" SeqID="1"/>`,
		`<Cmd ID="GetLots" EquipID="other" CmdSeqID="2" SeqID="2"/>`,
	} {
		h.commands.send(doc)
		h.expect(h.commands.read(), `<CmdAck `, outcome(-1))
	}
	h.commands.send(`<Cmd></Lot>`)
	h.until("AlarmSet")
	h.wantCounts(1, 6)
}

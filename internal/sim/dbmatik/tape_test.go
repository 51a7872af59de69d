package dbmatik

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

func TestOneItemPassesEveryModule(t *testing.T) {
	h := connected(t, Options{})
	h.expect(h.remote("01", "10000"), `<SubResult>false</SubResult>`, outcome(4))
	h.startLot(1)
	events := h.until("LotCompleted")
	h.expect(events, `"ItemProcessStarted"`,
		`<Item><ItemId>1</ItemId><ModuleID>10101</ModuleID><ModuleName>Unwinder</ModuleName><TrackingNumber>`,
		`<Items Count="2"><Item><ItemId>1.1</ItemId><ModuleID>10102</ModuleID>`, `<ResultData>height=0.`)
	for id, want := range map[string]int{`"ItemProcessStarted"`: 20, `"ItemProcessCompleted"`: 20, `"ItemMoved"`: 7, `"ItemsProcess`: 0} {
		if got := strings.Count(events, id); got != want {
			t.Errorf("%d of %s, want %d", got, id, want)
		}
	}
}

func TestEventsAgreeWithTheLot(t *testing.T) {
	h := connected(t, Options{Seed: 1})
	h.startLot(300)
	events := h.until("LotCompleted")
	got, _ := h.line.Lot("L1")
	if got.Status != "completed" || got.Good+got.Bad != 300 || got.Bad < 9 || got.Bad > 36 {
		t.Fatalf("lot is %+v", got)
	}
	h.expect(events, `<Items ItemCount="20">`, `"MaterialRemoved"`, fmt.Sprintf(`<ResultData>good=%d bad=%d</ResultData>`, got.Good, got.Bad))

	failure := regexp.MustCompile(`<ItemId>\d+</ItemId><ModuleID>(\d+)</ModuleID>(?:<\w+>\w+</\w+>){3}<Result>false`)
	failures := failure.FindAllStringSubmatch(events, -1)
	for _, match := range failures {
		got.FailedBy[match[1]]--
	}
	for module, left := range got.FailedBy {
		if left != 0 || len(failures) != got.Bad {
			t.Errorf("%d failures for %d bad items, and module %s is off by %d", len(failures), got.Bad, module, left)
		}
	}
}

func TestRemoteCommands(t *testing.T) {
	h := connected(t, Options{})
	h.startLot(1e6)
	const start, stop, pause, resume, abort = "01", "02", "03", "04", "05"
	for _, step := range []struct {
		command, module string
		code            int
		want            string
	}{
		{resume, "10000", 4, ""},
		{stop, "10000", 0, stateXML("MachineLine", 4)},
		{start, "10000", 0, stateXML("MachineLine", 7)},
		{pause, "10000", 0, `"LotPaused"`},
		{start, "10000", 4, ""},
		{resume, "10000", 0, `"LotResumed"`},
		{pause, "10601", 0, stateXML("Oven", 4)},
		{start, "10601", 4, ""},
		{resume, "10601", 0, stateXML("MachineLine", 7)},
		{abort, "10000", 0, `"LotAborted"`},
		{stop, "10601", 4, ""},
	} {
		h.expect(h.remote(step.command, step.module), step.want, outcome(step.code))
	}
}

func TestSpentSuppliesAreChanged(t *testing.T) {
	h := connected(t, Options{})
	must(t, h.line.SetMaterialLevel("10201", 0))
	h.expect(h.until("MaterialProcessed"), `<MaterialState>2</MaterialState>`, stateXML("Jetter1", 6), `"MaterialRemoved"`, `"MaterialReceived"`)
	must(t, h.line.SetToolWear("SiPlace", ToolExpired))
	h.expect(h.until("ToolReceived"), `<WearingState>2</WearingState><WearingLevel>5000</WearingLevel>`, stateXML("SiPlace", 6), `"ToolRemoved"`)
	if h.line.SetToolWear("10601", 1) == nil || h.line.SetMaterialLevel("10201", -1) == nil {
		t.Error("set a level that cannot be")
	}
}

func TestAlarmTakesItsModuleDown(t *testing.T) {
	h := connected(t, Options{})
	must(t, h.line.SetAlarm(12, "10601", "Too <hot>", true))
	must(t, h.line.SetAlarm(12, "10601", "", false))
	h.expect(h.until("AlarmCleared"), stateXML("Oven", 6), `<AlarmText>Too &lt;hot&gt;</AlarmText>`)
}

func TestOperatorRunsTheLine(t *testing.T) {
	h := connected(t, Options{Operator: true, Seed: 2})
	h.until("LotStarted")
	h.ask("CreateLot", lotXML("Mine", 3, "FP-Card-B"))
	h.expect(h.ask("SetTerminalMessage", stopMessage), `<MessageResponse>Yes</MessageResponse>`)
	h.expect(h.until("ProductCreated"), `<OperatorCommand>Start</OperatorCommand>`, `"UserLoggedOut"`, `<UserName>operator2</UserName>`)
	if got, _ := h.line.Lot("Mine"); got.Status != "completed" {
		t.Errorf("the host's lot is %+v", got)
	}
	h.wantCounts(0, 0)
}

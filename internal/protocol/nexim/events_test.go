package nexim

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"linewatch/internal/plant"
)

const head = "20260304050607|L1|NXT1"

var (
	nxt     = plant.Origin{Machine: "NXT1"}
	module2 = plant.Origin{Machine: "NXT1", Module: "2"}
	job     = plant.Lane{Number: 2, Program: "A$ b_TC"}
	seven   = plant.Counts{Picks: 100, Misses: 21, Vision: 3, Rejected: 4, Dropped: 5, Rescanned: 2, NoPickup: 7}
)

func slot(n int) plant.Position { return plant.Position{Stage: 1, Slot: n} }

// eventCases has every event of chapter 6, with its reply as the manual prints it.
var eventCases = []struct {
	in, reply string
	gate      bool // its reply stays positive when the store cannot write
	want      []plant.Event
}{
	{"MCSTATECHANGE|7|" + head + "|2|5|8", "MCSTATECHANGE_ACK|7|0|NXT1|2", false,
		[]plant.Event{plant.StateChanged{Origin: module2, State: plant.WaitingParts, Native: "Wait Parts"}}},
	{"MCSTATECHANGE|7|" + head + "|02|5|42|later|fields", "MCSTATECHANGE_ACK|7|0|NXT1|02", false,
		[]plant.Event{plant.StateChanged{Origin: module2, State: plant.Unknown, Native: "Code 42"}}},
	{"MCALARMON|8|" + head + "|2|8000a405|00100000", "MCALARMON_ACK|8|0|NXT1|2", false,
		[]plant.Event{plant.AlarmRaised{Origin: module2, Code: "8000A405", SubCode: "00100000", Severity: plant.SeverityError}}},
	{"MCALARMON|8|" + head + "|2|8000A405", "MCALARMON_ACK|8|0|NXT1|2", false,
		[]plant.Event{plant.AlarmRaised{Origin: module2, Code: "8000A405", Severity: plant.SeverityError}}},
	{"MCALARMOFF|9|" + head + "|2|8000A405|00100000", "MCALARMOFF_ACK|9|0|NXT1|2", false,
		[]plant.Event{plant.AlarmCleared{Origin: module2, Code: "8000A405", SubCode: "00100000"}}},
	{"PGCHANGEII|10|" + head + "|2|2|A$ b_TC|3~1|5|2~P1~P2~1|6|0~1|20012|1~P3~", "PGCHANGEII_ACK|10|0|NXT1|2|2|A$ b_TC", true,
		[]plant.Event{plant.ProgramChanged{Origin: module2, Lane: job, Slots: []plant.JobSlot{
			{Position: slot(5), Parts: []string{"P1", "P2"}}, {Position: slot(6), Parts: []string{}}, {Position: slot(20012), Parts: []string{"P3"}},
		}}}},
	{"BOMLIST|11|" + head + "|2|A$ b_TC|2~1|P1|C1~2|P1|C1~", "BOMLIST_ACK|11|0|NXT1|2|A$ b_TC", false,
		[]plant.Event{plant.BOMListed{Origin: nxt, Program: "A$ b_TC", Items: []plant.BOMItem{
			{Board: 1, Part: "P1", Reference: "C1"}, {Board: 2, Part: "P1", Reference: "C1"},
		}}}},
	{"FEEDERSETUP|12|" + head + "|2|A$ b_TC|2~1|5|KT 08~1|901|~",
		"FEEDERSETUP_ACK|12|NXT1|2|2~1|5|0|KT 08|1|0|0~|0~|0~~1|901|0||1|0|0~|0~|0~~", true,
		[]plant.Event{plant.FeederSet{Origin: module2, Position: slot(5), Feeder: "KT 08"}, plant.FeederSet{Origin: module2, Position: slot(901)}}},
	{"UNLOADCOMP|13|" + head + "|2|2~1|5|P1|F1|Null|0|0~1|6|P2|F2|R2|12|0~", "UNLOADCOMP_ACK|13|NXT1|2|2~1|5|0|P1|F1|Null|0~1|6|0|P2|F2|R2|0~", false,
		[]plant.Event{plant.FeederRemoved{Origin: module2, Position: slot(5)}, plant.ReelEnded{Origin: module2, Position: slot(6), Reel: "R2", Quantity: new(12)}}},
	{"CHANGECOMP|14|" + head + "|2|1~1|6|P2|F2|R3|5000~", "CHANGECOMP_ACK|14|NXT1|2|1~1|6|0|P2|F2|R3|999999~", false,
		[]plant.Event{plant.ReelStarted{Origin: module2, Position: slot(6), Part: "P2", Feeder: "F2", Reel: "R3", Quantity: new(5000)}}},
	{"ERRORREPORT|15|" + head + "|2|1|6|5|17|0|0|0", "ERRORREPORT_ACK|15|0", false,
		[]plant.Event{plant.SlotMarked{Origin: module2, Position: slot(6), Status: plant.SlotPartsOut, Note: "Parts out", Quantity: new(17)}}},
	{"ERRORREPORT|15|" + head + "|2|1|6|1|0|0|0|0", "ERRORREPORT_ACK|15|0", false,
		[]plant.Event{plant.SlotMarked{Origin: module2, Position: slot(6), Status: plant.SlotVisionError, Note: "Vision error on the last retry"}}},
	{"SLOTSTTCHG|16|" + head + "|2|1~1|6|3|90~", "SLOTSTTCHG_ACK|16|0|NXT1|2", true,
		[]plant.Event{plant.SlotMarked{Origin: module2, Position: slot(6), Status: plant.SlotWarning, Seconds: 90}}},
	{"PRODSTARTED|17|" + head + "|2|2|0|A$ b_TC|41", "PRODSTARTED_ACK|17|0|NXT1|2|2|0|A$ b_TC|41", false,
		[]plant.Event{plant.PanelStarted{Origin: module2, Panel: plant.Panel{Lane: job, Serial: "41"}}}},
	{"PRODCOMPLETED|18|" + head + "|2|2|1|A$ b_TC|41|4|1", "PRODCOMPLETED_ACK|18|0|NXT1|2|2|1|A$ b_TC|41", false,
		[]plant.Event{plant.PanelCompleted{Origin: module2, Panel: plant.Panel{Lane: job, Serial: "41", Pass: true}, Boards: 4, Skipped: 1}}},
	{"PRODCOMPLETEDII|19|" + head + "|2|2|0|A$ b_TC|41|4|1|80|18.2", "PRODCOMPLETEDII_ACK|19|0|NXT1|2|2|0|A$ b_TC|41", false,
		[]plant.Event{plant.PanelCompleted{Origin: module2, Panel: plant.Panel{Lane: job, Serial: "41"}, Boards: 4, Skipped: 1, ReportedCycle: "18.2"}}},
	{"PRODCOMPLETEII|19|" + head + "|2|2|0|A$ b_TC|41|4|0|00|182", "PRODCOMPLETEDII_ACK|19|0|NXT1|2|2|0|A$ b_TC|41", false,
		[]plant.Event{plant.PanelCompleted{Origin: module2, Panel: plant.Panel{Lane: job, Serial: "41"}, Boards: 4, ReportedCycle: "182"}}},
	{"PARTSUSAGE|20|" + head + "|2|2|A$ b_TC|41|1~1|5|P1|AVL|93|100|14|3|4|5|2|7|later~", "PARTSUSAGE_ACK|20|0|NXT1|2|2|A$ b_TC|41", false,
		[]plant.Event{plant.PartsUsed{Origin: module2, Slots: []plant.SlotUse{{Position: slot(5), Part: "P1", Used: 93, Counts: seven}}}}},
	{"FEEDERUSAGE|21|" + head + "|2|1~1|5|F1|W08|100|21|3|4|5|2|7~", "FEEDERUSAGE_ACK|21|0|NXT1|2", false,
		[]plant.Event{plant.PicksCounted{Origin: module2, Kind: plant.ByFeeder, Pickers: []plant.Picker{{Place: "5", Serial: "F1", Model: "W08", Counts: seven}}}}},
	{"HEADUSAGE|22|" + head + "|2|1~1|HZ 1|H24|100|21|3|4|5|2|7", "HEADUSAGE_ACK|22|0|NXT1|2", false,
		[]plant.Event{plant.PicksCounted{Origin: module2, Kind: plant.ByHead, Pickers: []plant.Picker{{Place: "1", Serial: "HZ 1", Model: "H24", Counts: seven}}}}},
	{"NOZZLEUSAGE|23|" + head + "|2|1~1|67|N 1|R047|ST 1|ST|100|21|3|4|5|2|7~", "NOZZLEUSAGE_ACK|23|0|NXT1|2", false,
		[]plant.Event{plant.PicksCounted{Origin: module2, Kind: plant.ByNozzle, Pickers: []plant.Picker{{Place: "1-67", Serial: "N 1", Model: "R047", Counts: seven}}}}},
	{"HOLDERERROR|24|" + head + "|2|2|A$ b_TC|41|1~1|5|1|12|C7|80001C02|00000001~", "HOLDERERROR_ACK|24|0|NXT1|2|2|A$ b_TC|41", false,
		[]plant.Event{plant.PicksFailed{Origin: module2, Faults: []plant.PickFault{
			{Position: slot(5), Head: 1, Holder: 12, Reference: "C7", Code: "80001C02", SubCode: "00000001"},
		}}}},
	{"HOLDERERROR|24|" + head + "|2|2|A$ b_TC|41|1~0|0|0|0||00000000|00000000~", "HOLDERERROR_ACK|24|0|NXT1|2|2|A$ b_TC|41", false, []plant.Event{}},
	{"HOLDERERROR|24|" + head + "|2|2|A$ b_TC|41|1~||||||~", "HOLDERERROR_ACK|24|0|NXT1|2|2|A$ b_TC|41", false, []plant.Event{}},
	{"PCBCHECKIN|25|" + head + "|2|A$ b_TC|MANUAL INSERT_1|999999", "PCBCHECKIN_ACK|25|0|NXT1|2|A$ b_TC|MANUAL INSERT_1", true,
		[]plant.Event{plant.PanelEntered{Origin: nxt, Lane: job, Barcode: "MANUAL INSERT_1", Reading: plant.Unread}}},
	{"PCBCHECKOUT|26|" + head + "|2|A$ b_TC|PN1|40|1|1~2|1|5|P1|R1|F1|8|1|0|0|2~", "PCBCHECKOUT_ACK|26|0|NXT1|2|A$ b_TC|PN1", true,
		[]plant.Event{plant.PanelLeft{Origin: nxt, Lane: job, Barcode: "PN1", Side: plant.Top,
			Sources:    []plant.Source{{Module: "2", Position: slot(5), Part: "P1", Feeder: "F1", Reel: "R1"}},
			Placements: []plant.Placement{{Count: 5}, {Result: plant.VisionError, Count: 1}, {Result: plant.NotPicked, Count: 2}},
		}}},
	{"PCBCHECKOUTII|27|" + head + "|2|A$ b_TC|PN1|40|0|2~1|2|1|5|P1|R1|F1|3|1|C1~2|2|1|5|P1|R2|F1|9|2|C2~", "PCBCHECKOUTII_ACK|27|0|NXT1|2|A$ b_TC|PN1", true,
		[]plant.Event{plant.PanelLeft{Origin: nxt, Lane: job, Barcode: "PN1", Side: plant.Top, Complete: true,
			Sources: []plant.Source{{Module: "2", Position: slot(5), Part: "P1", Feeder: "F1", Reel: "R1"}, {Module: "2", Position: slot(5), Part: "P1", Feeder: "F1", Reel: "R2"}},
			Placements: []plant.Placement{
				{Board: 1, Reference: "C1", Result: plant.DroppedPart, Count: 1}, {Source: 1, Board: 2, Reference: "C2", Result: plant.OtherResult, Count: 1},
			},
		}}},
	{"PCBCHECKOUTIII|28|" + head + "|2|A$ b_TC|PN1|40|0|1~1|2|1|5|P1|R1|F1|0|1|C1|V|LOT9|2601|A~", "PCBCHECKOUTIII_ACK|28|0|NXT1|2|A$ b_TC|PN1", true,
		[]plant.Event{plant.PanelLeft{Origin: nxt, Lane: job, Barcode: "PN1", Side: plant.Top, Complete: true,
			Sources:    []plant.Source{{Module: "2", Position: slot(5), Part: "P1", Feeder: "F1", Reel: "R1", Vendor: "V", Lot: "LOT9", DateCode: "2601", Lighting: "A"}},
			Placements: []plant.Placement{{Board: 1, Reference: "C1", Count: 1}},
		}}},
	{"LOADCOMP|29|" + head + "|2|1~1|5|P1~", "LOADCOMP_ACK|29|0", true, nil},
	{"KEEPALIVE|999999", "KEEPALIVE_ACK|999999", true, nil},
}

func TestEveryEvent(t *testing.T) {
	p, host := connect(t, "")
	seen := plant.MachineSeen{Origin: nxt, Line: "L1", Clock: time.Date(2026, 3, 4, 5, 6, 7, 0, time.UTC)}
	covered := map[string]bool{}
	for _, c := range eventCases {
		p.send(c.in)
		p.expect(c.reply)
		want := c.want
		if want != nil {
			want = append([]plant.Event{seen}, want...)
		}
		received := host.Received()
		got := received[len(received)-1]
		if got.Problem != "" || string(got.Raw) != wire(c.in) || !reflect.DeepEqual(got.Events, want) {
			t.Errorf("%s\nproblem %q\ngot  %+v\nwant %+v", c.in, got.Problem, got.Events, want)
		}
		covered[got.Name] = true
	}
	for name := range meanings {
		if !covered[name] {
			t.Errorf("no case for %s", name)
		}
	}
}

func TestOnlyHarmlessRepliesTurnNegativeWhenNothingIsStored(t *testing.T) {
	p, host := connect(t, "")
	host.Fail(errors.New("disk full"))
	for _, c := range eventCases {
		p.send(c.in)
		want := c.reply
		if !c.gate {
			want = strings.NewReplacer("|5|0|P1", "|5|1|P1", "|6|0|P2", "|6|1|P2").Replace(want)
			if want == c.reply {
				want = strings.Replace(want, "|0", "|1", 1)
			}
		}
		p.expect(want)
	}
}

func TestUnreadableMessagesAreKeptAndAnswered(t *testing.T) {
	p, host := connect(t, "")
	for _, c := range []struct{ in, reply, problem string }{
		{"MCSTATECHANGE|1|" + head + "|x|5|6", "MCSTATECHANGE_ACK|1|0|NXT1|x", `ModuleNo is "x", which is not a number`},
		{"MCALARMON|3|20260304050607|L1||1|80000001|0", "MCALARMON_ACK|3|0||1", "MachineName is missing"},
		{"HEADUSAGE|4|" + head + "|1", "HEADUSAGE_ACK|4|0|NXT1|1", "NumList is missing"},
		{"BOMLIST|5|" + head + "|1|J|2000000000~1|P|C~", "BOMLIST_ACK|5|0|NXT1|1|J", "says 2000000000 rows; the limit is 500000"},
		{"BOMLIST|6|" + head + "|1|J|1~1|P|C~2|P|C~", "BOMLIST_ACK|6|0|NXT1|1|J", "more rows than its count"},
		{"BOMLIST|7|" + head + "|1|J|-1~", "BOMLIST_ACK|7|0|NXT1|1|J", "not a count"},
		{"FEEDERSETUP|8|" + head + "|1|J|3~1|5|F~", "FEEDERSETUP_ACK|8|NXT1|1|1~1|5|0|F|1|0|0~|0~|0~~", "says 3 rows, and there are 1"},
		{"FEEDERSETUP|8|" + head + "|1|J|1~1|5|F~1|6|G~", "FEEDERSETUP_ACK|8|NXT1|1|2~1|5|0|F|1|0|0~|0~|0~~1|6|0|G|1|0|0~|0~|0~~", "more rows"},
		{"PCBCHECKOUT|9|" + head + "|1|J|PN|40|0|x~", "PCBCHECKOUT_ACK|9|0|NXT1|1|J|PN", "not a count"},
		{"<html>", "", "does not start with a message name"},
		{"", "", "does not start with a message name"},
		{"MCSTATECHANGE", "", "MachineName is missing"},
	} {
		p.send(c.in)
		if c.reply != "" {
			p.expect(c.reply)
		}
		p.send("KEEPALIVE|1")
		p.expect("KEEPALIVE_ACK|1")
		received := host.Received()
		if got := received[len(received)-2]; !strings.Contains(got.Problem, c.problem) || got.Events != nil || string(got.Raw) != wire(c.in) {
			t.Errorf("%q: problem %q, events %v; want %q and none", c.in, got.Problem, got.Events, c.problem)
		}
	}
}

func TestAnUnreadableStateChangeMakesItsModuleUnknown(t *testing.T) {
	p, host := connect(t, "")
	p.send("MCSTATECHANGE|2|" + head + "|2|5")
	p.expect("MCSTATECHANGE_ACK|2|0|NXT1|2")
	want := []plant.Event{plant.StateChanged{Origin: module2, State: plant.Unknown, Native: "Unreadable report"}}
	if got := host.Received()[2]; got.Problem != "CurrentStatus is missing" || !reflect.DeepEqual(got.Events, want) {
		t.Errorf("got %+v", got)
	}
}

func TestTextIsDecodedAndItsBytesEchoed(t *testing.T) {
	p, host := connect(t, `encoding = "Shift_JIS"`)
	const name = "\x95\x5c\x8e\xa6" // its second byte is a backslash in ASCII
	p.sendRaw(framed("MCSTATECHANGE\t1\t\tL\t" + name + "\t1\t3\t5"))
	if got, want := p.read(), "MCSTATECHANGE_ACK\t1\t0\t"+name+"\t1"; got != want {
		t.Errorf("reply %q, want %q", got, want)
	}
	if got := host.Received()[2]; plant.OriginOf(got.Events[1]).Machine != "表示" || !strings.Contains(got.Text, "表示") {
		t.Errorf("got %+v", got)
	}
}

func TestLargestCheckOut(t *testing.T) {
	p, host := connect(t, "")
	var text strings.Builder
	text.WriteString("PCBCHECKOUTIII|1|" + head + "|1|J|PN|40|0|99999~")
	for i := range 99999 {
		fmt.Fprintf(&text, "%d|1|1|%d|PART|REEL|FEEDER|0|1|C%d|VENDOR|LOT|2601|A~", i+1, i%45+1, i)
	}
	p.send(text.String())
	p.expect("PCBCHECKOUTIII_ACK|1|0|NXT1|1|J|PN")
	if got := host.Received()[2]; got.Problem != "" || len(got.Events[1].(plant.PanelLeft).Sources) != 45 {
		t.Errorf("problem %q", got.Problem)
	}
}

func TestExplainNamesFieldsAndCodes(t *testing.T) {
	d := &driver{refill: layouts["PARTSREFILL"]}
	got := d.Explain(plant.Message{Raw: []byte(wire("SLOTSTTCHG|4|T|L|M|2|1~1|5|3|60|more~"))})
	want := []plant.Field{
		{Name: "SeqID", Value: "4"}, {Name: "Time", Value: "T"}, {Name: "LineName", Value: "L"}, {Name: "MachineName", Value: "M"},
		{Name: "ModuleNo", Value: "2"}, {Name: "NumList", Value: "1", Rows: [][]plant.Field{{
			{Name: "StageNo", Value: "1"}, {Name: "SlotNo", Value: "5"}, {Name: "Status", Value: "3", Meaning: "parts-out warning"},
			{Name: "SubStatus", Value: "60"}, {Name: "Not in the manual", Value: "more"},
		}}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestBanks(t *testing.T) {
	for position, want := range map[plant.Position]plant.Bank{
		slot(22):            {Name: "Feeders", First: 1, Place: 22},
		slot(30012):         {Name: "Feeders", First: 1, Place: 12, Sub: 3},
		slot(926):           {Name: "Tray unit B", First: 925, Place: 926, Tray: true},
		{Stage: 2, Slot: 5}: {Name: "Feeders, stage 2", First: 1, Place: 5},
		slot(2000000000):    {Name: "Other", First: 2000000000, Place: 2000000000},
	} {
		if got := bankOf(position); got != want {
			t.Errorf("%v: got %+v, want %+v", position, got, want)
		}
	}
}

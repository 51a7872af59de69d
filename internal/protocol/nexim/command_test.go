package nexim

import (
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

var (
	target = plant.Machine{Name: "NXT1", NativeLine: "L1", Modules: []plant.Module{{ID: "2"}}}
	block  = plant.SetSlotStatus{Module: "2", Slots: []plant.SlotChange{{Position: slot(5), Status: plant.SlotBlocked}}}
	splice = plant.RefillParts{Module: "2", Position: slot(5), Feeder: "F1", Reels: []plant.Refill{
		{Reel: "R9", Part: "P1", Quantity: 5000, Vendor: "V", Lot: "LOT", DateCode: "2601", Lighting: "A"},
	}}
	stampPattern = regexp.MustCompile(`\t20\d{12}\t`)
)

// order sends a command, and returns what the host wrote with TIME for its stamp.
func (p *peer) order(host *linktest.Link, c plant.Command) (string, <-chan plant.Outcome) {
	outcome := make(chan plant.Outcome, 1)
	go func() {
		outcome <- host.Connection().Send(p.t.Context(), plant.Order{ID: 77, Machine: target, Command: c})
	}()
	return stampPattern.ReplaceAllString(p.read(), "\tTIME\t"), outcome
}

func TestCommands(t *testing.T) {
	listed := plant.FeedersListed{Origin: nxt, Program: "JOB_T1", Feeders: []plant.ListedFeeder{
		{Module: "2", Position: slot(5), Model: "W08", PerPanel: 8, Parts: []string{"P1", "P2"}, References: []string{"C1"}},
		{Module: "2", Position: slot(6), Model: "W12", PerPanel: 1, Parts: []string{"P3"}, References: []string{}},
	}}
	const list = "2~2|1|5|W08|8|2~P1~P2~|1~C1~~2|1|6|W12|1|1~P3~|0~~"
	for name, c := range map[string]struct {
		keys         string
		command      plant.Command
		sent, answer string
		status       plant.CommandStatus
		detail       string
		effects      []plant.Event
	}{
		"three slots": {"", plant.SetSlotStatus{Module: "2", Slots: []plant.SlotChange{
			block.Slots[0], {Position: slot(901), Status: plant.SlotNoData}, {Position: slot(20012), Status: plant.SlotWarning, Seconds: new(300)},
		}}, "SLOTSTTCHG|3|TIME|L1|NXT1|2|3~1|5|1|0~1|901|2|0~1|20012|3|300~", "SLOTSTTCHG_ACK|3|0|NXT1|2", plant.Accepted, "OK", []plant.Event{
			plant.SlotMarked{Origin: module2, Position: slot(5), Status: plant.SlotBlocked},
			plant.SlotMarked{Origin: module2, Position: slot(901), Status: plant.SlotNoData},
			plant.SlotMarked{Origin: module2, Position: slot(20012), Status: plant.SlotWarning, Seconds: 300},
		}},
		"a module that never reported": {"", plant.SetSlotStatus{Module: "7", Slots: block.Slots},
			"SLOTSTTCHG|3|TIME|L1|NXT1|7|1~1|5|1|0~", "SLOTSTTCHG_ACK|3|0|NXT1|7", plant.Accepted, "OK", nil},
		"refused":   {"", block, "SLOTSTTCHG|3|TIME|L1|NXT1|2|1~1|5|1|0~", "SLOTSTTCHG_ACK|3|1|NXT1|2", plant.Rejected, "not OK", nil},
		"no result": {"", block, "SLOTSTTCHG|3|TIME|L1|NXT1|2|1~1|5|1|0~", "SLOTSTTCHG_ACK|3", plant.Unanswered, "no result", nil},
		"splice": {"", splice, "PARTSREFILL|3|TIME|NXT1|2|1|5|0|0|0|1~R9|P1|V|LOT|2601|A|5000|0|0|0|-1~", "PARTSREFILL_ACK|3|0",
			plant.Accepted, "OK", []plant.Event{plant.ReelSpliced{Origin: module2, Position: slot(5), Reel: "R9"}}},
		"splice with feeder": {"refill_feeder_id = true", splice, "PARTSREFILL|3|TIME|NXT1|2|1|5|F1|0|0|0|1~R9|P1|V|LOT|2601|A|5000|0|0|0|-1~",
			"PARTSREFILL_ACK|3|998", plant.Rejected, "splicing and alternate feeders", nil},
		"tray": {"", plant.RefillParts{Module: "2", Position: slot(901), Tray: true, Reels: []plant.Refill{{Reel: "T1", Part: "U1", Quantity: 90, TrayCount: 2, TrayX: 3, TrayY: 4}}},
			"PARTSREFILL|3|TIME|NXT1|2|1|901|0|0|1|1~T1|U1|||||90|2|3|4|-1~", "PARTSREFILL_ACK|3|0", plant.Accepted, "OK",
			[]plant.Event{plant.ReelStarted{Origin: module2, Position: slot(901), Part: "U1", Reel: "T1", Tray: true, Quantity: new(90)}}},
		"list": {"", plant.FetchFeederList{Program: "JOB_T1", Group: "G"}, "FEEDERLIST|3|TIME|L1|NXT1|G|JOB_T1",
			"FEEDERLIST_ACK|3|0|NXT1|G|JOB_T1|" + list, plant.Accepted, "OK", []plant.Event{listed}},
		"list without a tab before its count": {"", plant.FetchFeederList{Program: "JOB_T1"}, "FEEDERLIST|3|TIME|L1|NXT1||JOB_T1",
			"FEEDERLIST_ACK|3|0|NXT1||JOB_T1" + list, plant.Accepted, "OK", []plant.Event{listed}},
		"list cut short": {"", plant.FetchFeederList{Program: "J"}, "FEEDERLIST|3|TIME|L1|NXT1||J",
			"FEEDERLIST_ACK|3|0|NXT1||J|9~2|1|5|W08|8|0~|0~~", plant.Unanswered, "cannot be read", nil},
		"no list": {"", plant.FetchFeederList{Program: "J"}, "FEEDERLIST|3|TIME|L1|NXT1||J", "FEEDERLIST_ACK|3|80A1|NXT1||J", plant.Rejected, "Flexa error", nil},
	} {
		t.Run(name, func(t *testing.T) {
			p, host := connect(t, c.keys)
			sent, outcome := p.order(host, c.command)
			if sent != wire(c.sent) {
				t.Errorf("sent %q, want %q", sent, wire(c.sent))
			}
			p.send(c.answer)
			got := <-outcome
			if got.Status != c.status || !strings.Contains(got.Detail, c.detail) {
				t.Errorf("outcome %+v, want %s with %q", got, c.status, c.detail)
			}
			want := slices.Concat(c.effects, []plant.Event{plant.CommandAnswered{Order: 77, Outcome: got}})
			if events := host.Received()[2].Events; !reflect.DeepEqual(events, want) {
				t.Errorf("got  %+v\nwant %+v", events, want)
			}
		})
	}
}

func TestALateAnswerIsStillRecorded(t *testing.T) {
	p, host := connect(t, `reply_timeout = "1s"`)
	_, outcome := p.order(host, block)
	p.send("PARTSREFILL_ACK|3|0") // the right number on the wrong message
	if got := <-outcome; got.Status != plant.Unanswered {
		t.Fatalf("got %+v", got)
	}
	p.send("SLOTSTTCHG_ACK|3|0|NXT1|2")
	linktest.Eventually(t, "the answer", func() bool { return len(linktest.Events[plant.CommandAnswered](host)) == 1 })
}

func TestACommandIsNotSentAgainAfterADrop(t *testing.T) {
	p, host := connect(t, "")
	first := host.Connection()
	_, outcome := p.order(host, block)
	_ = p.conn.Close()
	if got := <-outcome; got.Status != plant.Unanswered {
		t.Errorf("got %+v", got)
	}
	p.accept()
	if got := host.Connection().Send(t.Context(), plant.Order{Machine: target, Command: block}); got.Status != plant.NotSent {
		t.Errorf("while down: %+v", got)
	}
	p.greet()
	if got := first.Send(t.Context(), plant.Order{Machine: target, Command: block}); got.Status != plant.NotSent {
		t.Errorf("on the old connection: %+v", got)
	}
	p.send("KEEPALIVE|1")
	p.expect("KEEPALIVE_ACK|1")
}

func TestArgumentsThatWouldBreakAFrameAreRefused(t *testing.T) {
	d, err := linktest.Configure(Protocol, "address = '127.0.0.1:1'\nencoding = 'shift-jis'")
	if err != nil {
		t.Fatal(err)
	}
	reel := func(r plant.Refill) plant.Command {
		r.Quantity = 1
		return plant.RefillParts{Module: "1", Position: slot(1), Reels: []plant.Refill{r}}
	}
	for _, c := range []struct {
		field   string
		command plant.Command
	}{
		{"program", plant.FetchFeederList{Program: "a\tb"}},
		{"group", plant.FetchFeederList{Program: "a", Group: "\x03"}},
		{"reels[0].lot", reel(plant.Refill{Lot: "a\r"})},
		{"reels[0].reel", reel(plant.Refill{Reel: strings.Repeat("x", 65)})},
		{"reels[0].part", reel(plant.Refill{Part: "한"})},
		{"reels[0].tray_x", reel(plant.Refill{TrayX: 1})},
		{"module", plant.SetSlotStatus{Module: "1\t2", Slots: block.Slots}},
		{"module", plant.SetSlotStatus{Module: "49", Slots: block.Slots}},
		{"slots[0].stage", plant.SetSlotStatus{Module: "1", Slots: []plant.SlotChange{{Position: plant.Position{Slot: 1}}}}},
		{"slots[0].slot", plant.SetSlotStatus{Module: "1", Slots: []plant.SlotChange{{Position: slot(-1)}}}},
		{"slots[0].seconds", plant.SetSlotStatus{Module: "1", Slots: []plant.SlotChange{{Position: slot(1), Seconds: new(100_000_000)}}}},
	} {
		var invalid plant.Invalid
		if err := d.Check(target, c.command); !errors.As(err, &invalid) || len(invalid) != 1 || invalid[0].Field != c.field {
			t.Errorf("%+v: got %v, want a refusal of %s", c.command, err, c.field)
		}
	}
}

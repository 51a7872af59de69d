package app_test

import (
	"fmt"
	"strings"
	"testing"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/material"
	"linewatch/internal/plant"
	"linewatch/internal/sim/nexim"
)

func TestAPickLeavesItsReelOnce(t *testing.T) {
	t.Parallel()
	messages := map[rune][2]string{
		's': {"FEEDERSETUP", "1|PSU_TA|1~1|5|F5~"},
		'j': {"PGCHANGEII", strings.Replace(theJob, "PSU", "NEXT", 1)},
		'i': {"PCBCHECKIN", "1|PSU_TA|P1|999999"},
		'u': {"PARTSUSAGE", "1|1|PSU_TA|1|1~1|5|C0402||3|4|1|1|0|0|0|1~"},
		'f': {"FEEDERUSAGE", "1|1~1|5|F5|W08|4|2|1|0|0|0|1~"},
		'o': {"PCBCHECKOUT", "1|PSU_TA|P1|999999|0|1~1|1|5|C0402|007|F5|4|1|0|0|1~"},
	}
	for order, left := range map[string]int{"sufo": 4997, "sofu": 4997, "sioio": 4994, "siuuoio": 4994, "soo": 4997, "suso": 4997, "sujo": 4997, "o": 4997, "uo": 4997} {
		n := stocked(t, "")
		for _, m := range order {
			n.Send(messages[m][0], messages[m][1])
		}
		if got := apptest.Get[struct{ Quantity int }](n.Server, "/reels/007").Quantity; got != left {
			t.Errorf("%s: %d left, want %d", order, got, left)
		}
		n.Stop()
	}
}

func TestSidesAndUnreadPanelsStayApart(t *testing.T) {
	t.Parallel()
	n := apptest.StartNexim(t, "")
	out := func(machine, program, panel, reel string, status int) {
		n.SendFrom(machine, "PCBCHECKOUTII", fmt.Sprintf("1|%s|%s|999999|0|1~1|1|1|5|P|%s|F|%d|1|C1~", program, panel, reel, status))
	}
	const stamped = "NOREAD_FN_1_20260304060000_1"
	out("NXT1", "A_TOP_TA", "P1", "R1", 0)
	out("NXT1", "A_TOP_TA", "P1", "R1", 0) // sent again
	out("NXT1", "A_TOP_BA", "P1", "R2", 0)
	out("NXT1", "A_TA", "P2", "R1", 1) // rejected, so not on it
	out("NXT1", "A_TA", "NOREAD", "R1", 0)
	out("NXT1", "A_TA", "NOREAD", "R1", 0)
	out("NXT2", "A_TA", "NOREAD", "R3", 0)
	out("NXT1", "A_TA", stamped, "R1", 0)
	out("NXT2", "A_TA", stamped, "R3", 0)
	out("NXT1", "A_TA", stamped, "R4", 0)
	n.Register(`{"id":"R1","part":"P","quantity":1,"lot":"LATE"}`)
	type panel struct {
		ID         string
		Sides      []string
		Placements []struct{ Reel, Lot, Side string }
	}
	for path, want := range map[string]string{
		"/reels/R1/panels":         "[{" + stamped + " [top] []} {NOREAD [top] []} {NOREAD [top] []} {P1 [top] []}]",
		"/vendor-lots/LATE/panels": "[{" + stamped + " [top] []} {NOREAD [top] []} {NOREAD [top] []} {P1 [top] []}]",
		"/reels/R2/panels":         "[{P1 [bottom] []}]",
	} {
		if got := fmt.Sprint(apptest.Get[[]panel](n.Server, path)); got != want {
			t.Errorf("%s: %s", path, got)
		}
	}
	for path, want := range map[string]string{"P1": "[{R1 LATE top} {R2  bottom}]", "NOREAD": "[{R3  top}]", stamped: "[{R4  top}]", stamped + "?number=7": "[{R1 LATE top} {R3  top}]"} {
		if got := fmt.Sprint(apptest.Get[panel](n.Server, "/panels/"+path).Placements); got != want {
			t.Errorf("%s: %s", path, got)
		}
	}
	if r := n.Do(plant.Viewer, "GET", "/api/v1/reels/R9/panels", ""); r.Status != 404 {
		t.Errorf("an unknown reel: %d", r.Status)
	}
}

func TestTheLargestCheckOutIsTraced(t *testing.T) {
	t.Parallel()
	n := apptest.StartNexim(t, "")
	var rows strings.Builder
	for i := range 99999 {
		fmt.Fprintf(&rows, "%d|1|1|%d|P|R%[2]d|F|0|%d|C%d|V|L|2601|~", i+1, i%45+1, i/100+1, i)
	}
	apptest.Expect(t, n.Send("PCBCHECKOUTIII", "1|J_TA|BIG|999999|0|99999~"+rows.String()), "0|NXT1|1|J_TA|BIG")
	n.WaitFor("/vendor-lots/L/panels", `"id":"BIG"`)
	if p, err := n.Store.Panel(t.Context(), "BIG", 0); err != nil || len(p.Passages[0].Placements) != 99999 || p.Passages[0].Placements[99998].Reference != "C99998" {
		t.Errorf("not whole: %v", err)
	}
}

// The forecast is held against the simulator in panels, not seconds: a test's pace is the computer's.
func TestCountsAndRatesFollowASteadyLine(t *testing.T) {
	t.Parallel()
	n := apptest.StartNexim(t, "verify = 'enforce'")
	line := n.RunLine(nexim.Options{Seed: 3, Speed: 2000, Steady: true, Machines: []nexim.Machine{{Modules: 2}}}, nil)
	after := func(panels int) (map[string]plant.Slot, int) {
		line.Resume()
		linktest.Eventually(t, "panels", func() bool { return line.Ledger()["NXT1"].CheckedOut >= panels })
		line.Pause()
		slots, err := n.Store.Slots(t.Context(), "nxt.NXT1")
		byReel := map[string]plant.Slot{}
		for _, s := range slots {
			byReel[s.Reel] = s
		}
		if err != nil {
			t.Fatal(err)
		}
		return byReel, line.Ledger()["NXT1"].CheckedOut
	}
	before, from := after(material.PaceReports)
	now, to := after(from + 60)
	for _, truth := range line.Slots() {
		s, then := now[truth.Reel.ID], before[truth.Reel.ID]
		// A pause may fall between a panel's completion and its usage report.
		if s.Quantity == nil || *s.Quantity < truth.Reel.Quantity || float64(*s.Quantity-truth.Reel.Quantity) > 2*then.Use+40 {
			t.Errorf("%+v is counted as %+v", truth, s)
		} else if then.Quantity != nil {
			if ratio := float64(*then.Quantity-*s.Quantity) / then.Use / float64(to-from); ratio < 0.9 || ratio > 1.1 {
				t.Errorf("reel %s was used %.2f times as fast as forecast", s.Reel, ratio)
			}
		}
	}
	line.Resume()
}

func TestAPartsOutWarningGoesOutOnce(t *testing.T) {
	t.Parallel()
	n := stocked(t, "parts_out_warning = '20h'")
	n.Send("FEEDERSETUP", "1|PSU_TA|1~1|5|F5~")
	n.Send("MCSTATECHANGE", "1|3|5")
	linktest.Eventually(t, "a warning", func() bool {
		n.Send("PARTSUSAGE", "1|1|PSU_TA|1|2~1|5|C0402||1|1|0|0|0|0|0|0~1|7|R0603||1|1|0|0|0|0|0|0~")
		return len(apptest.Get[[]apptest.Command](n.Server, "/commands")) > 0
	})
	n.WaitFor("/machines/nxt.NXT1/slots", `"slot":5,.*?"status":"parts_out_warning"`)
	n.WaitFor("/commands", `^\[\{"id":1,.*"slots":\[\{"stage":1,"slot":5,"status":"parts_out_warning","seconds":\d+\}\].*"user":"\(automatic\)"[^{]*\]`)
}

package web_test

import (
	"encoding/csv"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/nexim"
)

func TestFromAWrongReelToARecall(t *testing.T) {
	n := apptest.StartNexim(t, "verify = 'enforce'")
	b := n.BrowserAs(plant.Supervisor, "/scan")
	scan := func(said string, readings ...string) {
		t.Helper()
		b.Type("#scan-input", strings.Join(readings, "\r")+"\r")
		b.WaitText("#scan-result", said)
	}
	wrong := true
	line := n.RunLine(nexim.Options{Seed: 5, Speed: 400, Steady: true, Machines: []nexim.Machine{{Modules: 1}}}, func(e *plant.ReelEntry) {
		if wrong && strings.HasSuffix(e.ID, "-000001") {
			e.Part, wrong = "WRONG", false
		}
	})
	n.WaitFor("/verdicts", `"finding":"wrong_part"`)
	line.Pause()
	slot := line.Slots()[slices.IndexFunc(line.Slots(), func(s nexim.SlotState) bool { return s.Refused })]
	feeder, part, onMap := slot.Reel.Feeder, slot.Reel.Part, fmt.Sprintf("/machines/nxt.NXT1?slot=1_1_%d", slot.Slot)
	b.Open(onMap)
	b.WaitText("#selection", "holds WRONG; the job wants "+part)
	b.WaitText(".aside-list", "Refused. Slot")

	// The right reel is registered by its label and mounted, with no mouse, faster than the server answers.
	b.Open("/scan")
	scan("Reel RIGHT is on feeder "+feeder, feeder, "[)>^06|P"+part+"|Q900|1TFIRST|3SRIGHT^")
	scan("drops the separators", "[)>06P"+part+"Q9001TFIRST3SOTHER")
	line.Resume()
	n.WaitFor("/reels/RIGHT/panels", `"id"`)
	line.Pause()
	b.Open(onMap)
	b.WaitText("#selection", "Reel RIGHT holds "+part)

	n.Register(`{"id":"BAD","part":"WRONG","quantity":50}`, fmt.Sprintf(`{"id":"NEXT","part":%q,"quantity":300,"lot":"RECALLED"}`, part))
	b.Open("/scan?task=splice")
	scan("Wrong reel at NXT1 M1", feeder, "BAD")
	n.WaitFor("/machines/nxt.NXT1/slots", `"reel":"RIGHT"[^}]*"status":"blocked"`)
	n.WaitFor("/commands", `"slot_status".*"accepted".*"parts_refill".*"accepted"`)
	scan("Right reel", "NEXT", "RIGHT")
	b.WaitText("#scan-result .outcome", "Accepted")
	line.Resume()
	n.WaitFor("/machines/nxt.NXT1/slots", `"reel":"NEXT","lot":"RECALLED"`)
	n.WaitFor("/reels/NEXT", `"quantity":\d\d?,.*"place":null`) // used up, so the recall has a beginning and an end
	out := line.Ledger()["NXT1"].CheckedOut
	linktest.Eventually(t, "two more panels", func() bool { return line.Ledger()["NXT1"].CheckedOut > out+1 })
	line.Pause()
	defer line.Resume()

	built := line.PanelsWithLot("RECALLED")
	b.Open("/trace")
	b.Type("[name=q]", "RECALLED\r")
	b.WaitText("#lot .figures", fmt.Sprint("Panels\n", len(built)))
	b.WaitText("#lot table:not(details *)", built[len(built)-1])
	rows, err := csv.NewReader(strings.NewReader(n.Do(plant.Viewer, "GET", "/trace/export?as=lot&q=RECALLED", "").Body)).ReadAll()
	var listed []string
	for _, row := range rows[1:] {
		listed = append(listed, row[0])
	}
	if slices.Sort(listed); err != nil || len(built) < 10 || !slices.Equal(listed, built) {
		t.Errorf("recalled %v, built %v: %v", listed, built, err)
	}
	b.Open("/trace?like=NEXT&q=" + url.QueryEscape(built[len(built)/2]))
	b.WaitText(".capped", "RECALLED")

	// Quarantining a lot that is running offers to block its slot.
	running := line.Slots()[1]
	b.Open("/trace?q=" + url.QueryEscape(running.Reel.Lot))
	b.Type("#trace-reason", "solderability\r")
	b.WaitText("#lot", "Quarantined: solderability")
	b.Click("#lot a.block")
	b.WaitLive()
	b.Confirm("#slot-status", fmt.Sprint("Block slot ", running.Slot))
	b.WaitText("#slot-status .outcome", "Accepted")
}

func TestAReelListIsPreviewedBeforeItIsStored(t *testing.T) {
	s := apptest.Start(t, "")
	b := s.BrowserAs(plant.Supervisor, "/reels/import")
	b.Choose("[name=file]", "bad.csv", "Reel ID;Part No;Qty\n007;A;5\n008;B;1.000\n007;A;5\n")
	b.Click("#import .primary")
	b.WaitText("#preview", "Row 3")
	b.WaitText("#preview", "Row 4")
	b.Choose("[name=file]", "good.csv", "Stock\n\nqty,LOT,reel_id,Part Number,Feeder ID\n5,=1+1,007,<b>A,F1\n")
	b.Click("#import .primary")
	b.WaitText("#preview", "1 new")
	s.WaitFor("/reels", `^\[\]`)
	b.Click("#preview .primary")
	b.WaitText("#preview", "Imported")
	b.Open("/reel?id=007")
	b.WaitText("#facts", "<b>A")
	if got := s.Do(plant.Viewer, "GET", "/reels/export", "").Body; !strings.Contains(got, "007,<b>A,5,,'=1+1,") {
		t.Error(got)
	}
	if r := s.Upload(plant.Supervisor, "/reels/import", "a.csv", "id,part,qty\nN,A,1\n007,B,1\n"); !strings.Contains(r.Body, "Row 3: reel 007 is registered already") {
		t.Error(r.Body)
	}
}

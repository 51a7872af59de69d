package web_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
)

const (
	machinePage = "/machines/nxt.NXT1"
	module1     = `[id="module-nxt.NXT1-1"]`
)

func TestAStateChangeArrivesWithoutAReloadAndLeavesAHalfTypedFormAlone(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	b := n.BrowserAs(plant.Supervisor, machinePage)
	b.Eval("window.sameDocument = true")
	b.Click("#tick-1_1_5")
	b.WaitText("#selection", "REEL5")
	b.Click("#slot-status-parts_out_warning")
	b.Type("#slot-status-minutes", "1")

	n.Send("MCSTATECHANGE", "1|5|8")
	n.Send("ERRORREPORT", "1|1|5|5|0|0|0|0")
	n.Send("FEEDERSETUP", "1|PSU_TA|1~1|2|F2~")
	b.WaitText(module1, "Out of parts")
	b.WaitText(module1, "Wait Parts")
	b.WaitFor(`document.getElementById("slot-1_1_5").dataset.tone === "now" && !!document.getElementById("slot-1_1_2")`)
	b.WaitText("#selection", "Parts out")

	got := b.Eval(`[window.sameDocument, document.activeElement.id, document.activeElement.value,
		[...document.querySelectorAll(":checked:not(option)")].map(e => e.value)]`)
	if want := "true,slot-status-minutes,1,1_1_5,parts_out_warning"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestASupervisorBlocksSlots(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	b := n.BrowserAs(plant.Supervisor, machinePage)
	b.Click("#tick-1_1_5")
	b.Click("#slot-status-blocked")
	b.Click("#slot-status .primary")
	b.WaitText(".confirm", "Send to NXT1?")
	b.WaitText(".confirm", "Block slot 5 of module 1: the machine stops picking there.")

	// A change withdraws the confirmation.
	b.Click("#tick-1_1_901")
	b.WaitFor(`!document.querySelector(".confirm")`)
	b.Click("#slot-status .primary")
	b.WaitText(".confirm", "Block slots 5, 901 of module 1")
	if sent := n.Sim.Commands(); len(sent) != 0 {
		t.Fatalf("sent before it was confirmed: %q", sent)
	}

	b.DoubleClick(".confirm .danger")
	b.WaitText(".outcome", "Accepted")
	b.WaitFor(`document.getElementById("slot-1_1_5").dataset.tone === "now"`)
	want := regexp.MustCompile(`^SLOTSTTCHG\t3\t20\d{12}\tL1\tNXT1\t1\t2\r1\t5\t1\t0\r1\t901\t1\t0\r$`)
	if sent := n.Sim.Commands(); len(sent) != 1 || !want.MatchString(sent[0]) {
		t.Errorf("the simulator got %q", sent)
	}
	b.Open("/commands")
	b.WaitText("#command-1", "supervisor")
}

func TestAFormKeepsItsInputAndMarksTheField(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	b := n.BrowserAs(plant.Supervisor, machinePage+"?slot=1_1_7")
	b.Click("#slot-status-parts_out_warning")
	b.Type("#slot-status-minutes", "soon")
	b.Click("#slot-status .primary")
	b.WaitText("#slot-status-minutes-error", "Must be a number")
	b.WaitFor(`document.querySelector("[aria-invalid]").value === "soon"`)

	b.Fill("#slot-status-minutes", "2,5")
	b.Click("#slot-status .primary")
	b.Click(".confirm .danger")
	b.WaitText(".outcome", "Accepted")
	if sent := n.Sim.Commands(); len(sent) != 1 || !strings.HasSuffix(sent[0], "\t1\r1\t7\t3\t150\r") {
		t.Errorf("the simulator got %q", sent)
	}
}

func TestTicksOutliveASearchAndArrowKeysWalkTheMap(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	b := n.BrowserAs(plant.Viewer, machinePage)
	b.Type("#tick-1_1_5", kb.ArrowRight+" ")
	b.WaitText("#selection", "R0603")
	b.Type("[name=q]", "qfn"+kb.Enter)
	b.WaitFor(`!!document.querySelector("#slot-1_1_901.match") && document.querySelector("#slots :checked").value === "1_1_7"`)
	b.Click("button[name=view]")
	b.WaitText("#slots table", "QFN48")
}

func TestAViewerCannotBlockASlot(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	b := n.BrowserAs(plant.Viewer, machinePage)
	b.WaitText("#slot-status", "Needs the supervisor role.")
	b.WaitFor(`[...document.querySelectorAll("#slot-status :is(button, input:not([type=hidden]))")].every(e => e.matches(":disabled"))`)

	// Nor does it help to switch the controls on.
	b.Eval(`document.querySelectorAll("#slot-status [disabled]").forEach(e => e.disabled = false)`)
	b.Click("#tick-1_1_5")
	b.Click("#slot-status-blocked")
	b.Eval(`document.getElementById("slot-status").requestSubmit()`)
	b.WaitText("#notice", "needs the supervisor role")
	if sent := n.Sim.Commands(); len(sent) != 0 {
		t.Errorf("the simulator got %q", sent)
	}
}

func TestADroppedLinkTurnsItsModulesUnknown(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	n.Send("MCALARMON", "1|80008405|00100000")
	b := n.BrowserAs(plant.Supervisor, "/lines/smt1")
	b.WaitText(module1, "Running")
	b.Click("#acknowledge-1")
	b.WaitText("#attention", "Acknowledged by supervisor")

	if err := n.Sim.Close(); err != nil {
		t.Fatal(err)
	}
	b.WaitText(module1, "Unknown")
	b.WaitText(module1, "No link")
	b.WaitText("#attention", "unconfirmed")
	b.WaitText("#attention", "refused the connection")
	b.Click("#close-1")
	b.WaitFor(`!document.getElementById("concern-alarm-1")`)
	b.Open(machinePage)
	b.WaitText("#slot-status", "The link to NXT1 is down.")
}

func TestTheWallSaysItIsStaleAndRecoversAfterARestart(t *testing.T) {
	t.Parallel() // it mostly waits
	n := apptest.StartNexim(t, "")
	n.SetUp()
	b := n.Browser()
	b.Open("/wall?token=" + n.Tokens[plant.Viewer])
	b.Eval("window.sameDocument = true")
	b.WaitText("#line-smt1", "Running")
	b.WaitFor(`!document.querySelector("a, button, input") && document.documentElement.scrollHeight <= innerHeight`)

	n.Stop()
	b.WaitText("#stale", "Not live")
	n.Restart("test")
	b.WaitFor(`document.getElementById("stale").hidden && window.sameDocument`)
	b.WaitText("#line-smt1", "Unknown")
	n.WaitLinks(true)
	n.Send("MCSTATECHANGE", "1|5|6")
	b.WaitText("h1", "Needs someone: SMT 1")

	n.Restart("newer")
	b.WaitFor(`!window.sameDocument && !!document.getElementById("line-smt1")`)

	n.Do(plant.Admin, http.MethodPost, "/access/tokens/remove?name=viewer-token", "")
	b.WaitText("h1", "Not signed in")
}

func TestTheWallPagesByItself(t *testing.T) {
	t.Parallel() // it mostly waits
	var lines strings.Builder
	for _, id := range "abcdef" {
		lines.WriteString("[[line]]\nname = 'A line with a long name " + string(id) + "'\nid = '" + string(id) + "'\n")
	}
	s := apptest.Start(t, lines.String())
	b := s.Browser()
	b.Open("/wall?token=" + s.Tokens[plant.Viewer])
	const lastIsInSight = `document.getElementById("line-f").getBoundingClientRect().bottom <= innerHeight`
	b.WaitText("#wall-page", "Page 1 of 2")
	b.WaitText("h1", "No data (6): ")
	b.WaitFor(`document.querySelector("h1 .tone").getBoundingClientRect().right <= document.getElementById("wall-page").getBoundingClientRect().left`)
	b.WaitFor("!(" + lastIsInSight + ")")
	b.WaitText("#wall-page", "Page 2 of 2")
	b.WaitFor(lastIsInSight)
}

func TestTrafficIsLiveAndMachineTextStaysText(t *testing.T) {
	n := apptest.StartNexim(t, "")
	b := n.BrowserAs(plant.Viewer, "/links/nxt?q=img")
	const hostile = `<img src=x onerror="alert(1)">`
	n.SendFrom(hostile, "MCSTATECHANGE", "1|3|5")
	n.SendFrom(hostile, "MCSTATECHANGE", "one|3|5")
	n.Send("MCSTATECHANGE", "1|3|11")
	b.WaitText(".traffic", `Unreadable: ModuleNo is "one"`)
	b.WaitText(".traffic", "CurrentStatus5 Run")
	b.WaitText(".traffic", hostile)
	if text := b.Text(".traffic"); strings.Contains(text, "Maintenance") {
		t.Errorf("the search let another message through:\n%s", text)
	}
	b.Open("/")
	b.Click(".machine a")
	b.WaitText("h1", hostile)
}

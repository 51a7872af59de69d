package app_test

import (
	"context"
	"database/sql"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/nexim"
	"linewatch/internal/store"
)

type machine struct {
	ID, Line string
	State    plant.State
}

func TestASimulatedLineIsCountedExactly(t *testing.T) {
	n := apptest.StartNexim(t, "")
	line, err := nexim.NewLine(nexim.Options{Seed: 3, Speed: 1e5, Machines: []nexim.Machine{{Modules: 2, Lanes: 2}, {Modules: 1, Lanes: 2}}})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- line.Run(ctx, n.Sim) }()
	// Far enough for a changeover, where panel numbers start again.
	for target := 10; target <= 120; target += 10 {
		linktest.Eventually(t, fmt.Sprint(target, " panels"), func() bool { return line.Ledger()["NXT2"].Panels >= target })
	}
	stop()
	if err := <-ended; err != nil {
		t.Fatal(err)
	}
	for name, own := range line.Ledger() {
		output := n.Output(plant.NewMachineID("nxt", name))
		alarms := apptest.Get[[]struct{}](n.Server, "/alarms?machine=nxt."+name)
		if output.Panels != own.Panels || len(alarms) != own.Acknowledged["MCALARMON"] {
			t.Errorf("%s: %d panels and %d alarms; the simulator has %+v", name, output.Panels, len(alarms), own)
		}
	}
	if link := apptest.Get[[]apptest.Link](n.Server, "/links")[0]; link.Unreadable != 0 || len(n.Sim.Faults()) != 0 {
		t.Errorf("link %+v, faults %q", link, n.Sim.Faults())
	}
}

func TestARestartIsAGapAndKeepsTheCounts(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	n.Send("MCALARMON", "1|80008405|0")
	n.Restart("test")
	n.WaitLinks(true)
	n.Send("HEADUSAGE", "1|0~")
	alarms := apptest.Get[[]struct{ Unconfirmed bool }](n.Server, "/alarms?active=true")
	machines, links := apptest.Get[[]machine](n.Server, "/machines"), apptest.Get[[]apptest.Link](n.Server, "/links")
	if len(alarms) != 1 || !alarms[0].Unconfirmed || machines[0].State != plant.Unknown || links[0].Received != 10 {
		t.Errorf("alarms %v, machines %v, links %v", alarms, machines, links)
	}
}

func TestALockedDatabaseStopsNoLineAndIsSaidLoudly(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	db, err := sql.Open("sqlite3", filepath.Join(n.Dir, store.FileName)+"?_txlock=immediate")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	lock, err := db.BeginTx(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if reply := n.Send("PCBCHECKIN", "1|J|PN|40"); !strings.HasSuffix(reply, "\t0\tNXT1\t1\tJ\tPN") {
		t.Errorf("the gate got %q", reply)
	}
	if reply := n.Send("MCSTATECHANGE", "1|5|6"); !strings.HasSuffix(reply, "\t1\tNXT1\t1") {
		t.Errorf("the state change got %q", reply)
	}
	checkGap := func() {
		t.Helper()
		linktest.Eventually(t, "two lost messages", func() bool { return apptest.Get[[]apptest.Link](n.Server, "/links")[0].Lost == 2 })
		if m := apptest.Get[[]machine](n.Server, "/machines")[0]; m.State != plant.Unknown {
			t.Errorf("state %s", m.State)
		}
	}
	checkGap()
	command := n.Do(plant.Admin, http.MethodPost, "/api/v1/commands", `{"machine":"nxt.NXT1","kind":"feeder_list","args":{"program":"J"}}`)
	if page := n.Do(plant.Viewer, http.MethodGet, "/", ""); !strings.Contains(page.Body, "Nothing is being recorded") ||
		!strings.Contains(command.Body, "was not sent") || len(n.Sim.Commands()) != 0 {
		t.Errorf("command %v, page %s", command, page.Body)
	}

	if err := lock.Rollback(); err != nil {
		t.Fatal(err)
	}
	linktest.Eventually(t, "health", func() bool { return n.Do("", http.MethodGet, "/healthz", "").Status == http.StatusOK })
	checkGap()
}

func TestALineClaimsMachinesOfAnotherLinesLink(t *testing.T) {
	n := apptest.StartNexim(t, `
[[line]]
id = "smt2"
machine = [{link = "nxt", name = "Z"}, {link = "nxt", name = "B"}]`)
	for _, name := range []string{"C", "B", "A", "Z"} {
		n.SendFrom(name, "MCSTATECHANGE", "1|3|5")
	}
	want := []machine{{"nxt.A", "smt1", "running"}, {"nxt.C", "smt1", "running"}, {"nxt.Z", "smt2", "running"}, {"nxt.B", "smt2", "running"}}
	if got := apptest.Get[[]machine](n.Server, "/machines"); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

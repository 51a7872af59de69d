package app_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/flexa"
	"linewatch/internal/sim/tcmx"
)

const flexaLine = "[[line]]\nid = 'smt2'\n[[line.link]]\nid = 'monitor'\nprotocol = 'flexa'\naddress = %q\n"

func simulateFlexa(t *testing.T, panels int) *flexa.Server {
	t.Helper()
	sim, err := flexa.Start(flexa.Options{Seed: 1, Speed: 1e4, Panels: panels, Log: linktest.Logger(t)})
	check(t, err)
	t.Cleanup(func() {
		if _ = sim.Close(); len(sim.Faults()) > 0 {
			t.Errorf("the server found fault with the host: %q", sim.Faults())
		}
	})
	return sim
}

func waitPage(t *testing.T, s *apptest.Server, path string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		linktest.Eventually(t, text+" on "+path, func() bool { return strings.Contains(s.Do(plant.Viewer, "GET", path, "").Body, text) })
	}
}

func TestAFlexaLineIsCountedOnceInEitherForm(t *testing.T) {
	const fed = 90 // past a job change
	for _, streams := range []string{"both", "machine"} {
		sim := simulateFlexa(t, fed)
		s := apptest.Start(t, fmt.Sprintf(flexaLine+"streams = %q", sim.Addr(), streams))
		linktest.Eventually(t, "the last panel", sim.Done)
		for _, name := range []string{"CP6A", "NXT3"} {
			panels, boards := sim.Output(name)
			linktest.Eventually(t, fmt.Sprint(panels, " panels and ", sim.Picks(name), " picks at ", name), func() bool {
				id := plant.NewMachineID("monitor", name)
				output := s.Output(id)
				parts, _ := s.Store.Pickers(t.Context(), plant.PickFilter{Machines: []plant.MachineID{id}, Kind: plant.ByPart, Period: plant.Last(time.Hour)})
				picks := 0
				for _, p := range parts {
					picks += p.Picks
				}
				return output == plant.Output{Panels: panels, Boards: boards} && picks == sim.Picks(name)
			})
		}
		panels, boards := sim.Output("NXT3")
		if panels == fed {
			t.Error("no panel was in pass mode")
		}
		waitPage(t, s, "/lines/smt2/report?from=2020-01-01", fmt.Sprintf("Counted at NXT3, with %d boards", boards))
		s.WaitFor("/lines/smt2/report?from=2020-01-01", fmt.Sprintf(`"to":"[^"]*","panels":%d,"boards":%d,`, panels, boards))
		s.WaitFor("/links", `"unreadable":0`)
	}
}

func TestTheConfigurationSaysWhichLinkCounts(t *testing.T) {
	first, second := simulateFlexa(t, 5), simulateFlexa(t, 5)
	s := apptest.Start(t, fmt.Sprintf(flexaLine+"ignore = ['NXT3']\n[[line.link]]\nid = 'other'\nprotocol = 'flexa'\naddress = %q", first.Addr(), second.Addr()))
	linktest.Eventually(t, "the last panel", first.Done)
	waitPage(t, s, "/lines/smt2", "It reports on the links monitor and other")
	s.WaitFor("/messages?link=monitor&q=NXT3%23", "NXT3#")
	if got := fmt.Sprint(apptest.Get[[]struct{ ID string }](s, "/machines")); got != "[{monitor.CP6A} {other.CP6A} {other.NXT3}]" {
		t.Errorf("got %s", got)
	}
}

func TestShortagesDoNotMultiplyAndEndByHandOrByTime(t *testing.T) {
	placers, address := simulateFlexa(t, 5), linktest.FreeAddress(t)
	s := apptest.Start(t, fmt.Sprintf(flexaLine+"[[line.link]]\nid = 'tcm'\nprotocol = 'tcmx'\nchecksum = 'complement'\nlisten = %q", placers.Addr(), address))
	linktest.Eventually(t, "the last panel", placers.Done)
	// Without its link, it leaves the line's state and figures alone.
	waitPage(t, s, "/lines/smt2", `</h1><span class="state" data-state="starved">`, "Panels</dt><dd>5<", "No link")

	machine, err := tcmx.Start(tcmx.Options{Dial: address, Timer: linktest.Patience, Log: linktest.Logger(t)})
	check(t, err)
	t.Cleanup(func() { _ = machine.Close() })
	warning := tcmx.Shortage{Status: 5, Slot: 112, Component: "C,1"}
	reports := []tcmx.Shortage{warning, warning, {Error: true, Status: 5, Slot: 112, Component: "C,1"}, {Error: true, Status: 5, Slot: 213, Component: "C,1"},
		warning, {Status: 1, Slot: 150, Component: "R2"}}
	for _, r := range reports {
		check(t, machine.Report(r))
	}
	linktest.Eventually(t, "the ACKs", func() bool { return machine.Acknowledged() == len(reports) })
	type alarm struct {
		ID             int
		Text, Severity string
	}
	alarms := apptest.Get[[]alarm](s, "/alarms?machine=tcm.TCM")
	slots := func() string {
		return fmt.Sprint(apptest.Get[[]struct {
			Slot   int
			Status string
		}](s, "/machines/tcm.TCM/slots"))
	}
	if len(alarms) != 2 || alarms[0].Severity != "warning" || alarms[1] != (alarm{alarms[1].ID, "C,1: shortage of components at slot 112, 213", "error"}) ||
		slots() != "[{112 parts_out} {150 running_low} {213 parts_out}]" {
		t.Fatalf("got %+v and %s", alarms, slots())
	}
	waitPage(t, s, "/lines/smt2", "2 shortages")

	if got := s.Do(plant.Supervisor, "POST", fmt.Sprintf("/alarms/%d/close", alarms[1].ID), ""); got.Status != 204 || slots() != "[{150 running_low}]" {
		t.Errorf("got %d and %s", got.Status, slots())
	}
	check(t, s.Store.LapseAlarms(t.Context(), time.Now().Add(29*time.Minute)))
	s.WaitFor("/alarms?machine=tcm.TCM&active=true", "R2")
	check(t, s.Store.LapseAlarms(t.Context(), time.Now().Add(31*time.Minute)))
	if waitPage(t, s, "/alarms?machine=tcm.TCM", "Lapsed", "Closed by supervisor"); slots() != "[]" {
		t.Errorf("got %s", slots())
	}
}

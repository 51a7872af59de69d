package app_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/dbmatik"
)

const assemblyRoute = "/machines/" + apptest.AssemblyID

func tell(t *testing.T, a *apptest.Assembly, kind, args string, status plant.CommandStatus, detail string) apptest.Command {
	t.Helper()
	c := a.Command(plant.Engineer, apptest.AssemblyID, kind, args)
	if c.Status != status || !strings.Contains(c.Detail, detail) || c.Caveat != "" {
		t.Fatalf("%s %s: %+v, want %s with %q", kind, args, c, status, detail)
	}
	return c
}

func startLot(t *testing.T, a *apptest.Assembly, quantity int) {
	t.Helper()
	tell(t, a, "recipe_select", `{"name":"FP-Card-B"}`, plant.Accepted, "")
	tell(t, a, "lot_create", fmt.Sprintf(`{"name":"L1","product":"FP-Card-B","quantity":%d}`, quantity), plant.Accepted, "")
	tell(t, a, "remote_command", `{"name":"Start"}`, plant.Accepted, "MachineLine: done.")
}

func TestRestartsAndLostAcknowledgementsLoseNothingAndCountNothingTwice(t *testing.T) {
	a := apptest.StartAssembly(t)
	startLot(t, a, 100)
	for i, upset := range []func(){a.Sim.LoseNextAck, a.Sim.Restart, a.Sim.LoseNextAck, a.Sim.Restart} {
		linktest.Eventually(t, "progress", func() bool { return apptest.Get[[]struct{ Finished int }](a.Server, "/lots")[0].Finished > 10*i })
		upset()
	}
	a.WaitFor("/lots", `"status":"completed"`)
	made, _ := a.Sim.Lot("L1")
	a.WaitFor("/lots", fmt.Sprintf(`^\[[^[]*"finished":100,"good":%d,"bad":%d}\]`, made.Good, made.Bad))
	if page := a.Do(plant.Viewer, "GET", "/lots/2", ""); page.Status != 404 || made.Bad == 0 {
		t.Errorf("a second lot gives %d, and the line made %+v", page.Status, made)
	}
	a.WaitFor("/links", `"unreadable":0`)
}

func TestTheLinesRulesAreExplained(t *testing.T) {
	a := apptest.StartAssembly(t)
	tell(t, a, "control_state", `{"state":"local"}`, plant.Accepted, "")
	tell(t, a, "remote_command", `{"name":"Start"}`, plant.Rejected, "It was on-line local.")
	tell(t, a, "control_state", `{"state":"offline"}`, plant.Accepted, "")
	a.WaitFor(assemblyRoute, `"state":"unknown","control":"offline"`)
	check(t, a.Sim.SetControl("remote"))
	a.WaitFor(assemblyRoute, `"state":"idle","control":"remote"`)

	startLot(t, a, 5000)
	tell(t, a, "recipe_select", `{"name":"default"}`, plant.Rejected, "")
	tell(t, a, "recipe_rename", `{"name":"FP-Card-B","new_name":"X"}`, plant.Rejected, "the product is in use")
	tell(t, a, "remote_command", `{"name":"Pause"}`, plant.Accepted, "")
	a.WaitFor("/lots", `"status":"paused"`)
	tell(t, a, "remote_command", `{"name":"Resume"}`, plant.Accepted, "")
	a.WaitFor("/lots", `"status":"running"`)
	tell(t, a, "remote_command", `{"name":"Abort"}`, plant.Accepted, "")
	a.WaitFor("/lots", `"status":"aborted"`)

	tell(t, a, "set_constants", `{"values":{"OvenTemperatureZone1":"120.5"}}`, plant.Accepted, "")
	a.WaitFor(assemblyRoute+"/values", `"name":"OvenTemperatureZone1","label":"[^"]*","value":120.5,"text":"120.5","unit":"°C"`)
}

func TestProductsDriftAndAreRenamed(t *testing.T) {
	a := apptest.StartAssembly(t)
	tell(t, a, "recipe_upload", `{"name":"P","body":"<Database><oven><t Value=\"1\"/></oven></Database>"}`, plant.Accepted, "Created. Read back: the same.")
	check(t, a.Sim.EditProduct("P", "oven.t", "2"))
	a.WaitFor(assemblyRoute+"/recipes", `"oven.t":"2"[^}]*}[^}]*"meant_version":1,"drifted":true`)
	tell(t, a, "recipe_fetch", `{"name":"P"}`, plant.Accepted, "")
	a.WaitFor(assemblyRoute+"/recipes", `"version":2,"meant_version":2,"drifted":false`)
	tell(t, a, "recipe_rename", `{"name":"P","new_name":"Q"}`, plant.Accepted, "")
	a.WaitFor("/recipes", `"name":"P","version":2.*"name":"Q","version":1`)
	if held := apptest.Get[[]struct{ Name string }](a.Server, assemblyRoute+"/recipes"); slices.Contains(held, struct{ Name string }{"P"}) {
		t.Errorf("the machine still has it: %v", held)
	}
}

func TestMaterialsAndToolsRaiseAndClearTheirAlarms(t *testing.T) {
	a := apptest.StartAssembly(t)
	check(t, a.Sim.SetMaterialLevel("10501", dbmatik.MaterialWarning))
	check(t, a.Sim.SetToolWear("10802", dbmatik.ToolExpired))
	a.WaitFor("/alarms?active=true", `"module":"10501","code":"MATERIAL_LOW"[^}]*"severity":"warning"`)
	a.WaitFor("/alarms?active=false", `"module":"10802","code":"TOOL_EXPIRED"[^}]*"severity":"error"`) // the line changes it by itself
}

func TestAnOperatorAnswersAfterARestartOfLinewatch(t *testing.T) {
	a := apptest.StartAssembly(t)
	c := tell(t, a, "terminal_message", `{"text":"Go on?","buttons":"YesNo"}`, plant.Accepted, "")
	a.Sim.Restart() // or it would count our restart against us
	a.Restart("next")
	a.WaitLinks(true)
	check(t, a.Sim.Answer("No"))
	a.WaitFor(fmt.Sprint("/commands/", c.ID), `The operator answered No\.`)
}

package app_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"linewatch/internal/app/apptest"
	"linewatch/internal/charset"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/oven"
)

const (
	ovenRoute = "/machines/" + apptest.OvenID
	selectLot = `{"name":"PP_SELECT","parameters":{"PPID":"%s","LOTID":"%s","LOTQTY":"48"}}`
	newRecipe = `{"name":"NEW","parameters":{"Temperature1":"%s","Temperature2":"100","Temperature3":"100","Temperature4":"100","Temperature5":"100","OvenTime":"40"}}`
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func order(t *testing.T, s *apptest.Server, kind, args string, status plant.CommandStatus, detail string) {
	t.Helper()
	if c := s.Command(plant.Engineer, apptest.OvenID, kind, args); c.Status != status || !strings.Contains(c.Detail, detail) || c.Caveat != "" {
		t.Errorf("%s %s: %+v, want %s with %q", kind, args, c, status, detail)
	}
}

func TestEveryTransport(t *testing.T) {
	for name, c := range map[string]struct{ secs1, passive bool }{
		"HSMS active": {}, "HSMS passive": {passive: true}, "SECS-I over TCP": {secs1: true}, "SECS-I over TCP, passive": {true, true},
	} {
		t.Run(name, func(t *testing.T) {
			o, keys := oven.Options{SECS1: c.secs1}, "profile = 'gp-oven'\n"
			if c.secs1 {
				keys += "transport = 'secs1'\n"
			}
			if c.passive {
				o.Dial = linktest.FreeAddress(t)
			}
			sim := apptest.SimulateOven(t, o)
			if c.passive {
				keys += fmt.Sprintf("listen = %q", o.Dial)
			} else {
				keys += fmt.Sprintf("address = %q", sim.Addr())
			}
			s := apptest.Start(t, apptest.OvenLine+keys)
			s.WaitRecipes(apptest.OvenID, 3)
			order(t, s, "remote_command", fmt.Sprintf(selectLot, "PSU-B", "L1"), plant.Accepted, "Read back")
			check(t, sim.SetAlarm(50001, true))
			s.WaitFor("/alarms?active=true", `"code":"50001"`)

			// What changes during a gap is read on the next connection.
			sim.Drop()
			_, _ = sim.SetAlarm(50001, false), sim.SetAlarm(50003, true) // nobody hears them
			s.WaitFor("/alarms", `"code":"50003"[^}]*"unconfirmed":false[^}]*"cleared_at":null.*"code":"50001"[^}]*"cleared_at":"`)
		})
	}
}

func TestEveryMessageOfTheManualIsExchanged(t *testing.T) {
	big5, _ := charset.Lookup("big5")
	o := apptest.StartOven(t, oven.Options{Charset: big5}, "encoding = 'big5'")
	for _, c := range []struct {
		kind, args string
		status     plant.CommandStatus
		detail     string
	}{
		{"query", `{"name":"identity"}`, plant.Accepted, "S1F2 <L[2]"},
		{"query", `{"name":"variable","parameters":{"id":"4"}}`, plant.Accepted, "<U1[1] 5>"},
		{"query", `{"name":"variable_names"}`, plant.Accepted, "The whole answer is in the link's traffic."},
		{"query", `{"name":"constant_names"}`, plant.Accepted, "GemInitCommState"},
		{"query", `{"name":"event_report","parameters":{"id":"8"}}`, plant.Accepted, "S6F16"},
		{"query", `{"name":"report","parameters":{"id":"8"}}`, plant.Accepted, "S6F20 <L[2] <U1[1] 5>"},
		{"query", `{"name":"long_message","parameters":{"id":"5000"}}`, plant.Accepted, "GRANT 0: OK"},
		{"query", `{"name":"no_spooling"}`, plant.Accepted, "RSPACK 0: OK"},
		{"set_constants", `{"values":{"GemTimeFormat":"3","GemOverWriteSpool":"1"}}`, plant.Accepted, "Read back: GemOverWriteSpool 1, GemTimeFormat 3."},
		{"set_clock", `{}`, plant.Accepted, "TIACK 0"},
		{"terminal_message", `{"text":"請關門"}`, plant.Accepted, "ACKC10 0"},
		{"remote_command", `{"name":"GO_REMOTE"}`, plant.Rejected, "HCACK 2: it cannot do this now"},
		{"remote_command", fmt.Sprintf(selectLot, "NONE", "L"), plant.Rejected, "HCACK 3: a parameter is invalid. PPID: CPACK 2, bad value."},
		{"recipe_upload", fmt.Sprintf(newRecipe, "99.9"), plant.Accepted, "Read back: the same."},
		{"recipe_fetch", `{"name":"PSU-B"}`, plant.Accepted, "latest version"},
		{"recipe_fetch", `{"name":"NONE"}`, plant.Rejected, "no recipe of that name"},
		{"recipe_delete", `{"names":["LED-C"]}`, plant.Accepted, "ACKC7 0"},
		{"recipe_delete", `{"names":["LED-C"]}`, plant.Rejected, "ACKC7 4: there is no such recipe"},
		{"recipe_list", `{}`, plant.Accepted, "were read"},
		{"control_state", `{"state":"offline"}`, plant.Accepted, "OFLACK 0"},
		{"terminal_message", `{"text":"x"}`, plant.Rejected, "off-line"},
		{"control_state", `{"state":"online"}`, plant.Accepted, "ONLACK 0"},
	} {
		order(t, o.Server, c.kind, c.args, c.status, c.detail)
	}
	if o.Sim.Display() != "請關門" || o.Sim.ClockOffset().Abs() > time.Minute {
		t.Errorf("display %q, clock offset %s", o.Sim.Display(), o.Sim.ClockOffset())
	}
	for name := range strings.FieldsSeq(`S1F1 S1F3 S1F11 S1F15 S1F17 S2F13 S2F15 S2F17 S2F23 S2F29 S2F31 S2F33 S2F35 S2F37 S2F39 S2F41 S2F43
		S5F3 S5F5 S6F15 S6F19 S7F1 S7F17 S7F19 S7F23 S7F25 S10F3`) {
		if !slices.Contains(o.Sim.Received(), name) {
			t.Errorf("no %s was sent", name)
		}
	}
	o.WaitFor("/messages?q=S6F2", `"name":"S6F2"`)
	o.WaitFor("/links", `"warning":null,"received":\d+,"unreadable":0`)
}

func TestNothingGoesOutThatIsOutsideItsLimits(t *testing.T) {
	o := apptest.StartOven(t, oven.Options{}, "encoding = 'big5'")
	before := len(o.Sim.Received())
	for _, c := range []struct{ kind, args, fields string }{
		{"recipe_upload", strings.Replace(fmt.Sprintf(newRecipe, "190.5"), `"40"`, `"NaN","X":"1"`, 1), "parameters.OvenTime parameters.Temperature1 parameters.X"},
		{"recipe_upload", `{"name":"NEW"}`, "name"},
		{"recipe_delete", `{"names":[]}`, "names"},
		{"recipe_delete", `{"names":[""]}`, "names"},
		{"recipe_delete", `{}`, "names"},
		{"remote_command", `{"name":"START"}`, "name"},
		{"remote_command", `{"name":"PP_SELECT","parameters":{"PPID":"a\u0000","LOTID":"L","LOTQTY":"1"}}`, "parameters.PPID"},
		{"remote_command", `{"name":"PP_SELECT","parameters":{"PPID":"A","LOTQTY":"1.5"}}`, "parameters.LOTID parameters.LOTQTY"},
		{"set_constants", `{"values":{"GemOnLineFailed":"2"}}`, "values.GemOnLineFailed"},
		{"terminal_message", `{"text":"한"}`, "text"},
		{"terminal_message", `{"text":"` + strings.Repeat("門", 81) + `"}`, "text"},
		{"query", `{"name":"report","parameters":{"id":"4294967296"}}`, "parameters.id"},
	} {
		r := o.Do(plant.Engineer, http.MethodPost, "/api/v1/commands", fmt.Sprintf(`{"machine":"oven.Oven","kind":%q,"args":%s}`, c.kind, c.args))
		var refusal struct{ Fields map[string]string }
		check(t, json.Unmarshal([]byte(r.Body), &refusal))
		if got := strings.Join(slices.Sorted(maps.Keys(refusal.Fields)), " "); r.Status != http.StatusUnprocessableEntity || got != c.fields {
			t.Errorf("%s %s: %d %s", c.kind, c.args, r.Status, r.Body)
		}
	}
	sent := slices.DeleteFunc(o.Sim.Received()[before:], func(name string) bool { return name == "S1F3" })
	if library := apptest.Get[[]struct{}](o.Server, "/recipes"); len(sent)+len(library) > 0 {
		t.Errorf("sent %v, saved %d", sent, len(library))
	}
}

func TestAnOffLineOvenIsLeftSoAndSetUpWhenItsOperatorBringsItBack(t *testing.T) {
	o := apptest.StartOven(t, oven.Options{Control: 1}, "")
	o.WaitFor("/machines", `"state":"unknown","control":"offline"`)
	check(t, o.Sim.GoOnline())
	o.WaitRecipes(apptest.OvenID, 3)
	check(t, o.Sim.SetAlarm(50001, true))
	o.WaitFor("/machines", `"state":"stopped"`)

	check(t, o.Sim.GoOffline())
	o.WaitFor("/machines", `"connected":true,"state":"unknown","control":"offline"`)
	o.WaitFor("/alarms", `"unconfirmed":true`)
	o.WaitFor(ovenRoute+"/values", `"name":"TC01_PV"[^}]*"current":false`)
	if received := o.Sim.Received(); slices.Contains(received, "S1F17") || slices.Contains(received, "S2F41") {
		t.Errorf("it was taken on-line or into remote unasked: %v", received)
	}
}

func TestAnOvenWithoutTracesIsPolledThroughALot(t *testing.T) {
	o := apptest.StartOven(t, oven.Options{RefuseTraces: true, Speed: 1500}, "")
	order(t, o.Server, "recipe_fetch", `{"name":"PSU-B"}`, plant.Accepted, "")
	order(t, o.Server, "remote_command", fmt.Sprintf(selectLot, "PSU-B", "007"), plant.Accepted, "")
	o.WaitFor(ovenRoute+"/values", `"name":"CurrentLotID","label":"Lot","value":"007".*"name":"TC01_SV","label":"Zone 1 set point","value":150,"text":"150","unit":"°C"`)
	o.WaitFor("/lots", `^\[\{"id":1,"name":"007","machine":"oven.Oven","product":"PSU-B","version":1,"quantity":48,"status":"completed"`)
}

func TestDrift(t *testing.T) {
	o := apptest.StartOven(t, oven.Options{}, "")
	state := func(pattern string) { t.Helper(); o.WaitFor(ovenRoute+"/recipes", `"name":"NEW".*?`+pattern) }
	for _, first := range []string{"101", "102"} {
		order(t, o.Server, "recipe_upload", fmt.Sprintf(newRecipe, first), plant.Accepted, "")
	}
	state(`"version":2,"meant_version":2,"drifted":false`)
	check(t, o.Sim.EditRecipe("NEW", []float64{101, 100, 100, 100, 100, 40})) // back to an older version is a drift too
	state(`"version":1,"meant_version":2,"drifted":true`)
	check(t, o.Sim.EditRecipe("NEW", []float64{110, 100, 100, 100, 100, 40}))
	state(`"Temperature1":"110".*"version":null,"meant_version":2,"drifted":true`)
	if page := o.Do(plant.Viewer, http.MethodGet, "/", "").Body; !strings.Contains(page, "Recipe NEW is no longer version 2") {
		t.Errorf("the overview does not say so: %s", page)
	}

	if ack, err := o.Sim.UploadRecipe("NEW"); ack != 0 || err != nil {
		t.Fatal(ack, err)
	}
	o.WaitFor("/recipes", `"version":3,[^\]]*"author":"Oven"`)
	state(`"version":3,"meant_version":2,"drifted":true`)
	check(t, o.Sim.DownloadRecipe("NEW"))
	state(`"version":3,"meant_version":3,"drifted":false`)
	if err := o.Sim.DownloadRecipe("NONE"); err == nil {
		t.Error("the oven got a recipe that the library lacks")
	}
	check(t, o.Sim.DeleteRecipe("NEW"))
	state(`"drifted":true,"deleted":true`)
}

// equipment.js is built on secs4js, a SECS library that shares nothing with ours.
func TestAnEquipmentThatWeDidNotWrite(t *testing.T) {
	dir := filepath.Join("..", "protocol", "gem", "testdata", "secs4js")
	if _, err := os.Stat(filepath.Join(dir, "node_modules", "secs4js")); err != nil {
		apptest.Missing(t, "secs4js is not installed: run npm ci --ignore-scripts in "+dir)
	}
	address := linktest.FreeAddress(t)
	node := exec.CommandContext(t.Context(), "node", filepath.Join(dir, "equipment.js"), address[strings.LastIndex(address, ":")+1:])
	_, _ = node.StdinPipe() // it runs while this is open
	stdout, _ := node.StdoutPipe()
	check(t, node.Start())
	t.Cleanup(func() { _ = node.Wait() })
	lines := bufio.NewScanner(stdout)
	expect := func(want string) {
		t.Helper()
		if lines.Scan(); lines.Text() != want {
			t.Fatalf("the equipment printed %s, want %s", lines.Text(), want)
		}
	}
	expect("listening")
	s := apptest.Start(t, fmt.Sprintf("%sprofile = 'gp-oven'\naddress = %q", apptest.OvenLine, address))
	s.WaitRecipes(apptest.OvenID, 1)
	s.WaitFor(ovenRoute+"/values", `"name":"TC05_PV","label":"Zone 5","value":149.5`)
	s.WaitFor("/messages?q=S6F1", `"name":"S6F1"`)

	order(t, s, "recipe_upload", fmt.Sprintf(newRecipe, "99.5"), plant.Accepted, "Read back: the same.")
	expect(`{"message":"S7F23","ppid":"NEW","ccode":"1","parameters":["99.5","100","100","100","100","40"]}`)
	order(t, s, "remote_command", fmt.Sprintf(selectLot, "NEW", "L1"), plant.Accepted, "Read back: Recipe NEW, Lot L1, Quantity 48.")
	expect(`{"message":"S2F41","command":"PP_SELECT","parameters":{"PPID":"NEW","LOTID":"L1","LOTQTY":"48"}}`)
	order(t, s, "set_clock", `{}`, plant.Rejected, "S9F5 Error: the machine does not know this function")
	order(t, s, "terminal_message", `{"text":"hello"}`, plant.Accepted, "")
	for _, want := range []string{`{"message":"S10F3","text":"hello"}`, `{"message":"S6F12","code":0}`, `{"message":"S10F2","code":0}`, `{"message":"S5F2","code":0}`} {
		expect(want)
	}
	s.WaitFor("/alarms?active=true", `"code":"50001"`)
	s.WaitFor("/links", `"unreadable":0`)
}

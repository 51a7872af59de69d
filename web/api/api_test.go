package api_test

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
)

const blockSlot = `{"module":"1","slots":[{"stage":1,"slot":5,"status":"blocked"}]}`

var instants = regexp.MustCompile(`"20\d\d-\d\d-\d\dT[\d:.]+Z"`)

// The field names are a public contract, so they are spelt out here.
func TestFields(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	n.Send("HEADUSAGE", "1|1~1|HZ 1|H24|100|2|0|0|2|0|0~")
	n.Command(plant.Supervisor, "nxt.NXT1", "slot_status", blockSlot)
	n.Send("MCALARMON", "1|80008405|00100000")
	for path, want := range map[string]string{
		"/links": `[{"id":"nxt","line":"smt1","protocol":"nexim","address":"` + n.Sim.Addr() + `","connected":true,"since":T,"reason":null,"warning":null,` +
			`"received":9,"unreadable":0,"lost":0,"last_heard":T}]`,
		"/messages?link=nxt&q=startev_ack": `[{"id":4,"link":"nxt","direction":"in","name":"STARTEV_ACK","text":"STARTEV_ACK\t2\t\t0","at":T,"problem":null}]`,
		"/machines": `[{"id":"nxt.NXT1","line":"smt1","link":"nxt","name":"NXT1","connected":true,"state":"running","control":null,"clock_drift_seconds":0,` +
			`"commands":["slot_status","parts_refill","feeder_list"],"modules":[{"id":"1","state":"running","name":"","frame":"","native_state":"Run","since":T,` +
			`"program":"PSU_TA","lanes":[{"lane":1,"program":"PSU_TA"}],"cycle_seconds":null}]}]`,
		"/machines/nxt.NXT1/slots?limit=2": `[{"module":"1","stage":1,"slot":5,"part":"C0402","job_parts":["C0402"],"feeder":"F5","reel":"REEL5",` +
			`"lot":"","quantity":5000,"status":"blocked","unconfirmed":false,"parts_out_at":null,"picks":0,"misses":0,"next_reel":"","runs_out_in_seconds":null,"finding":"","reason":""},` +
			`{"module":"1","stage":1,"slot":7,"part":"R0603","job_parts":["R0603"],"feeder":"F7","reel":"",` +
			`"lot":"","quantity":null,"status":"ok","unconfirmed":false,"parts_out_at":null,"picks":0,"misses":0,"next_reel":"","runs_out_in_seconds":null,"finding":"","reason":""}]`,
		"/machines/nxt.NXT1/picks?by=head": `[{"module":"1","place":"1","id":"HZ 1","model":"H24","picks":100,"misses":2,"rejects":0}]`,
		"/alarms?active=true": `[{"id":1,"machine":"nxt.NXT1","module":"1","code":"80008405","sub_code":"00100000","text":"","severity":"error",` +
			`"unconfirmed":false,"raised_at":T,"cleared_at":null,"closed_by":null,"lapses_at":null,"lapsed":false,"acknowledged_at":null,"acknowledged_by":null,"note":"","repeats":0,"shelved_until":null}]`,
		"/alarms?active=false": `[]`,
		"/commands/1": `{"id":1,"machine":"nxt.NXT1","kind":"slot_status","args":` + blockSlot + `,"status":"accepted",` +
			`"detail":"The machine answered OK.","caveat":null,"user":"supervisor-token","created_at":T,"finished_at":T}`,
	} {
		if got := instants.ReplaceAllString(n.Do(plant.Viewer, http.MethodGet, "/api/v1"+path, "").Body, "T"); got != want+"\n" {
			t.Errorf("%s\ngot  %swant %s", path, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	command := func(kind, args string) string {
		return fmt.Sprintf(`{"machine":"nxt.NXT1","kind":%q,"args":%s}`, kind, args)
	}
	slots := func(slots string) string { return command("slot_status", `{"module":"1","slots":[`+slots+`]}`) }
	for _, c := range []struct {
		role       plant.Role
		path, body string
		status     int
		want       string
	}{
		{"", "/links", "", 401, "Bearer"},
		{"", "/nothing", "", 401, "Bearer"},
		{"unknown", "/links", "", 401, "Bearer"},
		{plant.Viewer, "/machines/nxt.NXT2/slots", "", 404, "not found"},
		{plant.Viewer, "/messages?limit=0", "", 422, `"limit"`},
		{plant.Viewer, "/alarms?active=maybe", "", 422, `"active"`},
		{plant.Viewer, "/commands", command("slot_status", blockSlot), 403, "supervisor"},
		{plant.Supervisor, "/commands", "{", 422, "not a JSON object"},
		{plant.Supervisor, "/commands", command("slot_status", blockSlot) + "{}", 422, "more than one"},
		{plant.Supervisor, "/commands", command("dance", "{}"), 422, `"kind"`},
		{plant.Supervisor, "/commands", `{"machine":"nxt.X","kind":"feeder_list","args":{"program":"J"}}`, 422, `"machine"`},
		{plant.Supervisor, "/commands", command("feeder_list", `{"program":"a\u0003"}`), 422, `"program"`},
		{plant.Supervisor, "/commands", command("slot_status", `{"module":1}`), 422, "module: must be a string"},
		{plant.Supervisor, "/commands", slots(""), 422, `"slots"`},
		{plant.Supervisor, "/commands", slots(`{"stage":1,"slot":"5"}`), 422, "slots.slot: must be a whole number"},
		{plant.Supervisor, "/commands", slots(`{"stage":1,"slot":5,"status":"ok"}`), 422, `"slots[0].status"`},
		{plant.Supervisor, "/commands", slots(`{"stage":1,"slot":5,"status":"parts_out_warning"}`), 422, `"slots[0].seconds"`},
		{plant.Supervisor, "/commands", slots(`{"stage":1,"slot":5,"status":"blocked","secs":1}`), 422, `"secs"`},
		{plant.Supervisor, "/commands", strings.Repeat(" ", 1<<20+1), 413, "larger than"},
	} {
		method := http.MethodPost
		if c.body == "" {
			method = http.MethodGet
		}
		if r := n.Do(c.role, method, "/api/v1"+c.path, c.body); r.Status != c.status || !strings.Contains(r.Body, c.want) {
			t.Errorf("%s %.200s: %d %s, want %d with %s", c.path, c.body, r.Status, r.Body, c.status, c.want)
		}
	}
	if stored := apptest.Get[[]apptest.Command](n.Server, "/commands"); len(stored)+len(n.Sim.Commands()) != 0 {
		t.Errorf("stored %v, sent %q", stored, n.Sim.Commands())
	}
}

func TestFollowingLinksGivesEveryRowOnce(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	for path, c := range map[string]struct {
		field string
		want  []string
	}{
		"/api/v1/messages?direction=in&limit=4":   {`"name":"(\w+)"`, []string{"MCSTATECHANGE", "CHANGECOMP", "FEEDERSETUP", "PGCHANGEII", "STARTEV_ACK", "SETEV_ACK"}},
		"/api/v1/machines/nxt.NXT1/slots?limit=1": {`"slot":(\d+)`, []string{"5", "7", "901"}},
	} {
		var got []string
		for path != "" {
			r := n.Do(plant.Viewer, http.MethodGet, path, "")
			for _, match := range regexp.MustCompile(c.field).FindAllStringSubmatch(r.Body, -1) {
				got = append(got, match[1])
			}
			path = strings.TrimSuffix(strings.TrimPrefix(r.Header.Get("Link"), "<"), `>; rel="next"`)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}

func TestACommandGoesOutAtMostOnce(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	first := n.Command(plant.Supervisor, "nxt.NXT1", "slot_status", blockSlot, "Idempotency-Key", "k")
	again := n.Command(plant.Supervisor, "nxt.NXT1", "slot_status", blockSlot, "Idempotency-Key", "k")
	other := n.Do(plant.Supervisor, http.MethodPost, "/api/v1/commands",
		`{"machine":"nxt.NXT1","kind":"feeder_list","args":{"program":"J"}}`, "Idempotency-Key", "k")
	if again != first || other.Status != http.StatusUnprocessableEntity || len(n.Sim.Commands()) != 1 {
		t.Errorf("first %+v, again %+v, other %v, sent %q", first, again, other, n.Sim.Commands())
	}
	if err := n.Sim.Close(); err != nil {
		t.Fatal(err)
	}
	n.WaitLinks(false)
	if c := n.Command(plant.Supervisor, "nxt.NXT1", "slot_status", blockSlot); c.Status != plant.NotSent || !strings.Contains(c.Detail, "link is down") {
		t.Errorf("on a dead link: %+v", c)
	}
}

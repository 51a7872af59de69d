package web_test

import (
	"context"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"nhooyr.io/websocket"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

const get, post = http.MethodGet, http.MethodPost

type scenario struct {
	role         plant.Role
	method, path string
	body         string
	status       int
	want         string
}

func play(t *testing.T, s *apptest.Server, scenarios []scenario) {
	t.Helper()
	for _, c := range scenarios {
		r := s.Do(c.role, c.method, c.path, c.body)
		if r.Status != c.status || !strings.Contains(r.Body+r.Header.Get("Location"), c.want) {
			t.Errorf("%s %s %s as %q: status %d, want %d with %q in\n%.3000s", c.method, c.path, c.body[:min(len(c.body), 200)], c.role, r.Status, c.status, c.want, r.Body)
		}
	}
}

func TestPages(t *testing.T) {
	n := apptest.StartNexim(t, "")
	play(t, n.Server, []scenario{{plant.Viewer, get, "/", "", 200, "No machine has reported yet"}})
	n.SetUp()
	n.Send("BOMLIST", "1|PSU_TA|2~1|C0402|C17~2|C0402|C17~")
	n.Send("NOZZLEUSAGE", "1|1~1|67|N 1|R047|ST|ST|1000|25|0|0|25|0|0~")
	n.Send("HOLDERERROR", "1|1|PSU_TA|1|1~1|5|1|12|C99|80001C02|0~")
	n.Send("PRODCOMPLETED", "1|1|0|PSU_TA|1|4|0")
	n.Send("MCALARMON", "1|80008405|00100000")
	const blockSlot, refill = machinePage + "/commands/slot-status", machinePage + "/commands/refill"
	play(t, n.Server, []scenario{
		{"", get, "/healthz", "", 200, "ok"},
		{"", get, "/lines/smt1?x=1", "", 303, "/sign-in?next=%2Flines%2Fsmt1%3Fx%3D1"},
		{"", get, "/live/lines/smt1", "", 401, ""},
		{"", get, "/sign-in", "", 200, "linewatch user add NAME --role admin"},
		{"", post, "/sign-in/demo", "role=admin", 404, ""},
		{"", get, "/static/vendor", "", 404, ""},
		{"", get, "/wall?token=" + n.Tokens[plant.Viewer], "", 200, "SMT 1"},
		{"", get, "/wall?token=" + n.Tokens[plant.Admin], "", 403, "only a viewer"},
		{"", get, "/wall?token=wrong", "", 401, ""},
		{"", get, "/alarms?token=" + n.Tokens[plant.Viewer], "", 401, ""},
		{"", post, "/alarms/1/acknowledge?token=" + n.Tokens[plant.Supervisor], "", 401, ""},

		{plant.Viewer, get, "/lines/smt1", "", 200, "Alarm 80008405"},
		{plant.Viewer, get, "/lines/other", "", 404, ""},
		{plant.Viewer, get, machinePage + "?q=r06", "", 200, `id="slot-1_1_7" class="slot match"`},
		{plant.Viewer, get, machinePage + "?view=table&sort=left", "", 200, "REEL5"},
		{plant.Viewer, get, machinePage + "/picks?by=nozzle", "", 200, "2.50 %"},
		{plant.Viewer, get, machinePage + "/picks?by=head", "", 200, "C99"},
		{plant.Viewer, get, machinePage + "/job", "", 200, `<td class="number">2</td><td class="wide">C17</td>`},
		{plant.Viewer, get, "/machines/nxt.NXT9", "", 404, ""},
		{plant.Viewer, get, "/alarms?q=8405&show=active", "", 200, "sub-code 00100000"},
		{plant.Viewer, get, "/links", "", 200, "Connected"},
		{plant.Viewer, get, "/messages/1", "", 200, "EventName"},
		{plant.Viewer, get, "/messages/2/raw", "", 200, "SETEV_ACK\t1"},
		{plant.Viewer, get, "/messages/x", "", 404, ""},
		{plant.Viewer, get, "/commands/1", "", 404, ""},

		{plant.Viewer, post, "/alarms/1/acknowledge", "", 403, "supervisor"},
		{plant.Supervisor, post, "/alarms/1/close", "", 422, "the machine still reports this alarm"},
		{plant.Supervisor, post, "/alarms/9/acknowledge", "", 404, ""},
		{plant.Viewer, post, blockSlot, "slot=1_1_5&status=blocked", 403, ""},
		{plant.Supervisor, post, blockSlot, "status=blocked", 422, "choose at least one"},
		{plant.Supervisor, post, blockSlot, "slot=1_1_5&status=parts_out_warning&minutes=9999999", 422, `aria-invalid="true"`},
		{plant.Supervisor, post, blockSlot, "slot=1_1_5&slot=2_1_5&status=no_data&confirmed=forged", 200, "Nothing was sent"},
		{plant.Supervisor, post, blockSlot, "x=" + strings.Repeat("x", 1<<20), 413, "larger than"},
		{plant.Supervisor, post, refill, "slot=1_1_5&reel=a%09b&part=P&quantity=1", 422, "Must not hold a tab"},
		{plant.Supervisor, post, refill, "slot=1_1_5&reel=R&part=R0603&quantity=1", 422, "This slot takes C0402"},
		{plant.Supervisor, post, refill, "slot=1_1_5&reel=R&part=C0402&quantity=1", 200, "Send to NXT1?"},
		{plant.Supervisor, post, refill, "slot=1_1_5&reel=R&part=P&quantity=5.000", 422, "whole number"},
		{plant.Supervisor, post, machinePage + "/commands/other", "", 404, ""},
	})
	if sent := n.Sim.Commands(); len(sent) != 0 {
		t.Errorf("the simulator got %q", sent)
	}
}

func TestAccessIsManagedByAdmins(t *testing.T) {
	s := apptest.Start(t, "")
	play(t, s, []scenario{
		{plant.Engineer, get, "/access", "", 403, ""},
		{plant.Engineer, post, "/access/tokens/add", "name=x&role=admin", 403, ""},
		{plant.Admin, post, "/access/users/add", "name=lead&role=admin&password=short", 422, `value="lead"`},
		{plant.Admin, post, "/access/users/add", "name=lead&role=admin&password=long+enough", 200, "Added lead as admin"},
		{plant.Admin, post, "/access/tokens/add", "name=LEAD&role=viewer", 422, "exists already"},
		{plant.Admin, post, "/access/tokens/add", "name=hall&role=viewer", 200, "/wall?token=lw_"},
		{plant.Admin, post, "/access/users/role?name=lead", "role=viewer", 422, "last admin"},
		{plant.Admin, post, "/access/users/remove?name=lead", "", 422, "last admin"},
		{plant.Admin, post, "/access/users/password?name=lead", "password=another+one", 200, "new password"},
		{"", post, "/sign-in", "name=lead&password=long+enough", 401, "Wrong name or password"},
		{"", post, "/sign-in", "name=lead&password=another+one&next=/alarms", 303, "/alarms"},
	})
}

func TestSessions(t *testing.T) {
	s := apptest.Start(t, "")
	s.AddUser(plant.Viewer)
	credentials := "name=viewer&password=" + url.QueryEscape(apptest.Password)
	var cookie *http.Cookie
	for _, next := range []string{"//other.test/", `/\other.test`, "https://other.test/", "/%09/other.test"} {
		r := s.Do("", post, "/sign-in", credentials+"&next="+next)
		if cookie, _ = http.ParseSetCookie(r.Header.Get("Set-Cookie")); r.Header.Get("Location") != "/" || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode {
			t.Errorf("next=%s: %v", next, r.Header)
		}
	}
	session := []string{"Cookie", cookie.Name + "=" + cookie.Value}
	status := func(method, path, body string, headers ...string) int {
		return s.Do("", method, path, body, append(headers, session...)...).Status
	}
	got := [...]int{
		status(get, "/", ""),
		status(get, "/api/v1/links", ""),
		status(post, "/sign-out", "", "Origin", "http://other.test"),
		status(post, "/sign-out", "", "Sec-Fetch-Site", "same-site"),
		status(post, "/account", "current=wrong&password=a+new+password"),
		status(get, "/", ""),
		status(post, "/sign-out", ""),
		status(get, "/", ""),
	}
	if want := [...]int{200, 401, 403, 403, 422, 200, 303, 303}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	for range 5 {
		s.Do("", post, "/sign-in", "name=viewer&password=guess")
	}
	play(t, s, []scenario{{"", post, "/sign-in", credentials, 429, "Too many attempts"}})
}

func TestPagesNeedNothingThatTheContentPolicyForbids(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	forbidden := regexp.MustCompile(`<style|<script>| style=| on\w+=|(src|href)="(https?:)?//`)
	for _, path := range []string{"/", "/lines/smt1", machinePage, "/wall", "/access", "/sign-in"} {
		r := n.Do(plant.Admin, get, path, "")
		if policy := r.Header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: policy %q", path, policy)
		}
		if found := forbidden.FindString(r.Body); found != "" {
			t.Errorf("%s holds %s", path, found)
		}
	}
}

func TestASocketIsForItsOwnOriginAndStartsWithTheCurrentState(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	ctx, cancel := context.WithTimeout(t.Context(), linktest.Patience)
	defer cancel()
	dial := func(origin string) (*websocket.Conn, error) {
		//nolint:bodyclose // the library closes it
		conn, _, err := websocket.Dial(ctx, n.URL()+"/live/wall?token="+n.Tokens[plant.Viewer], &websocket.DialOptions{HTTPHeader: http.Header{"Origin": {origin}}})
		return conn, err
	}
	if _, err := dial("http://other.test"); err == nil || !strings.Contains(err.Error(), "403") {
		t.Errorf("from another origin: %v", err)
	}
	conn, err := dial(n.URL())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.CloseNow() }()
	if _, first, err := conn.Read(ctx); err != nil || !strings.Contains(string(first), "Running") {
		t.Errorf("first message %s: %v", first, err)
	}
}

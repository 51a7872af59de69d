package web_test

import (
	"context"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"
	"nhooyr.io/websocket"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/web"
)

const anyone plant.Role = ""

// lowestRoles is written out, so that a new route needs a decision. PAGE is a GET with its socket.
var lowestRoles = map[plant.Role][]string{
	anyone: {
		"GET /healthz /metrics /static/* /sign-in",
		"POST /sign-in /sign-in/demo /sign-out",
	},
	plant.Viewer: {
		`PAGE / /wall /account /system /reports /alarms /escalations /catalogues /stops/{id}
			/lines/{id} /lines/{id}/report /lines/{id}/jobs
			/machines/{id} /machines/{id}/picks /machines/{id}/job /machines/{id}/control /machines/{id}/recipes /machines/{id}/messages
			/lots /lots/{id} /items/{id} /recipes /recipe /recipe/edit
			/reels /reel /reels/import /scan /verdicts /quality /trace
			/commands /commands/{id} /links /links/{id} /messages/{id}`,
		`GET /live/frame /live/outcomes/{id} /machines/{id}/selection /messages/{id}/raw /recipe/file
			/lines/{id}/report/export /reels/export /trace/export`,
		"POST /account",
		`GET /api/v1/openapi.json /api/v1/links /api/v1/messages /api/v1/recipes /api/v1/lots /api/v1/alarms
			/api/v1/machines /api/v1/machines/{id} /api/v1/machines/{id}/slots /api/v1/machines/{id}/picks
			/api/v1/machines/{id}/values /api/v1/machines/{id}/recipes /api/v1/commands /api/v1/commands/{id}
			/api/v1/reels /api/v1/reels/{id} /api/v1/reels/{id}/panels /api/v1/vendor-lots/{id}/panels
			/api/v1/verdicts /api/v1/panels/{id} /api/v1/holds
			/api/v1/sites /api/v1/lines /api/v1/lines/{id}/report /api/v1/lines/{id}/stops /api/v1/lines/{id}/jobs`,
	},
	plant.Supervisor: {
		`POST /machines/{id}/commands/{form} /alarms/acknowledge /alarms/shelve
			/alarms/{id}/acknowledge /alarms/{id}/unshelve /alarms/{id}/close
			/lines/{id}/report/enter /lines/{id}/report/remove /lines/{id}/jobs /stops/{id}
			/reels /reel/{action} /reels/import /scan /trace/{action}`,
		"POST /api/v1/commands /api/v1/alarms/acknowledge /api/v1/reels /api/v1/reels/{id}/actions /api/v1/splices /api/v1/lines/{id}/entries",
		"PUT /api/v1/alarms/{id}/shelf /api/v1/vendor-lots/{id}/quarantine /api/v1/panels/{id}/hold /api/v1/stops/{id} /api/v1/lines/{id}/jobs/{program}",
		"PATCH /api/v1/reels/{id}",
		"DELETE /api/v1/alarms/{id}/shelf /api/v1/vendor-lots/{id}/quarantine /api/v1/panels/{id}/hold",
	},
	plant.Engineer: {"POST /recipe/edit /recipes/upload /catalogues /catalogues/remove"},
	plant.Admin: {
		"PAGE /access /audit",
		`POST /system/backup /access/users/add /access/users/role /access/users/password /access/users/remove
			/access/tokens/add /access/tokens/remove`,
	},
}

func lowestRoleByRoute() map[string]plant.Role {
	table := map[string]plant.Role{}
	for role, groups := range lowestRoles {
		for _, group := range groups {
			words := strings.Fields(group)
			for _, pattern := range words[1:] {
				if words[0] == "PAGE" {
					table["GET "+pattern], table["GET /live"+pattern] = role, role
				} else {
					table[words[0]+" "+pattern] = role
				}
			}
		}
	}
	return table
}

func TestEveryRouteWithEveryRoleAndNone(t *testing.T) {
	s, table := apptest.Start(t, ""), lowestRoleByRoute()
	parameter := regexp.MustCompile(`\{\w+\}|\*`)
	// The demo has every route of a plant, and one more.
	router := web.NewHandler(web.Options{Floor: s.Floor, Metrics: http.NotFoundHandler(), Demo: true}).(chi.Routes)
	err := chi.Walk(router, func(method, pattern string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		route, path := method+" "+pattern, parameter.ReplaceAllString(pattern, "1")
		lowest, listed := table[route]
		if delete(table, route); !listed {
			t.Errorf("%s is not in lowestRoles", route)
			return nil
		}
		stranger := s.Do(anyone, method, path, "")
		sentAway := stranger.Status == http.StatusUnauthorized || strings.HasPrefix(stranger.Header.Get("Location"), "/sign-in")
		if lowest != anyone && !sentAway {
			t.Errorf("%s without a role: status %d", route, stranger.Status)
		}
		for _, role := range plant.Roles {
			status, right := s.Do(role, method, path, "").Status, false
			switch {
			case lowest == anyone:
				right = status == stranger.Status
			case role.Includes(lowest):
				right = status != http.StatusUnauthorized && status != http.StatusForbidden
			default:
				right = status == http.StatusForbidden
			}
			if !right || status >= http.StatusInternalServerError {
				t.Errorf("%s, which needs %q, as %s: status %d", route, lowest, role, status)
			}
		}
		return nil
	})
	if err != nil || len(table) > 0 {
		t.Errorf("not routed: %v (%v)", table, err)
	}
}

func TestMetricsMayNeedAToken(t *testing.T) {
	play(t, apptest.Start(t, "metrics_need_token = true"), []scenario{
		{anyone, get, "/metrics", "", 303, "/sign-in"},
		{anyone, get, "/healthz", "", 200, "ok"},
		{plant.Viewer, get, "/metrics", "", 200, "linewatch_"},
	})
}

// watch opens a socket until the test ends, and waits for its first message.
func watch(t *testing.T, address string, options *websocket.DialOptions) (*websocket.Conn, error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), linktest.Patience)
	defer cancel()
	conn, _, err := websocket.Dial(ctx, address, options) //nolint:bodyclose // the library closes it
	if err != nil {
		return nil, err
	}
	t.Cleanup(func() { _ = conn.CloseNow() })
	_, _, err = conn.Read(ctx)
	return conn, err
}

func TestRevokingAUserOrATokenEndsItsSockets(t *testing.T) {
	s := apptest.Start(t, "")
	session := func(role plant.Role) http.Header {
		s.AddUser(role)
		secret, err := s.Accounts.StartSession(t.Context(), string(role))
		if err != nil {
			t.Fatal(err)
		}
		return http.Header{"Cookie": {"linewatch_session=" + secret}}
	}
	open := func(path string, header http.Header) *websocket.Conn {
		conn, err := watch(t, s.URL()+path, &websocket.DialOptions{HTTPHeader: header})
		if err != nil {
			t.Fatal(err)
		}
		return conn
	}
	revoked := map[string]*websocket.Conn{
		"users/remove?name=viewer":             open("/live/alarms", session(plant.Viewer)),
		"users/role?name=engineer&role=viewer": open("/live/alarms", session(plant.Engineer)),
		"users/password?name=supervisor":       open("/live/alarms", session(plant.Supervisor)),
		"tokens/remove?name=viewer-token":      open("/live/wall?token="+s.Tokens[plant.Viewer], nil),
		"tokens/remove?name=engineer-token":    open("/live/alarms", http.Header{"Authorization": {"Bearer " + s.Tokens[plant.Engineer]}}),
	}
	for change := range revoked {
		play(t, s, []scenario{{plant.Admin, post, "/access/" + change, "password=another+one", 200, ""}})
	}
	ctx, cancel := context.WithTimeout(t.Context(), linktest.Patience)
	defer cancel()
	for change, conn := range revoked {
		var err error
		for err == nil {
			_, _, err = conn.Read(ctx)
		}
		if websocket.CloseStatus(err) != 4401 {
			t.Errorf("after %s: %v", change, err)
		}
	}
}

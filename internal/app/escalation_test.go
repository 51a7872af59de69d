package app_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestEscalationsSurviveARestartAndAreToldOnce(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	var refused, taken []string
	open := false
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		mu.Lock()
		defer mu.Unlock()
		if !open || r.Header.Get("Authorization") != "Bearer secret" {
			refused = append(refused, string(body))
			http.Redirect(w, r, "/sign-in", http.StatusFound)
			return
		}
		taken = append(taken, string(body))
	}))
	defer receiver.Close()
	got := func(calls *[]string, text string) {
		t.Helper()
		linktest.Eventually(t, text, func() bool {
			mu.Lock()
			defer mu.Unlock()
			return slices.ContainsFunc(*calls, func(call string) bool { return strings.Contains(call, text) })
		})
	}
	n := stocked(t, fmt.Sprintf("[[webhook]]\nurl = %q\ntoken = 'secret'\nalarm_after = '1s'\nlink_down_after = '2s'\nparts_out_within = '24h'", receiver.URL))
	n.Send("MCALARMON", "1|SHELVED|0")
	n.Do(plant.Supervisor, "PUT", "/api/v1/alarms/1/shelf", `{"minutes":5,"note":"known"}`)
	n.Send("MCALARMON", "1|SEEN|0")
	n.Do(plant.Supervisor, "POST", "/api/v1/alarms/acknowledge", `{"ids":[2]}`)
	n.Send("MCALARMON", "1|LEFT|0")
	got(&refused, "SMT 1: NXT1 M1 has had alarm LEFT")
	n.Stop()
	mu.Lock()
	open = true
	mu.Unlock()
	n.Restart("test")
	got(&taken, "alarm LEFT")

	n.WaitLinks(true)
	n.Send("FEEDERSETUP", "1|PSU_TA|1~1|5|F5~")
	n.Send("MCSTATECHANGE", "1|3|5")
	linktest.Eventually(t, "a forecast", func() bool {
		n.Send("PARTSUSAGE", "1|1|PSU_TA|1|1~1|5|C0402||1|1|0|0|0|0|0|0~")
		return apptest.Get[[]struct {
			Left *int `json:"runs_out_in_seconds"`
		}](n.Server, "/machines/nxt.NXT1/slots")[0].Left != nil
	})
	got(&taken, "slot 5 runs out of C0402")
	_ = n.Sim.Close()
	got(&taken, `"kind":"link_down"`)
	n.Stop()
	if all := strings.Join(taken, ""); strings.Count(all, "alarm LEFT") != 1 || strings.Count(all, "parts_out") != 1 {
		t.Errorf("%q", taken)
	}
}

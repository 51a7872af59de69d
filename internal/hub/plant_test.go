package hub_test

import (
	"fmt"
	"html"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/demo"
)

// startPlant is a site with all five protocols and three hours of history. Its machines have fallen silent.
func startPlant(c *company, top, name string) (*apptest.Server, plant.Period) {
	t := c.t
	simulated := must(demo.Start(7, 1, linktest.Logger(t)))
	simulated.Close()
	site := apptest.Start(t, top+c.uplink(name, "name = 'Plant <North>'", "public_url = 'http://127.0.0.1:9/lw/'")+simulated.Lines)
	for link, texts := range demo.AlarmTexts {
		if err := site.Store.ImportAlarmTexts(t.Context(), link, texts); err != nil {
			t.Fatal(err)
		}
	}
	if err := site.Replay(t.Context(), simulated.History(3*time.Hour).Links); err != nil {
		t.Fatal(err)
	}
	site.Restart("test")
	return site, plant.Last(4 * time.Hour)
}

func TestAHubHasWhatASiteHasOfEveryProtocolAndOfItsPeople(t *testing.T) {
	c := startCompany(t)
	site, period := startPlant(c, "", "north")
	hub := c.hub()

	alarms := apptest.Get[[]struct {
		ID        int64
		ClearedAt *time.Time `json:"cleared_at"`
	}](site, "/alarms")
	for i, a := range alarms {
		switch path := fmt.Sprint("/alarms/", a.ID); {
		case a.ClearedAt == nil:
			act(t, site, http.MethodPost, path+"/close", "")
		case i%3 == 0:
			act(t, site, http.MethodPost, path+"/acknowledge", "note=Seen")
		case i%3 == 1:
			act(t, site, http.MethodPut, "/api/v1"+path+"/shelf", `{"minutes":5,"note":"Known"}`)
		}
	}
	act(t, site, http.MethodDelete, fmt.Sprintf("/api/v1/alarms/%d/shelf", alarms[1].ID), "")
	stop := apptest.Get[[]struct{ ID int64 }](site, "/lines/smt1/stops?from="+period.From.UTC().Format(time.RFC3339))[0]
	act(t, site, http.MethodPut, fmt.Sprint("/api/v1/stops/", stop.ID), `{"reason":"Panel jam","note":"Bent rail"}`)
	act(t, site, http.MethodPut, "/api/v1/lines/smt1/jobs/"+apptest.Get[[]struct{ Program string }](site, "/lines/smt1/jobs")[0].Program, `{"per_hour":50}`)
	for _, text := range []string{"Stays", "Goes"} {
		act(t, site, http.MethodPost, "/api/v1/lines/smt1/entries", `{"text":%q,"at":%q}`, text, period.To.Add(-time.Second).Format(time.RFC3339))
	}
	act(t, site, http.MethodPost, "/lines/smt1/report/remove", "entry=2")
	// A reel that is registered after its panels gives them its lot.
	record(t, site, plant.PanelLeft{Origin: plant.Origin{Machine: "NXT1"}, Barcode: "B<1>", Complete: true,
		Sources: []plant.Source{{Module: "1", Part: "P", Reel: "R9"}}, Placements: []plant.Placement{{Reference: "C1", Count: 1}}})
	site.Register(`{"id":"R9","part":"P","quantity":5,"lot":"LATE","vendor":"V"}`)
	act(t, site, http.MethodPut, "/api/v1/vendor-lots/LATE/quarantine", `{"reason":"Damp"}`)

	kinds := awaitEqual(t, hub, site, "north", period)
	if s := siteAt(hub, "north"); kinds["alarm"] < 10 || kinds["panel"] != 1 || kinds["lot"] < 2 || kinds["stop"] < 2 || kinds["report"] != 3 || s.SetAside != 0 {
		t.Errorf("%v, %+v", kinds, s)
	}
	awaitText(t, hub, "/trace?q=LATE", "Lot quarantined at Plant &lt;North&gt;", "Damp", "B&lt;1&gt;")
	crawl(t, hub)
}

var (
	links  = regexp.MustCompile(`<a [^>]*href="([^"#]*)`)
	posts  = regexp.MustCompile(`(?:hx-post|method="post" action)="([^"]*)`)
	digits = regexp.MustCompile(`[0-9]+|=[^&]*`)
)

// crawl follows one link of each kind, as an admin. All must work or lead to the site, and no page may offer to change the plant.
func crawl(t *testing.T, hub *apptest.Server) {
	seen, away := map[string]bool{}, 0
	for queue := []string{"/"}; len(queue) > 0; queue = queue[1:] {
		path := queue[0]
		if kind := digits.ReplaceAllString(path, ""); seen[kind] || path == "" {
			continue
		} else if seen[kind] = true; strings.HasPrefix(path, "http://127.0.0.1:9/lw/") && !strings.Contains(path, "north~") {
			away++
			continue
		}
		r := hub.Do(plant.Admin, http.MethodGet, path, "")
		if r.Status == http.StatusFound {
			queue = append(queue, r.Header.Get("Location"))
		} else if r.Status != http.StatusOK || strings.Contains(r.Body, "<North>") && strings.HasPrefix(r.Body, "<!") {
			t.Errorf("%s: %d %.300s", path, r.Status, r.Body)
		}
		for _, post := range posts.FindAllStringSubmatch(r.Body, -1) {
			if !regexp.MustCompile(`^/(sign-out|account|access/|system/backup)`).MatchString(post[1]) {
				t.Errorf("%s posts to %s", path, post[1])
			}
		}
		for _, link := range links.FindAllStringSubmatch(r.Body, -1) {
			queue = append(queue, html.UnescapeString(link[1]))
		}
	}
	if len(seen) < 40 || away < 5 {
		t.Errorf("%d kinds of page, of which %d are the site's", len(seen), away)
	}
}

func TestAHubRefusesToChangeAnything(t *testing.T) {
	c := startCompany(t)
	site, hub := c.site("north"), c.hub()
	site.SetUp()
	site.Send("MCALARMON", "1|8001|0")
	awaitText(t, hub, "/api/v1/alarms", `"site":"north"`)
	described := apptest.Get[struct {
		Paths map[string]map[string]struct{}
	}](hub, "/openapi.json")
	for path, methods := range described.Paths {
		for method := range methods {
			r := hub.Do(plant.Admin, strings.ToUpper(method), "/api/v1"+regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "1"), "{}")
			if method != "get" && (r.Status != http.StatusForbidden || !strings.Contains(r.Body, "at the site")) || r.Status >= http.StatusInternalServerError {
				t.Errorf("%s %s: %d %s", method, path, r.Status, r.Body)
			}
		}
	}
	for _, path := range []string{"/alarms/1/acknowledge", "/machines/north~nxt.NXT1/commands/slot-status", "/lines/north~smt1/jobs", "/trace/bar", "/reels"} {
		if r := hub.Do(plant.Admin, http.MethodPost, path, ""); r.Status != http.StatusNotFound && r.Status != http.StatusMethodNotAllowed {
			t.Errorf("%s: %d", path, r.Status)
		}
	}
	awaitText(t, hub, "/api/v1/machines/north~nxt.NXT1", `"commands":[]`)
	awaitText(t, hub, "/machines/north~nxt.NXT1", `href="`+site.URL()+`/machines/nxt.NXT1"`)
}

func TestEachSiteHasItsOwnZoneAndShiftsAndKeepsItsIDs(t *testing.T) {
	c := startCompany(t)
	tokyo := apptest.StartNexim(t, "", "timezone = 'Asia/Tokyo'", "[[shift]]\nname = 'Hiru'\nstart = '08:00'\nend = '08:00'\nlines = ['smt1']", c.uplink("tokyo"))
	lima, hub := apptest.StartNexim(t, "", "timezone = 'America/Lima'", c.uplink("lima")), c.hub()
	for i, site := range []*apptest.Nexim{tokyo, lima} {
		site.Register(fmt.Sprintf(`{"id":"R1","part":"C0402","quantity":9,"lot":"LOT%d"}`, i))
		site.SetUp()
		site.Send("MCALARMON", "1|8001|0")
		site.Send("PCBCHECKOUTII", "1|PSU_TA|B1|999999|0|1~1|1|1|5|C0402|R1|F5|0|1|C1~")
	}
	act(t, tokyo.Server, http.MethodPut, "/api/v1/panels/B1/hold", `{"reason":"Scratched"}`)
	if err := lima.Store.ImportAlarmTexts(t.Context(), "", []plant.AlarmText{{Code: "8001", Text: "Only in Lima"}}); err != nil {
		t.Fatal(err)
	}
	awaitEqual(t, hub, tokyo.Server, "tokyo", plant.Period{})
	awaitEqual(t, hub, lima.Server, "lima", plant.Period{})

	raised := apptest.Get[[]struct {
		At time.Time `json:"raised_at"`
	}](tokyo.Server, "/alarms")[0].At
	awaitText(t, hub, "/alarms", raised.In(must(time.LoadLocation("Asia/Tokyo"))).Format("15:04:05 JST"), " -05</time>")
	act(t, lima.Server, http.MethodPost, "/api/v1/reels/R1/actions", `{"action":"quarantine","reason":"Dropped"}`)
	for _, site := range []*apptest.Nexim{tokyo, lima} {
		site.Send("CHANGECOMP", "1|1~1|5|C0402|F5|R1|5000~")
	}
	awaitText(t, hub, "/?site=lima", "quarantined material is running (Dropped)")
	if strings.Contains(hub.Do(plant.Viewer, http.MethodGet, "/?site=tokyo", "").Body, "quarantined") {
		t.Error("Lima's quarantine is on Tokyo's reel")
	}
	awaitText(t, hub, "/reports", "Hiru", "08:00 JST", "14:00 -05")
	awaitText(t, hub, "/lines/tokyo~smt1/report/export?from=2026-01-01&to=2026-01-01", "2026-01-01 00:00:00,Asia/Tokyo")
	awaitText(t, hub, "/trace?q=B1", "Several panels went by this ID", "tokyo · ", "lima · ")
	awaitText(t, hub, "/trace?q=B1&site=tokyo", "Panel on hold at tokyo", "LOT0")
	awaitText(t, hub, "/trace?q=R1", "tokyo · Reel R1", "lima · Reel R1")
	awaitText(t, hub, "/api/v1/panels/B1?site=lima", `"site":"lima"`, `"lot":"LOT1"`, `"namesakes":[]`)
	if body := hub.Do(plant.Viewer, http.MethodGet, "/trace?q=B1&site=lima", "").Body; strings.Contains(body, "on hold") {
		t.Error("Tokyo's hold is on Lima's panel")
	}
	if panels := apptest.Get[[]struct{ Site string }](hub, "/vendor-lots/LOT0/panels"); len(panels) != 1 || panels[0].Site != "tokyo" {
		t.Errorf("Tokyo's lot is on %v", panels)
	}
}

func TestAWallFollowsASiteAndSaysWhenItFallsSilent(t *testing.T) {
	c := startCompany(t)
	hub := c.hub()
	b := hub.BrowserAs(plant.Viewer, "/wall")
	b.WaitText("h1", "No site")
	site := c.site("north", "name = 'North'")
	site.SetUp()
	b.WaitText("#wall-rows", "Running") // it has reloaded itself for the new line
	site.Send("MCSTATECHANGE", "1|5|6")
	b.WaitText("h1", "Needs someone: North · SMT 1")
	b.Open("/lines/north~smt1")
	b.WaitLive()
	site.Send("MCALARMON", "1|8001|0")
	b.WaitText("#attention", "8001")
	site.Stop()
	b.WaitText("main", "No word from the site")
	b.Open("/wall")
	b.WaitText("h1", "No data: North")
}

func TestAReelThatOnlyTheRegisterHasMountedShowsItsQuarantine(t *testing.T) {
	c := startCompany(t)
	site, hub := c.site("north"), c.hub()
	site.SetUp()
	site.Register(`{"id":"R7","part":"R0603","quantity":9,"lot":"OLD","feeder":"F7"}`)
	site.Send("FEEDERSETUP", "1|PSU_TA|1~1|7|F7~")
	act(t, site.Server, http.MethodPatch, "/api/v1/reels/R7", `{"lot":"BAD"}`)
	act(t, site.Server, http.MethodPut, "/api/v1/vendor-lots/BAD/quarantine", `{"reason":"Damp"}`)
	for _, s := range []*apptest.Server{site.Server, hub} {
		awaitText(t, s, "/?site=north", "Slot 7 R0603: quarantined material is running (lot BAD, Damp)")
	}
}

func TestTheAlarmsOfOneSiteLeaveOutAnothersFlood(t *testing.T) {
	c := startCompany(t)
	north, south, hub := c.site("north"), c.site("south"), c.hub()
	south.Send("MCALARMON", "1|LONELY|0")
	for code := range plant.FloodCount + 1 {
		north.Send("MCALARMON", fmt.Sprintf("1|E%d|0", code))
	}
	awaitText(t, hub, "/alarms", "Alarm flood on north", "LONELY")
	awaitText(t, hub, "/alarms?site=north", "Alarm flood on north")
	if strings.Contains(hub.Do(plant.Viewer, http.MethodGet, "/alarms?site=south", "").Body, "Alarm flood") {
		t.Error("the north's flood is among the south's alarms")
	}
}

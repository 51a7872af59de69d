package hub_test

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"linewatch/internal/app/apptest"
	"linewatch/internal/broker"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/demo"
	"linewatch/internal/store"
)

func makePanel(site *apptest.Nexim, n int) {
	site.Send("PRODCOMPLETED", fmt.Sprintf("1|1|0|PSU_TA|%d|4|0", n))
	site.Send("PCBCHECKOUTII", fmt.Sprintf("1|PSU_TA|B%d|999999|0|1~1|1|1|5|C0402|REEL5|F5|0|1|C1~", n))
}

func activeCodes(s *apptest.Server) string {
	return fmt.Sprint(apptest.Get[[]struct{ Code string }](s, "/alarms?active=true"))
}

func TestASiteCutOffIsUnknownAndThenLosesNothing(t *testing.T) {
	c := startCompany(t)
	began, site, hub := time.Now(), c.site("north"), c.hub()
	site.SetUp()
	site.Send("MCALARMON", "1|8001|0")
	awaitEqual(t, hub, site.Server, "north", plant.Period{})
	awaitText(t, hub, "/api/v1/machines", `"connected":true,"state":"running"`)

	c.Close()
	for n := range 20 {
		makePanel(site, n)
	}
	awaitText(t, site.Server, "/system", "Uplink", "Down", "connection refused", "Oldest unsent")
	awaitText(t, site.Server, "/metrics", "linewatch_broker_up 0")
	awaitContact(t, hub, "north", plant.Silent)
	awaitText(t, hub, "/api/v1/machines", `"connected":false,"state":"unknown"`)
	awaitText(t, hub, "/api/v1/alarms", `"unconfirmed":true`)
	awaitText(t, hub, "/", "Silent", "No word from the site", "1 site unknown")
	awaitText(t, hub, "/trace?q=REEL5", "No check-out has the ID", "The latest check-outs of north may be missing")
	awaitText(t, hub, "/trace/export?q=REEL5", "The latest check-outs of north may be missing")
	plan := hub.Floor.Layout()[0]
	if r, known := must(hub.Floor.Report(t.Context(), plan, plant.Shift{Period: plant.Last(time.Hour)})), siteAt(hub, "north").Known; r.To.Sub(known) > time.Millisecond {
		t.Errorf("the hub has heard nothing since %v, and counts the line as running until %v", known, r.To)
	}
	if err := site.Store.Prune(t.Context(), plant.Retention{Traffic: 1, FineTrends: 1, Audit: 1}, time.Now()); err != nil {
		t.Fatal(err)
	}

	c.start()
	if kinds := awaitEqual(t, hub, site.Server, "north", plant.Period{From: began, To: time.Now()}); kinds["panel"] != 20 {
		t.Error(kinds)
	}
	awaitText(t, site.Server, "/system", "Connected", "0 events, 0.0 MB of 4.0 GB")
}

func TestABrokerThatHangsHoldsUpNoReplyNorAStop(t *testing.T) {
	t.Parallel()
	listener := linktest.Listen(t)
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			defer conn.Close()
			_, _ = io.WriteString(conn, "INFO {\"headers\":true,\"max_payload\":1048576}\r\nPONG\r\n") // and no more
		}
	}()
	site := apptest.StartNexim(t, "", fmt.Sprintf("store_timeout = '20s'\n[uplink]\nurl = 'nats://%s'\nsite = 'north'", listener.Addr()))
	site.SetUp()
	for n := range 200 {
		makePanel(site, n)
	}
	if status := must(site.Uplink.Status(t.Context())); site.Output("nxt.NXT1").Panels != 200 || status.Events() < 400 || status.Sent != 0 {
		t.Errorf("%+v", status)
	}
	awaitText(t, site.Server, "/system", "The broker does not answer in time")
}

func TestANewUplinkFirstSendsThePresent(t *testing.T) {
	c := startCompany(t)
	simulated := must(demo.Start(7, 1, linktest.Logger(t)))
	simulated.Close()
	site := apptest.Start(t, "#uplink\n"+simulated.Lines)
	if err := site.Replay(t.Context(), simulated.History(2*time.Hour).Links); err != nil {
		t.Fatal(err)
	}
	origin := plant.Origin{Machine: "NXT1", Module: "1"}
	record(t, site, plant.AlarmRaised{Origin: origin, Code: "77", Text: "Door open", Severity: plant.SeverityError},
		plant.Judged{Origin: origin, Verdicts: []plant.Verdict{{Place: plant.Place{Position: plant.Position{Stage: 1, Slot: 44}}, Finding: plant.FoundWrongPart, Reason: "Not this"}}})
	door := apptest.Get[[]struct{ ID int64 }](site, "/alarms?code=77")[0].ID
	act(t, site, http.MethodPut, fmt.Sprintf("/api/v1/alarms/%d/shelf", door), `{"minutes":5,"note":"Known"}`)
	act(t, site, http.MethodPut, "/api/v1/vendor-lots/L1/quarantine", `{"reason":"Damp"}`)
	must(0, site.Floor.KeepTallies(t.Context()))
	if backlog := must(site.Store.Backlog(t.Context())); backlog != (plant.Backlog{}) {
		t.Errorf("without an uplink there is %+v", backlog)
	}

	site.Reconfigure("#uplink", c.uplink("north"))
	hub := c.hub()
	awaitContact(t, hub, "north", plant.Current)
	present := func(s *apptest.Server, name string) (facts string) {
		for _, fact := range pictureOf(t.Context(), s, name, plant.Period{}) {
			if strings.HasPrefix(fact, "module") || strings.Contains(fact, "ClearedAt:0001") || strings.HasPrefix(fact, "lot") && strings.Contains(fact, " running ") {
				facts += fact + "\n"
			}
		}
		return facts
	}
	if want, got := present(site, ""), present(hub, "north"); !sameLines(want, got) || !strings.Contains(got, "Door open") || !strings.Contains(got, "\nlot ") {
		t.Errorf("the site has\n%s\nand the hub\n%s", want, got)
	}
	awaitText(t, hub, "/trace", "Lot quarantined at north", "Damp")
	awaitText(t, hub, "/lines/north~smt1/report", "The hub lacks some of this period")
	type job struct {
		Program string
		Ideal   float64 `json:"ideal_seconds"`
	}
	ideal := slices.MaxFunc(apptest.Get[[]job](site, "/lines/smt1/jobs"), func(a, b job) int { return cmp.Compare(a.Ideal, b.Ideal) })
	record(t, site, plant.PanelCompleted{Origin: plant.Origin{Machine: "NXT2", Module: "1"}, Panel: plant.Panel{Lane: plant.Lane{Number: 1, Program: ideal.Program}}})
	until(t, func() string {
		jobs := apptest.Get[[]job](hub, "/lines/north~smt1/jobs")
		return unless(ideal.Ideal > 0 && slices.Contains(jobs, ideal), "the site has %v, and the hub %v", ideal, jobs)
	})
	if first := c.messages()[0]; first.Subject != "linewatch.north._._._.SiteDescribed" {
		t.Errorf("the first is %s", first.Subject)
	}
	// What follows finds the same ground: the wrong reel's alarm ends with its feeder, on both.
	record(t, site, plant.FeederRemoved{Origin: origin, Position: plant.Position{Stage: 1, Slot: 44}})
	until(t, func() string {
		got := present(hub, "north")
		return unless(sameLines(present(site, ""), got) && !strings.Contains(got, "Not this"), "%s", got)
	})
}

func sameLines(a, b string) bool {
	for line := range strings.Lines(a) {
		if !strings.Contains(b, line) {
			return false
		}
	}
	return len(a) == len(b)
}

func TestPastItsRoomAnUplinkDropsTheOldestAndTheHubKnows(t *testing.T) {
	c := startCompany(t)
	site, hub := c.site("north", "backlog_mb = 1"), c.hub()
	site.SetUp()
	site.Send("MCALARMON", "1|8001|0")
	awaitEqual(t, hub, site.Server, "north", plant.Period{})
	c.Close()
	site.Send("MCALARMOFF", "1|8001|0")
	site.Send("MCALARMON", "1|8002|0")
	site.Send("MCSTATECHANGE", "1|5|6")
	for range 30 {
		var noise strings.Builder
		for range 4000 {
			noise.WriteString(rand.Text())
		}
		record(t, site.Server, plant.OperatorSaid{Origin: plant.Origin{Machine: "NXT1"}, Text: noise.String()})
	}
	awaitText(t, site.Server, "/system", "never left this site")
	awaitText(t, site.Server, "/api/v1/alarms?active=true", "UPLINK_BACKLOG")
	if status := must(site.Uplink.Status(t.Context())); status.Bytes > 1<<20 || status.Bytes < 1<<19 {
		t.Errorf("%+v", status)
	}

	c.start()
	awaitSent(t, site.Server)
	awaitText(t, hub, "/api/v1/machines", `"connected":true,"state":"stopped"`)
	until(t, func() string { return unless(activeCodes(hub) == "[{8002} {VERIFY}]", "%s", activeCodes(hub)) })
	if missed, dropped := siteAt(hub, "north").Missed, must(site.Uplink.Status(t.Context())).Dropped; missed != dropped {
		t.Errorf("the site has dropped %d, and the hub has missed %d", dropped, missed)
	}
}

func TestARestoredSiteIsHeardAgain(t *testing.T) {
	c := startCompany(t)
	site, hub := c.site("north"), c.hub()
	site.SetUp()
	backup := filepath.Join(t.TempDir(), "backup.db")
	if err := store.Backup(t.Context(), site.Dir, backup); err != nil {
		t.Fatal(err)
	}
	for n := range 20 {
		makePanel(site, n)
	}
	site.Send("MCALARMON", "1|8001|0")
	awaitEqual(t, hub, site.Server, "north", plant.Period{})
	site.Stop()
	must(store.Restore(t.Context(), site.Dir, backup))
	site.Restart("test")
	site.WaitLinks(true)
	site.Send("MCALARMON", "1|8002|0")
	makePanel(site, 99)
	until(t, func() string {
		active, panels := activeCodes(hub), hub.Output("north~nxt.NXT1").Panels
		return unless(active == "[{8002} {VERIFY}]" && panels == 21, "%v and %d panels", active, panels)
	})
	awaitContact(t, hub, "north", plant.Current)
}

func TestAStreamThatIsMadeAnewGetsThePresentAndCountsNothingTwice(t *testing.T) {
	c := startCompany(t)
	site, hub := c.site("north"), c.hub()
	site.SetUp()
	makePanel(site, 1)
	awaitEqual(t, hub, site.Server, "north", plant.Period{})
	awaitSent(t, site.Server)
	if err := c.client().DeleteStream(t.Context(), broker.Stream); err != nil {
		t.Fatal(err)
	}
	makePanel(site, 2)
	late := c.hub()
	if kinds := awaitEqual(t, hub, site.Server, "north", plant.Period{}); kinds["panel"] != 2 {
		t.Error(kinds)
	}
	awaitText(t, late, "/api/v1/machines", `"connected":true,"state":"running"`, `"program":"PSU_TA"`)
}

func TestATimeWithoutAnUplinkIsAHoleInTheHubsReports(t *testing.T) {
	c := startCompany(t)
	site, hub := c.site("north"), c.hub()
	awaitContact(t, hub, "north", plant.Current)
	incomplete := func(p plant.Period) bool {
		return must(hub.Floor.Report(t.Context(), hub.Floor.Layout()[0], plant.Shift{Period: p})).Incomplete
	}
	whole := plant.Period{From: time.Now()}
	site.SetUp()
	whole.To = time.Now().Truncate(time.Millisecond)
	site.Reconfigure(c.uplink("north"), "#uplink")
	site.WaitLinks(true)
	makePanel(site, 1)
	lost := plant.Last(time.Millisecond)
	site.Reconfigure("#uplink", c.uplink("north"))
	awaitText(t, hub, "/", "Current", "1 event missed or set aside")
	if incomplete(whole) || !incomplete(lost) {
		t.Errorf("before it %v, and in it %v", incomplete(whole), incomplete(lost))
	}
}

package hub_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"linewatch/internal/app/apptest"
	"linewatch/internal/broker"
	"linewatch/internal/journal"
	"linewatch/internal/plant"
)

func TestOtherSystemsGetEventsInOrderUnderTheNamesOfCFX(t *testing.T) {
	c := startCompany(t)
	site := c.site("north")
	site.SetUp()
	site.Send("MCSTATECHANGE", "1|3|5") // no news
	site.SendFrom("A.1 *", "MCALARMON", "1|8001|0")
	site.Send("PRODCOMPLETED", "1|1|0|PSU_TA|1|4|0")
	awaitSent(t, site.Server)
	var subjects []string
	for i, m := range c.messages() {
		var r journal.Record
		if err := json.Unmarshal(m.Data, &r); err != nil || r.Version != 1 || r.Site != "north" || r.Sequence != int64(i+1) {
			t.Fatalf("%v: %s", err, m.Data)
		}
		if slices.Contains([]string{"StationStateChanged", "FaultOccurred", "WorkCompleted", "MaterialsLoaded", "RecipeActivated"}, r.Type) && !strings.Contains(string(r.Data), "VERIFY") {
			subjects = append(subjects, strings.TrimPrefix(m.Subject, "linewatch.north.smt1.nxt."))
		}
	}
	if got := strings.Join(subjects, " "); got != "NXT1.RecipeActivated NXT1.MaterialsLoaded NXT1.StationStateChanged A~2E1~20~2A.FaultOccurred NXT1.WorkCompleted" {
		t.Error(got)
	}
}

func TestAnEventDeliveredTwiceCountsOnce(t *testing.T) {
	c := startCompany(t)
	site, hub := c.site("north"), c.hub()
	site.SetUp()
	for n := range 3 {
		makePanel(site, n)
		site.Send("MCALARMON", "1|8001|0")
		site.Send("MCALARMOFF", "1|8001|0")
	}
	site.Restart("test")
	site.WaitLinks(true)
	awaitSent(t, site.Server)
	js := c.client()
	for _, m := range c.messages() {
		must(js.Publish(t.Context(), m.Subject, m.Data))
	}
	makePanel(site, 3)
	if kinds, s := awaitEqual(t, hub, site.Server, "north", plant.Period{}), siteAt(hub, "north"); kinds["panel"] != 4 || s.SetAside+s.Missed != 0 {
		t.Errorf("%v %+v", kinds, s)
	}
}

func TestWhatCannotBeUsedIsSetAsideAndTheHubCarriesOn(t *testing.T) {
	c := startCompany(t)
	site, hub := c.site("north"), c.hub()
	site.SetUp()
	awaitSent(t, site.Server)
	messages, js := c.messages(), c.client()
	var last journal.Head
	if err := json.Unmarshal(messages[len(messages)-1].Data, &last); err != nil {
		t.Fatal(err)
	}
	event := func(version int, site, name, rest string) string {
		return fmt.Sprintf(`{"version":%d,"type":%q,"site":%q,"run":%q,"sequence":%d,"at":%q,%s}`, version, name, site, last.Run, last.Sequence+1, time.Now().Format(time.RFC3339), rest)
	}
	bad := []struct{ site, body, encoding, reason string }{
		{"north", "\xff\x00<script>", "", "It is not an event in JSON"},
		{"north", "", "", "unexpected end of JSON"},
		{"north", "{}", "", "It has no version"},
		{"north", "{}", "gzip", "It cannot be unpacked"},
		{"north", event(2, "north", "FaultOccurred", `"data":[]`), "", "It has version 2, and this release reads up to 1"},
		{"north", event(1, "north", "Teleported", `"data":{}`), "", "does not know the type"},
		{"north", event(1, "north", "StationStateChanged", `"link":"nxt","machine":"NXT1","module":"1","data":{"state":"dancing"}`), "", "is not one of"},
		{"south", event(1, "north", "FaultOccurred", `"link":"nxt","machine":"NXT1","data":{"code":"1"}`), "", "came on the subject of another"},
		{"west", event(1, "west", "WorkCompleted", `"link":"nxt","machine":"NXT1","data":{}`), "", "WorkCompleted cannot be applied"},
	}
	for _, b := range bad {
		must(js.PublishMsg(t.Context(), &nats.Msg{Subject: "linewatch." + b.site + ".x", Header: nats.Header{broker.EncodingHeader: {b.encoding}}, Data: []byte(b.body)}))
	}
	makePanel(site, 1)
	if kinds := awaitEqual(t, hub, site.Server, "north", plant.Period{}); kinds["panel"] != 1 {
		t.Error(kinds)
	}
	hub.Restart("test")
	for _, b := range bad {
		awaitText(t, hub, "/set-aside", b.reason)
	}
	awaitText(t, hub, "/set-aside", "&lt;script&gt;")
	awaitText(t, hub, "/system", fmt.Sprint(len(bad), " messages"))
	awaitText(t, hub, "/metrics", `linewatch_hub_set_aside_total{site="north"} 3`)
}

func TestTwoComputersUnderOneNameAreNotMixed(t *testing.T) {
	c := startCompany(t)
	first, hub := c.site("north"), c.hub()
	awaitContact(t, hub, "north", plant.Current)
	second := c.site("north")
	awaitSent(t, second.Server)
	first.Send("MCALARMON", "1|8001|0")
	second.Send("MCALARMON", "1|8002|0")
	awaitText(t, hub, "/set-aside", "Another computer has started to send under this site")
	awaitEqual(t, hub, second.Server, "north", plant.Period{})
}

func TestAnEventTooLargeForTheBrokerIsPackedOrElseItsPlaceIsKept(t *testing.T) {
	c := newCompany(t, 1, "", "max_payload: 8192")
	c.start()
	site, hub := c.site("north"), c.hub()
	checkOut := func(barcode string, n int) {
		var rows strings.Builder
		for i := range n {
			fmt.Fprintf(&rows, "%d|1|1|5|C0402|REEL5|F5|0|1|C%d~", i+1, i*7919)
		}
		site.Send("PCBCHECKOUTII", fmt.Sprintf("1|PSU_TA|%s|999999|0|%d~%s", barcode, n, &rows))
	}
	checkOut("LARGE", 500)
	awaitEqual(t, hub, site.Server, "north", plant.Period{})
	checkOut("HUGE", 5000)
	checkOut("NEXT", 1)
	awaitText(t, hub, "/api/v1/panels/NEXT", "C0402")
	awaitText(t, hub, "/set-aside", "the site left out a MaterialsInstalled")
	awaitText(t, hub, "/trace?q=REEL5", "were missed or set aside")
	if placements := len(apptest.Get[struct{ Placements []struct{} }](hub, "/panels/LARGE").Placements); placements != 500 {
		t.Error(placements)
	}
}

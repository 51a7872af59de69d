package hub_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"testing"
	"time"

	"linewatch/internal/app/apptest"
	"linewatch/internal/broker"
	"linewatch/internal/broker/brokertest"
	"linewatch/internal/journal"
	"linewatch/internal/plant"
	"linewatch/internal/sim/nexim"
)

// All sites have the same IDs for their line, link and machines, and two of them the same barcodes and reels too.
func TestThreeSitesSurviveTheLossOfANodeASiteAndTheHub(t *testing.T) {
	c := newCompany(t, 3, brokertest.SyncAlways, "")
	c.start()
	began, names := time.Now(), []string{"north", "south", "east"}
	var sites []*apptest.Nexim
	var lines []*nexim.Line
	for i, name := range names {
		site := c.site(name, "replicas = 3")
		sites, lines = append(sites, site), append(lines, site.RunLine(nexim.Options{Seed: uint64(1 + i/2), Speed: 60}, nil))
	}
	hub := c.hub()
	// produce has each site make two more panels, and raise an alarm that a supervisor acknowledges.
	round := 0
	produce := func(sites ...*apptest.Nexim) {
		t.Helper()
		round++
		var before []int
		for _, site := range sites {
			before = append(before, site.Output("nxt.NXT2").Panels)
			site.SendFrom("AUX", "MCALARMON", fmt.Sprintf("1|800%d|0", round))
			alarms := apptest.Get[[]struct{ ID int64 }](site.Server, "/alarms?machine=nxt.AUX")
			act(t, site.Server, http.MethodPost, "/api/v1/alarms/acknowledge", `{"ids":[%d],"note":"Round %d"}`, alarms[0].ID, round)
			site.SendFrom("AUX", "MCALARMOFF", fmt.Sprintf("1|800%d|0", round-1))
		}
		for i, site := range sites {
			until(t, func() string {
				return unless(site.Output("nxt.NXT2").Panels >= before[i]+2, "site %d makes no panels", i)
			})
		}
	}
	current := func() {
		t.Helper()
		for i, name := range names {
			reached := must(sites[i].Uplink.Status(t.Context())).Committed
			until(t, func() string {
				return unless(siteAt(hub, name).Applied >= reached, "%+v %+v", siteAt(hub, name), hub.Hub.Status())
			})
			awaitContact(t, hub, name, plant.Current)
		}
	}
	produce(sites...)
	current()

	until(t, func() string { return unless(c.Leader(broker.Stream) >= 0, "the stream has no leader") })
	c.Stop(c.Leader(broker.Stream))
	produce(sites...)
	current() // on two nodes
	c.start()

	sites[1].Stop()
	awaitContact(t, hub, "south", plant.Silent)
	awaitText(t, hub, "/api/v1/machines/south~nxt.NXT1", `"connected":false,"state":"unknown"`)
	produce(sites[0], sites[2])
	sites[1].Restart("test")
	sites[1].WaitLinks(true)
	produce(sites...)

	hub.Stop()
	produce(sites...)
	hub.Restart("test")
	produce(sites...)

	for _, line := range lines {
		line.Pause()
	}
	period, late := plant.Period{From: began, To: time.Now()}, c.hub()
	for i, name := range names {
		for _, h := range []*apptest.Server{hub, late} {
			kinds := awaitEqual(t, h, sites[i].Server, name, period)
			if s := siteAt(h, name); kinds["alarm"] < 5 || kinds["panel"] < 8 || kinds["vendor-lot"] == 0 || s.Missed+s.SetAside != 0 {
				t.Errorf("%s has %v and %+v", name, kinds, s)
			}
		}
	}
	if replicas := c.stream().CachedInfo().Config.Replicas; replicas != 3 {
		t.Errorf("the stream has %d replicas", replicas)
	}
	// Another system that takes each site's next number, and skips the rest, has them all.
	next := map[string]int64{}
	for _, m := range c.messages() {
		var head journal.Head
		if err := json.Unmarshal(m.Data, &head); err != nil {
			t.Fatal(err)
		} else if head.Sequence == next[head.Site]+1 {
			next[head.Site]++
		}
	}
	for i, name := range names {
		if sent := siteAt(hub, name).Applied; next[name] < sent || sent != must(sites[i].Uplink.Status(t.Context())).Committed {
			t.Errorf("%s: the stream has %d in order, and the hub %d", name, next[name], sent)
		}
	}
}

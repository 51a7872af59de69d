//go:build linux

package faults

import (
	"context"
	"flag"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"nhooyr.io/websocket"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link"
	"linewatch/internal/plant"
)

var soak = flag.Duration("soak", 0, "how long TestSoak runs; without it, it does not")

const (
	soakSamples = 90
	soakViewers = 8
	cutPeriod   = 3 * time.Second
	// wallCutPeriod leaves the page time to reconnect and be pushed to.
	wallCutPeriod = 15 * time.Second
)

var viewedPages = []string{
	"/", "/wall", "/lines/smt1", "/lines/smt2", "/lines/cards", "/lines/smt1/report", "/machines/nxt.NXT1", "/machines/oven.Oven",
	"/machines/bio.636-360", "/alarms", "/lots", "/commands", "/links", "/links/nxt",
}

// opaqueWire passes on whatever has come.
var opaqueWire = dialect{
	fromMachine: everything, fromHost: everything,
	message: func([]byte) message { return message{} },
	answer:  func([]byte) (string, bool) { return "", false },
}

func everything(data []byte, _ bool) (int, []byte, error) { return first(data, len(data)) }

func TestSoak(t *testing.T) {
	if *soak == 0 {
		t.Skip("needs -soak DURATION")
	}
	if deadline, ok := t.Deadline(); ok && time.Until(deadline) < *soak+patience {
		t.Fatal("the test would time out: add -timeout 0")
	}
	p := startPlant(t, setup{speed: 10, pause: time.Second})
	network := (&proxy{dialect: opaqueWire, ledger: newLedger(), machineDials: true}).start(t, p.address)
	wall := apptest.NewBrowser(t, "http://"+network.address())
	wall.Open("/wall?token=" + p.tokens[plant.Viewer])
	wall.Eval("window.soaking = true")

	ctx, cancel := context.WithCancel(t.Context())
	var churn sync.WaitGroup
	defer churn.Wait()
	defer cancel()
	var cuts, visits atomic.Int64
	churn.Go(func() {
		link.Every(ctx, cutPeriod, func() {
			p.anyProxy().inflict(cutToHost)
			cuts.Add(1)
		})
	})
	churn.Go(func() { link.Every(ctx, wallCutPeriod, network.dropAll) })
	for i := range uint64(soakViewers) {
		luck := rand.New(rand.NewPCG(*seed, i+1))
		churn.Go(func() {
			link.Every(ctx, time.Second, func() {
				if p.visit(ctx, luck) {
					visits.Add(1)
				}
			})
		})
	}

	var samples []sample
	for tick := time.Tick(*soak / soakSamples); len(samples) < soakSamples; {
		<-tick
		samples = append(samples, p.sample(wall))
	}
	cancel()
	churn.Wait()
	p.waitTraffic()
	if wall.WaitLive(); wall.Eval("window.soaking") != "true" {
		t.Error("the wall has reloaded, which would hide a leak")
	}
	messages := 0
	for _, l := range p.links() {
		messages += l.Received
	}
	t.Logf("%s: %d messages, %d links cut, %d viewers served, %d connections of the wall", *soak, messages, cuts.Load(), visits.Load(), network.served.Load())
	if visits.Load() == 0 {
		t.Error("no viewer was served")
	}
	compareThirds(t, samples)
}

// visit watches a page for a few seconds, and reports whether anything came. Half of the viewers leave without a goodbye.
func (p *testPlant) visit(ctx context.Context, luck *rand.Rand) (served bool) {
	page, stay, polite := viewedPages[luck.IntN(len(viewedPages))], time.Duration(1+luck.IntN(8))*time.Second, luck.IntN(2) == 0
	header := http.Header{"Authorization": {"Bearer " + p.tokens[plant.Viewer]}}
	conn, _, err := websocket.Dial(ctx, "ws://"+p.address+"/live"+page, &websocket.DialOptions{HTTPHeader: header}) //nolint:bodyclose // the library closes it
	if err != nil {
		return false // a machine has no page until it has reported
	}
	defer func() { _ = conn.CloseNow() }()
	conn.SetReadLimit(-1)
	defer time.AfterFunc(stay, func() {
		if polite {
			_ = conn.Close(websocket.StatusGoingAway, "")
		}
		_ = conn.CloseNow()
	}).Stop()
	for {
		if _, _, err := conn.Read(ctx); err != nil {
			return served
		}
		served = true
	}
}

//go:build linux

package faults

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"sync"
	"testing"
	"time"

	"linewatch/internal/sim/dbmatik"
	"linewatch/internal/sim/flexa"
	"linewatch/internal/sim/nexim"
	"linewatch/internal/sim/oven"
	"linewatch/internal/sim/tcmx"
)

var linkIDs = []string{"nxt", "monitor", "tcm", "oven", "bio"}

// setup says how a test's plant differs. The zero value is a busy plant whose host never runs out of patience.
type setup struct {
	speed        float64       // simulated seconds per second
	pause        time.Duration // between two commands, and between two scripted messages
	storeTimeout time.Duration
	recordTimer  time.Duration // after which the TCM-X discards a record
	ackTimeout   time.Duration // of the db-matik link
	silence      time.Duration // after which the host gives up a Nexim, Flexa or HSMS peer
}

// testPlant is the five simulators, their proxies and the host.
type testPlant struct {
	*host
	setup
	luck    *rand.Rand
	ledgers map[string]*ledger // by link
	proxies []*proxy

	nxt     *nexim.Server
	line    *nexim.Line
	monitor *flexa.Server
	tcm     *tcmx.Machine
	oven    *oven.Oven
	bio     *dbmatik.Line

	stopLoad func()
	// These two may be read after stopLoad.
	taken []string // markers of the commands that the API took
	said  []string // what the oven's operator wrote and had acknowledged
}

const configuration = `store_timeout = '%[1]s'
[[line]]
id = 'smt1'
link = [
  {id = 'nxt', protocol = 'nexim', address = %[5]q, silence_timeout = '%[3]s'},
  {id = 'oven', protocol = 'gem', address = %[6]q, profile = 'gp-oven', sample_period = '1s', t3 = '10m', t5 = '10ms', linktest = '%[4]s', t6 = '%[3]s'},
]
[[line]]
id = 'smt2'
link = [
  {id = 'monitor', protocol = 'flexa', address = %[7]q, probe_period = '%[4]s'},
  {id = 'tcm', protocol = 'tcmx', listen = %[8]q, checksum = 'complement'},
]
[[line]]
id = 'cards'
link = [{id = 'bio', protocol = 'dbmatik', address = %[9]q, listen = %[10]q, timeout = '%[2]s', watchdog = '1s'}]
`

// startPlant returns once every link carries traffic.
func startPlant(t *testing.T, s setup) *testPlant {
	s.speed, s.pause = cmp.Or(s.speed, 100), cmp.Or(s.pause, 20*time.Millisecond)
	p := &testPlant{setup: s, luck: rand.New(rand.NewPCG(*seed, 0)), ledgers: map[string]*ledger{}}
	for _, id := range linkIDs {
		p.ledgers[id] = newLedger()
	}
	via := func(link, name string, d dialect, machineDials bool, target string) string {
		added := (&proxy{dialect: d, name: name, ledger: p.ledgers[link], machineDials: machineDials}).start(t, target)
		p.proxies = append(p.proxies, added)
		return added.address()
	}
	keep := func(simulator io.Closer, err error) {
		check(t, err)
		t.Cleanup(func() { _ = simulator.Close() })
	}
	shortages, events := reserve(t), reserve(t)
	var err error
	p.line, err = nexim.NewLine(nexim.Options{Seed: *seed, Speed: s.speed, Zone: time.UTC})
	check(t, err)
	p.nxt, err = nexim.Listen("127.0.0.1:0", nil)
	keep(p.nxt, err)
	p.monitor, err = flexa.Start(flexa.Options{Seed: *seed, Speed: s.speed})
	keep(p.monitor, err)
	p.tcm, err = tcmx.Start(tcmx.Options{Dial: via("tcm", "tcm", tcmxWire, true, shortages), Timer: cmp.Or(s.recordTimer, patience)})
	keep(p.tcm, err)
	p.oven, err = oven.Start(oven.Options{Seed: *seed, Speed: 10 * s.speed, Operator: true, ReplyTimeout: patience})
	keep(p.oven, err)
	p.bio, err = dbmatik.Start(dbmatik.Options{
		Events: via("bio", "bio events", dbmatikWire, true, events), Seed: *seed, Speed: s.speed, Operator: true, Timeout: patience, Watchdog: time.Second,
	})
	keep(p.bio, err)

	silence := cmp.Or(s.silence, patience)
	p.host = newHost(t, fmt.Sprintf(configuration, cmp.Or(s.storeTimeout, 20*time.Second), cmp.Or(s.ackTimeout, time.Minute), silence, min(silence/2, time.Second*30),
		via("nxt", "nxt", neximWire, false, p.nxt.Addr()), via("oven", "oven", hsmsWire, false, p.oven.Addr()),
		via("monitor", "monitor", flexaWire, false, p.monitor.Addr()), shortages, via("bio", "bio commands", dbmatikWire, false, p.bio.Addr()), events))
	p.start()
	p.waitHealth(http.StatusOK)

	ctx, cancel := context.WithCancel(context.Background())
	var load sync.WaitGroup
	for _, run := range []func(context.Context){p.runLine, p.keepAlive, p.runShort, p.chat, p.order} {
		load.Go(func() { run(ctx) })
	}
	p.stopLoad = func() {
		cancel()
		load.Wait()
	}
	t.Cleanup(func() {
		p.oven.Drop() // or its operator would wait for an answer
		p.stopLoad()
	})
	p.waitTraffic()
	return p
}

// waitTraffic waits until each link has had another message acknowledged, and Flexa has sent another.
func (p *testPlant) waitTraffic() {
	p.t.Helper()
	before := p.totals()
	for id, l := range p.ledgers {
		eventually(p.t, "traffic on "+id, func() bool {
			now := l.total()
			return now.acknowledged > before[id].acknowledged || id == "monitor" && now.sent > before[id].sent
		})
	}
	for _, via := range p.proxies {
		eventually(p.t, "a connection on "+via.name, func() bool { return via.latest.Load() != nil })
	}
}

func (p *testPlant) totals() map[string]totals {
	all := map[string]totals{}
	for id, l := range p.ledgers {
		all[id] = l.total()
	}
	return all
}

func (p *testPlant) anyProxy() *proxy { return p.proxies[p.luck.IntN(len(p.proxies))] }

// upTo returns a random time below limit.
func (p *testPlant) upTo(limit time.Duration) time.Duration {
	return time.Duration(p.luck.Int64N(int64(limit)))
}

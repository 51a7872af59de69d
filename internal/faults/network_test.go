//go:build linux

package faults

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestConnectionsCutInMidFrame(t *testing.T) {
	t.Parallel()
	p := startPlant(t, setup{silence: 4 * time.Second}) // for Flexa's probes, which are all that its host sends
	for _, fault := range []int32{cutToHost, cutToMachine} {
		p.waitReplaced(p.inflictOnAll(fault))
	}
	p.audit(nothingLost)
}

func TestHalfOpenPeers(t *testing.T) {
	t.Parallel()
	p := startPlant(t, setup{silence: 2 * time.Second, ackTimeout: 2 * time.Second})
	struck := p.inflictOnAll(halfOpen)
	p.waitReplaced(struck)
	for _, c := range struck {
		// The TCM-X has no keep-alive. Only TCP's would end it, and the proxy's kernel answers those.
		if c.name != "tcm" {
			c.waitEnd(t)
		}
	}
	p.audit(nothingLost)
}

// Each of these is answered, and the long ones are echoed, so that the host's writes soon block.
var fillers = map[string]func(n int) []byte{
	"nxt": func(n int) []byte {
		text := fmt.Sprintf("\x02KEEPALIVE\t%s%d\x03", strings.Repeat("9", 1<<16), n)
		return append(binary.BigEndian.AppendUint32(nil, uint32(len(text))), text...)
	},
	"oven": func(int) []byte { // link tests
		return bytes.Repeat([]byte{0, 0, 0, 10, 0xFF, 0xFF, 0, 0, 0, 5, 0, 0, 0, 1}, 1000)
	},
	"bio events": func(n int) []byte {
		return fmt.Appendf(nil, `<Evt ID="Filler" EquipID="636-360" EvtSeqID="%s%d"></Evt>`+"\n", strings.Repeat("9", 1<<16), n)
	},
}

func TestPeersThatNeverRead(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		setup
		deaf, bystander string
	}{
		"placers and oven": {setup{}, "nxt, oven, monitor, tcm", "bio"},
		"assembly line":    {setup{ackTimeout: 2 * time.Second}, "bio events, bio commands", "nxt"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.speed = 20 // it mostly waits
			p := startPlant(t, c.setup)
			var struck []*connection
			for _, via := range p.proxies {
				if strings.Contains(c.deaf, via.name) {
					struck = append(struck, via.stopReading())
				}
			}
			p.waitWatchdogs(c.bystander)
			for _, conn := range struck {
				if fillers[conn.name] != nil {
					conn.waitEnd(t)
				}
			}
			for _, conn := range struck {
				conn.end() // the others are sent too little to fill a buffer
			}
			p.waitReplaced(struck)
			if halts := p.bio.Halts(); c.bystander == "bio" && halts > 0 {
				t.Errorf("the assembly line halted %d times for another link's fault", halts)
			}
			p.audit(nothingLost)
		})
	}
}

// stopReading also keeps asking, if there is a filler, until the host hangs up.
func (p *proxy) stopReading() *connection {
	c := p.inflict(deaf)
	if !p.machineDials {
		_ = c.machine.Close() // or the simulator would blame the host
	}
	if filler := fillers[p.name]; filler != nil {
		go func() {
			defer c.end()
			for n := 0; c.pass(filler(n)) == nil; n++ {
				time.Sleep(10 * time.Millisecond)
			}
		}()
	}
	return c
}

func (p *testPlant) inflictOnAll(fault int32) (struck []*connection) {
	for _, via := range p.proxies {
		struck = append(struck, via.inflict(fault))
	}
	return struck
}

func (p *testPlant) waitReplaced(struck []*connection) {
	p.t.Helper()
	for _, c := range struck {
		eventually(p.t, "a new connection on "+c.name, func() bool {
			next := c.latest.Load()
			return next != c && next.passed.Load() > 0
		})
	}
	p.waitTraffic()
}

func (c *connection) waitEnd(t *testing.T) {
	t.Helper()
	eventually(t, "the host to hang up on "+c.name, func() bool { return c.ended.Err() != nil })
}

func (p *testPlant) waitWatchdogs(link string) {
	p.t.Helper()
	l := p.ledgers[link]
	before := l.total().watchdogs
	eventually(p.t, "answers to the watchdogs of "+link, func() bool { return l.total().watchdogs >= before+2 })
}

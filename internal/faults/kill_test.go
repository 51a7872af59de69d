//go:build linux

package faults

import (
	"flag"
	"net/http"
	"testing"
	"time"
)

var kills = flag.Int("kills", 8, "how often TestKills kills the host under load")

func TestKills(t *testing.T) {
	t.Parallel()
	p := startPlant(t, setup{})
	early := 0
	for range *kills {
		if p.luck.IntN(3) == 0 {
			p.anyProxy().inflict(cutToHost + p.luck.Int32N(2))
		}
		time.Sleep(p.upTo(600 * time.Millisecond))
		p.kill()
		if p.luck.IntN(4) == 0 { // once more, while it recovers
			p.start()
			time.Sleep(p.upTo(80 * time.Millisecond))
			p.kill()
			early++
		}
		p.start()
		p.waitHealth(http.StatusOK)
		p.waitTraffic()
	}
	t.Logf("seed %d: %d kills under load, and %d more during a start", *seed, *kills, early)
	p.audit(nothingLost)
}

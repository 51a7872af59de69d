package nexim

import (
	"strconv"
	"strings"
	"time"
)

var benchStart = time.Date(2026, 1, 5, 6, 0, 0, 0, time.UTC)

// A bench drives a model on its virtual clock, as a host that wants every event.
type bench struct {
	*model
	judge func(heard) verdict
	log   []heard
}

type heard struct {
	at            time.Duration
	name, machine string
	body          string // after MachineName
}

func newBench(o Options) *bench {
	b := &bench{judge: func(h heard) verdict { return verdict{acknowledged: h.name} }}
	b.model = newModel(o.withDefaults(), func() time.Time { return benchStart.Add(b.now) })
	return b
}

// run lets d pass and returns what was heard in that time.
func (b *bench) run(d time.Duration) []heard {
	newest := selection{"": true, completedII: true, checkOutIII: true}
	from, until := len(b.log), b.now+d
	for b.next() <= until {
		for _, e := range b.step() {
			form, _ := newest.form(e.name)
			h := heard{b.now, form, e.machine.Name, e.body(form)}
			b.log = append(b.log, h)
			b.resolve(e, b.judge(h))
		}
	}
	b.now = until
	return b.log[from:]
}

// states returns the line's module states in the direction of flow.
func (b *bench) states() string {
	var states []string
	for _, mod := range b.modules {
		states = append(states, itoa(mod.state))
	}
	return strings.Join(states, " ")
}

// calm returns a default line a few seconds into its first panel, with no random
// stop to come and with reels that last.
func calm() *bench {
	b := newBench(Options{Seed: 1})
	for _, mod := range b.modules {
		for _, f := range mod.feeders {
			f.reel.quantity = 5000
		}
	}
	b.run(0)
	b.agenda[len(b.agenda)-1].at = 24 * time.Hour
	b.run(5 * time.Second)
	return b
}

// only returns the bodies of the events with one of the names.
func only(log []heard, names ...string) []string {
	var bodies []string
	for _, h := range log {
		for _, name := range names {
			if h.name == name {
				bodies = append(bodies, h.body)
			}
		}
	}
	return bodies
}

func number(text string) int {
	n, err := strconv.Atoi(text)
	if err != nil {
		panic(err)
	}
	return n
}

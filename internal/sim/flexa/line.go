package flexa

import (
	"math/rand/v2"
	"slices"
	"time"
)

const (
	lineName    = "SMT2"
	chipShooter = "CP6A"
	nxt         = "NXT3"

	modules        = 3
	boardsPerPanel = 4
	panelsPerJob   = 60
)

var (
	nicknames = []string{chipShooter, nxt}
	recipes   = []string{"PSU-240_TOP", "CTRL-88_TOP", "LED-12_BOT"}
)

type total struct{ panels, boards, picks int }

type panel struct {
	number  int
	recipe  string
	pass    bool
	skipped int
	entered int // the second it entered its present machine
}

func (p *panel) boards() int { return boardsPerPanel - p.skipped }

// line is the shop floor. It knows no socket and moves one second at a time.
type line struct {
	random    *rand.Rand
	stations  []*station // in flow order
	limit     int
	fed       int
	second    int
	now       time.Time // stamps are wall time, so a fast line reports no future
	nxtStatus int
	totals    map[string]total
	events    []event

	historic bool // it runs in the past
	end      int  // the last second of a history
}

func newLine(seed uint64, limit int) *line {
	l := &line{random: rand.New(rand.NewPCG(seed, 53341)), limit: limit, totals: map[string]total{}}
	for module := range modules + 1 {
		l.stations = append(l.stations, newStation(l, module))
	}
	return l
}

// step runs downstream first, so that a place is free before it is asked for.
func (l *line) step(now time.Time) []event {
	l.now, l.events = now, nil
	if l.second == 0 {
		l.powerOn()
	}
	l.second++
	for i, s := range slices.Backward(l.stations) {
		s.work()
		if s.last() && !s.vme() && s.finished {
			s.release()
		}
		if s.panel == nil {
			s.load(l.supply(i))
		}
	}
	for _, s := range l.stations {
		s.reportFlow()
	}
	l.reportNXT()
	return l.events
}

// powerOn puts a panel in every station, so that output shows at once.
func (l *line) powerOn() {
	for _, s := range l.stations {
		if s.first() {
			s.byMachine("MCON", operator)
		}
		s.byModule("MCON", noLane, operator)
		s.changeRecipe(recipes[0])
		for _, f := range s.feeders {
			s.reportFeeder(f, feederIn)
		}
	}
	for _, s := range slices.Backward(l.stations) {
		s.load(l.feed())
	}
}

func (l *line) supply(station int) *panel {
	if station == 0 {
		return l.feed()
	}
	if before := l.stations[station-1]; before.finished {
		return before.release()
	}
	return nil
}

func (l *line) feed() *panel {
	if l.exhausted() {
		return nil
	}
	p := &panel{number: l.fed + 1, recipe: recipes[l.fed/panelsPerJob%len(recipes)]}
	if l.endsWithin(lastJobLead) {
		p.recipe = recipes[0]
	}
	l.fed++
	p.pass = l.warm(p) && l.oneIn(25)
	if l.oneIn(30) {
		p.skipped = 1
	}
	return p
}

// warm is false for the panels the line starts with, which meet no trouble.
func (l *line) warm(p *panel) bool { return p.number > len(l.stations) }

func (l *line) exhausted() bool { return l.limit > 0 && l.fed >= l.limit }

func (l *line) done() bool {
	return l.exhausted() && !slices.ContainsFunc(l.stations, func(s *station) bool { return s.panel != nil })
}

func (l *line) oneIn(n int) bool { return l.random.IntN(n) == 0 }

func (l *line) between(low, high int) int { return low + l.random.IntN(high-low+1) }

func (l *line) add(machine string, more total) {
	t := l.totals[machine]
	l.totals[machine] = total{t.panels + more.panels, t.boards + more.boards, t.picks + more.picks}
}

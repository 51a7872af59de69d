package flexa

// station holds one panel at a time: the CP643, or one module of the NXT.
type station struct {
	line    *line
	machine string
	module  int // 0 on the CP643
	recipe  string
	feeders []*feeder

	status int
	code   string

	panel     *panel
	began     int // the second work on the panel began
	remaining int // seconds of work
	finished  bool
	ended     int // the second the last panel was finished

	held   int    // seconds until a stop ends
	resume func() // what ends it

	low      *feeder // warned of, not yet empty
	lowUntil int     // the number of the panel that empties it
	refilled *feeder // during this panel
}

func newStation(l *line, module int) *station {
	s := &station{line: l, machine: nxt, module: module, code: noError, feeders: newFeeders(module)}
	if s.vme() {
		s.machine = chipShooter
	}
	return s
}

func (s *station) vme() bool   { return s.module == 0 }
func (s *station) first() bool { return s.module <= 1 }
func (s *station) last() bool  { return s.vme() || s.module == modules }

func (s *station) load(p *panel) {
	if p == nil {
		return
	}
	s.panel = p
	if p.recipe == s.recipe {
		s.begin()
		return
	}
	s.setStatus(changeOver, noError)
	s.hold(s.line.between(40, 60), func() {
		s.changeRecipe(p.recipe)
		s.begin()
	})
}

func (s *station) release() *panel {
	p := s.panel
	s.panel, s.finished = nil, false
	return p
}

func (s *station) changeRecipe(recipe string) {
	s.recipe = recipe
	if s.first() {
		s.byMachine("RECIPECHG", recipe, operator, s.conveyor())
	}
	s.byModule("RECIPECHG", lane1, recipe, operator, s.conveyor(), "0")
}

func (s *station) begin() {
	s.setStatus(running, noError)
	s.began, s.remaining = s.line.second, s.line.between(18, 22)
	if s.first() {
		s.panel.entered = s.began
		s.byMachine("PRODSTART", s.production()...)
	}
	s.byModule("PRODSTART", lane1, s.production()...)
	if !s.panel.pass {
		return
	}
	s.remaining = 4
	if s.first() {
		s.byMachine("PASSMODE", s.counting()...)
	}
	s.byModule("PASSMODE", lane1, s.counting()...)
}

func (s *station) hold(seconds int, resume func()) { s.held, s.resume = seconds, resume }

func (s *station) work() {
	const midway = 10 // seconds left; a pass-mode panel never has so many
	switch {
	case s.held > 0:
		if s.held--; s.held == 0 {
			s.resume()
		}
	case s.remaining > 0:
		s.remaining--
		if s.remaining == 0 {
			s.finish()
		} else if s.remaining == midway && s.line.warm(s.panel) {
			s.meetTrouble()
		}
	}
}

func (s *station) finish() {
	p := s.panel
	s.finished, s.ended = true, s.line.second
	if s.line.historic {
		s.reportRefill()
	} else if !p.pass {
		s.reportPlacing()
	}
	if took := s.line.second - p.entered; s.vme() {
		s.byMachine("PRODEND", s.production(numbers(took))...)
	} else if s.last() {
		s.byMachine("PRODEND", s.production(numbers(took, took*1000))...)
	}
	took := s.line.second - s.began
	s.byModule("PRODEND", lane1, s.production(numbers(took, took*1000))...)
	if p.pass {
		return
	}
	count := s.counting(numbers(p.skipped, p.boards()))
	if s.last() {
		s.byMachine("BOARDCOUNT", count...)
		s.line.add(s.machine, total{panels: 1, boards: p.boards()})
	}
	if s.last() || !s.line.historic {
		s.byModule("BOARDCOUNT", lane1, count...)
	}
}

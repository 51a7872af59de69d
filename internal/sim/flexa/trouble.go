package flexa

// The manual lists no codes; these only have the shape of real ones.
var alarmCodes = []string{"80000D01", "8000A204", "80001C3F", "8000710B"}

const partsOutCode = "80000E10"

func (s *station) meetTrouble() {
	l := s.line
	switch {
	case s.low != nil && s.panel.number >= s.lowUntil && !l.endsWithin(quietEnd):
		s.runOut(s.low)
		s.low = nil
	case l.spared():
	case l.oneIn(60):
		s.raiseAlarm(l.alarmCode())
	case s.low == nil && l.oneIn(50):
		f := s.feeders[l.random.IntN(len(s.feeders))]
		s.low, s.lowUntil = f, s.panel.number+l.between(3, 6)
		s.byMachine("PARTSOUTWARNING", s.shortage(s.machinePosition(f), f)...)
		s.byModule("PARTSOUTWARNING", noLane, s.shortage(modulePosition(f), f)...)
	}
}

func (s *station) shortage(position string, f *feeder) []string {
	const tape = "0"
	return []string{s.recipe, operator, position, tape, f.part}
}

func (s *station) raiseAlarm(code string) {
	s.pause(errorStop, code)
	s.both("ALARMSET", noLane, s.change(running, errorStop, code)...)
	s.hold(s.line.repairTime(), func() {
		s.both("ALARMCLEAR", noLane, s.change(errorStop, running, code)...)
		s.restart()
	})
}

func (s *station) runOut(f *feeder) {
	if s.vme() {
		s.byMachine("PARTSOUTERROR", s.shortage(s.machinePosition(f), f)...)
		s.pause(waitPart, noError)
	} else {
		fields := func(position string) []string {
			const avl, board = " ", "1"
			return []string{s.productID(), s.conveyor(), operator, position, avl, f.part, f.part, f.unit, f.serial, board, f.reference}
		}
		s.byMachine("PARTSOUTERROR2", fields(s.machinePosition(f))...)
		s.byModule("PARTSOUTERROR2", lane1, fields(modulePosition(f))...)
		s.pause(errorStop, partsOutCode)
	}
	s.hold(s.line.between(30, 75), func() {
		s.reportFeeder(f, feederOut)
		s.reportFeeder(f, feederIn)
		s.refilled = f
		s.restart()
	})
}

func (s *station) pause(status int, code string) {
	s.both("PRODPAUSE", lane1, s.production()...)
	s.setStatus(status, code)
}

func (s *station) restart() {
	s.both("PRODRESTART", lane1, s.production()...)
	s.setStatus(running, noError)
}

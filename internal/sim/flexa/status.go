package flexa

import "slices"

const (
	running      = 3
	errorStop    = 5
	waitPrevious = 11
	waitNext     = 12
	waitPart     = 15 // on a VME machine; an NXT means Wait Setup by it
	changeOver   = 101

	noError = "0"
)

// severity ends with the worst. A machine runs while any of its modules does,
// unless another is stopped.
var severity = []int{waitPrevious, waitNext, running, changeOver, errorStop}

func (s *station) change(from, to int, code string) []string {
	return []string{numbers(from, to), s.recipe, operator, code}
}

func (s *station) setStatus(status int, code string) {
	if status == s.status {
		return
	}
	fields := s.change(s.status, status, code)
	s.status, s.code = status, code
	if s.vme() {
		s.byMachine("MCSTATUS", fields...)
	}
	s.byModule("MCSTATUS", noLane, fields...)
}

func (s *station) reportFlow() {
	if s.line.historic && s.line.second < s.ended+patience {
		return
	}
	if s.panel == nil {
		s.setStatus(waitPrevious, noError)
	} else if s.finished {
		s.setStatus(waitNext, noError)
	}
}

func (l *line) reportNXT() {
	worst := slices.MaxFunc(l.stations[1:], func(a, b *station) int {
		return slices.Index(severity, a.status) - slices.Index(severity, b.status)
	})
	if worst.status != l.nxtStatus {
		const side = "0"
		worst.byMachine("MCSTATUS", append(worst.change(l.nxtStatus, worst.status, worst.code), side)...)
		l.nxtStatus = worst.status
	}
}

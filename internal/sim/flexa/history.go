package flexa

import (
	"cmp"
	"time"
)

// In simulated seconds.
const (
	// lastJobLead makes a history end on the recipe that a Server starts with.
	lastJobLead = 30 * 60
	// quietEnd leaves a host the time to let a warning lapse.
	quietEnd    = 7 * 60
	longestStop = 14 * 60
	// patience spares a history the short waits that a balanced line has on every panel.
	patience = 4
)

// Counts is what a line has done in a history.
type Counts struct {
	Panels map[string]int // by machine, as Server.Output counts them
	Alarms int            // without shortages
}

// History runs a line from one time to another without waiting, and gives emit each message without its frame,
// until it returns false. The NXT reports only by module, picks are left out, and no alarm outlasts it.
func History(o Options, from, to time.Time, emit func(at time.Time, raw []byte) bool) (Counts, error) {
	speed := cmp.Or(o.Speed, 1)
	if err := checkSpeed(speed); err != nil {
		return Counts{}, err
	}
	l := newLine(o.Seed, o.Panels)
	l.historic, l.end = true, int(to.Sub(from).Seconds()*speed)
	counts := Counts{Panels: map[string]int{}}
	for going := emit(from, []byte(machineList())); going && l.second < l.end; {
		at := from.Add(time.Duration(float64(l.second) * float64(time.Second) / speed))
		for _, e := range l.step(at) {
			if going = going && emit(at, []byte(e.text)); e.name == "ALARMSET" {
				counts.Alarms++
			}
		}
	}
	for machine, t := range l.totals {
		counts.Panels[machine] = t.panels
	}
	return counts, nil
}

// endsWithin is never true of a line that runs in the present.
func (l *line) endsWithin(seconds int) bool { return l.historic && l.second+seconds >= l.end }

// spared gives a history less trouble than a visitor is shown.
func (l *line) spared() bool { return l.historic && (l.endsWithin(quietEnd) || !l.oneIn(5)) }

// alarmCode makes the first codes the commonest in a history.
func (l *line) alarmCode() string {
	i := l.random.IntN(len(alarmCodes))
	if l.historic {
		i = min(i, l.random.IntN(len(alarmCodes)))
	}
	return alarmCodes[i]
}

// repairTime is in seconds. In a history, some alarms need a technician.
func (l *line) repairTime() int {
	if l.historic && !l.endsWithin(longestStop+1) && l.oneIn(5) {
		return l.between(4*60, longestStop)
	}
	return l.between(20, 90)
}

// reportRefill is all that a history tells of picks: on the CP643 nothing else shows that a shortage is over.
func (s *station) reportRefill() {
	if f := s.refilled; f != nil && s.vme() {
		s.reportCount(f, f.perBoard*s.panel.boards(), 0)
	}
	s.refilled = nil
}

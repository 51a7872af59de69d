package shift

import (
	"cmp"
	"slices"
	"time"

	"linewatch/internal/plant"
)

// Loss is what some stops cost in a period.
type Loss struct {
	Name       string
	Count      int           // that began in the period
	Lost       time.Duration // planned time; where stops overlap it goes to the one that began first
	MTBF, MTTR time.Duration // running time, and their own time, over Count; 0 without one
	own        time.Duration
}

// CostedStop is a stop with the planned time that it took of the period.
type CostedStop struct {
	plant.Stop
	Length time.Duration
}

// Losses is the stops of a line in a period.
type Losses struct {
	Total  Loss   // overlapping stops are one
	Causes []Loss // the costliest first
	Stops  []CostedStop
}

// Title is what a stop goes by: a supervisor's reason, or else the machine's.
func Title(s plant.Stop) string {
	unnamed := "Stopped, without an alarm"
	if s.State == plant.WaitingParts {
		unnamed = "Out of parts"
	}
	return cmp.Or(s.Reason, s.Cause, unnamed)
}

// Cost weighs stops by the planned time of p that they took.
func Cost(stops []plant.Stop, p plant.Period, planned []plant.Period, running time.Duration) (l Losses) {
	slices.SortStableFunc(stops, func(a, b plant.Stop) int { return a.From.Compare(b.From) })
	index := map[string]int{}
	var covered time.Time // the line is stopped up to here
	for _, s := range stops {
		span := plant.Period{From: s.From, To: cmp.Or(s.To, p.To)}
		own, lost := Overlap(span.Within(p), planned), Overlap(span.Within(p).Within(plant.Period{From: covered, To: p.To}), planned)
		first := !s.From.Before(covered)
		if span.To.After(covered) {
			covered = span.To
		}
		if own == 0 {
			continue
		}
		i, known := index[Title(s)]
		if !known {
			i, index[Title(s)], l.Causes = len(l.Causes), len(l.Causes), append(l.Causes, Loss{Name: Title(s)})
		}
		cause := &l.Causes[i]
		cause.Lost, cause.own, l.Total.Lost, l.Stops = cause.Lost+lost, cause.own+own, l.Total.Lost+lost, append(l.Stops, CostedStop{s, own})
		if !s.From.Before(p.From) && !s.Resumed {
			if cause.Count++; first {
				l.Total.Count++
			}
		}
	}
	l.Total.own = l.Total.Lost
	l.Total.average(running)
	for i := range l.Causes {
		l.Causes[i].average(running)
	}
	slices.SortStableFunc(l.Causes, func(a, b Loss) int { return cmp.Compare(b.Lost, a.Lost) })
	return l
}

func (l *Loss) average(running time.Duration) {
	if n := time.Duration(l.Count); n > 0 {
		l.MTBF, l.MTTR = running/n, l.own/n
	}
}

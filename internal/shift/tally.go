package shift

import (
	"slices"
	"time"

	"linewatch/internal/plant"
)

// sustained is how many cycles in a row make a pace: a buffer that empties is faster for a few.
const sustained = 10

// quickest is below any machine's cycle, and above the time between two messages that have piled up.
const quickest = 20 * time.Millisecond

// Work is one panel that a module, or one item that a machine, has finished.
type Work struct {
	Program            string
	Started, Completed time.Time // Started is zero if it was not reported
}

// TallyModule sums up a module's spans, which cover p, and its work in order. The work may begin earlier, for the sake of its paces.
func TallyModule(id string, p plant.Period, planned []plant.Period, spans []plant.Span, work []Work) plant.ModuleTally {
	t := plant.ModuleTally{ID: id}
	minutes := make([]plant.StateTimes, (p.Length()+time.Minute-1)/time.Minute)
	for _, s := range spans {
		span := plant.Period{From: s.From, To: s.To}
		inPlan := Overlap(span, planned)
		*t.Planned.Of(s.State) += inPlan
		*t.Unplanned.Of(s.State) += span.Length() - inPlan
		for from, to := s.From.Sub(p.From), s.To.Sub(p.From); from < to; {
			end := min(to, (from/time.Minute+1)*time.Minute)
			*minutes[from/time.Minute].Of(s.State) += end - from
			from = end
		}
	}
	for _, m := range minutes {
		t.Strip = append(t.Strip, plant.States[slices.Index(m[:], slices.Max(m[:]))])
	}
	var cycles []time.Duration
	for _, w := range work {
		if !w.Started.IsZero() && !w.Completed.Before(p.From) {
			cycles = append(cycles, max(w.Completed.Sub(w.Started), 0))
		}
	}
	if t.Cycles = len(cycles); t.Cycles > 0 {
		slices.Sort(cycles)
		t.Cycle = cycles[(t.Cycles-1)/2]
	}
	return t
}

// Paces finds each job's best run in a module's work. A run lasts at least atLeast, for work that is reported in bunches.
func Paces(module string, work []Work, atLeast time.Duration) (best []plant.Pace) {
	for first, last := 0, sustained; last < len(work); first++ {
		for last = max(last, first+sustained); last < len(work) && work[last].Completed.Sub(work[first].Completed) < atLeast; {
			last++
		}
		if last >= len(work) {
			break
		}
		run := work[first : last+1]
		pace := plant.Pace{
			Program: work[last].Program, Module: module, Best: work[last].Completed.Sub(work[first].Completed) / time.Duration(last-first),
			Mixed: slices.ContainsFunc(run, func(w Work) bool { return w.Program != work[last].Program }),
		}
		if pace.Best >= quickest && (atLeast > 0 || even(run, pace.Best)) {
			best = keepBest(best, pace)
		}
	}
	return best
}

// even is false where reports have piled up, and then come at once. It looks at pairs, as two lanes may finish together.
func even(run []Work, mean time.Duration) bool {
	for i := 2; i < len(run); i++ {
		if run[i].Completed.Sub(run[i-2].Completed) < mean {
			return false
		}
	}
	return true
}

func keepBest(best []plant.Pace, p plant.Pace) []plant.Pace {
	i := slices.IndexFunc(best, func(o plant.Pace) bool { return o.Program == p.Program && o.Module == p.Module && o.Mixed == p.Mixed })
	if i < 0 {
		return append(best, p)
	}
	best[i].Best = min(best[i].Best, p.Best)
	return best
}

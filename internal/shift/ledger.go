package shift

import (
	"slices"
	"time"

	"linewatch/internal/plant"
)

// Detailed is the longest period that is shown by the hour, with a timeline. A longer one goes by the day.
const Detailed = 49 * time.Hour

// Ledger sums up one machine's tallies over a period.
type Ledger struct {
	Machine plant.Machine
	Items   bool // its output is items, not panels
	Counts  bool // it has ever reported output
	Paces   []plant.Pace
	Before  string // the job of its last output before the period

	zone     *time.Location
	period   plant.Period
	detailed bool
	bins     []bin
	modules  map[string]*moduleSum
}

type moduleSum struct {
	planned, unplanned plant.StateTimes
	cycles             int
	cycleSum           time.Duration
	band               []plant.Span
}

// known is its time with data.
func (sum *moduleSum) known() time.Duration {
	b := bucketsOf(&sum.planned, &sum.unplanned)
	return b.Busy() + b[NonScheduled]
}

func (l *Ledger) known() (longest time.Duration) {
	for _, sum := range l.modules {
		longest = max(longest, sum.known())
	}
	return longest
}

func (l *Ledger) made() bool {
	return slices.ContainsFunc(l.bins, func(b bin) bool { return len(b.jobs) > 0 })
}

// CounterOf picks where a line's output is counted: at the machine that is configured, or else at the last that
// reports output and has data in the period. So a machine that is added or taken away leaves other periods alone.
func CounterOf(line plant.LinePlan, ledgers []*Ledger) (counter *Ledger) {
	rank := func(l *Ledger) time.Duration {
		return 2*flag(line.CountsAt(l.Machine)) + flag(l.known() > 0 || l.made())
	}
	for _, l := range ledgers {
		if l.Counts && (counter == nil || rank(l) >= rank(counter)) {
			counter = l
		}
	}
	return counter
}

// bin is an hour or a day.
type bin struct {
	plant.Period
	jobs []plant.JobOutput
	busy map[string]time.Duration // planned busy time, by module
}

// NewLedger returns an empty ledger.
func NewLedger(m plant.Machine, p plant.Period, zone *time.Location) *Ledger {
	return &Ledger{Machine: m, Items: m.Abilities.Items, zone: zone, period: p, detailed: p.Length() <= Detailed, modules: map[string]*moduleSum{}}
}

// Add takes the next tally, and keeps nothing of it.
func (l *Ledger) Add(t plant.Tally) {
	if n := len(l.bins); n == 0 || !t.From.Before(l.bins[n-1].To) {
		l.bins = append(l.bins, bin{Period: l.stepAt(t.From), busy: map[string]time.Duration{}})
	}
	b := &l.bins[len(l.bins)-1]
	b.jobs = AddJobs(b.jobs, t.Jobs)
	for _, p := range t.Paces {
		l.Paces = keepBest(l.Paces, p)
	}
	for i := range t.Modules {
		o := &t.Modules[i]
		sum := l.modules[o.ID]
		if sum == nil {
			sum = new(moduleSum)
			l.modules[o.ID] = sum
		}
		sum.planned.Add(&o.Planned)
		sum.unplanned.Add(&o.Unplanned)
		sum.cycles, sum.cycleSum = sum.cycles+o.Cycles, sum.cycleSum+o.Cycle*time.Duration(o.Cycles)
		b.busy[o.ID] += bucketsOf(&o.Planned, &o.Unplanned).Busy()
		if l.detailed {
			sum.draw(t.Period, o.Strip)
		}
	}
}

// stepAt returns the hour or day that a time is in, on the plant's clock as nearly as whole tallies allow.
func (l *Ledger) stepAt(t time.Time) plant.Period {
	local := t.Truncate(plant.TallyLength).In(l.zone)
	from := local.Add(-(time.Duration(local.Minute()) * time.Minute).Truncate(plant.TallyLength))
	step := plant.Period{From: from, To: from.Add(time.Hour)}
	if y, m, d := local.Date(); !l.detailed {
		step = plant.Period{From: time.Date(y, m, d, 0, 0, 0, 0, l.zone), To: time.Date(y, m, d+1, 0, 0, 0, 0, l.zone)}
	}
	return step.Within(l.period)
}

func (sum *moduleSum) draw(p plant.Period, strip []plant.State) {
	for minute, state := range strip {
		from := p.From.Add(time.Duration(minute) * time.Minute)
		to := plant.Period{From: from, To: from.Add(time.Minute)}.Within(p).To
		if n := len(sum.band); n > 0 && sum.band[n-1].State == state && sum.band[n-1].To.Equal(from) {
			sum.band[n-1].To = to
		} else {
			sum.band = append(sum.band, plant.Span{State: state, From: from, To: to})
		}
	}
}

// AddJobs adds to the output of each job.
func AddJobs(sum, more []plant.JobOutput) []plant.JobOutput {
	for _, j := range more {
		i := slices.IndexFunc(sum, func(o plant.JobOutput) bool { return o.Program == j.Program })
		if i < 0 {
			i, sum = len(sum), append(sum, plant.JobOutput{Program: j.Program})
		}
		s := &sum[i]
		s.Panels, s.Boards, s.Good, s.Bad = s.Panels+j.Panels, s.Boards+j.Boards, s.Good+j.Good, s.Bad+j.Bad
	}
	return sum
}

// Station is one module over the period.
type Station struct {
	Machine plant.Machine
	Module  plant.Module
	Cycle   time.Duration // its usual time from start to completion; 0 if none was measured
	Band    []plant.Span  // to the minute; none for a long period

	ledger *Ledger
	sum    moduleSum
}

// States is its time in each state.
func (s Station) States() plant.StateTimes {
	s.sum.planned.Add(&s.sum.unplanned)
	return s.sum.planned
}

// Is reports whether two stations are the same module.
func (s Station) Is(o Station) bool {
	return s.Machine.ID == o.Machine.ID && s.Module.ID == o.Module.ID
}

func stationsOf(ledgers []*Ledger) (all []Station) {
	for _, l := range ledgers {
		for _, module := range l.Machine.Modules {
			s := Station{Machine: l.Machine, Module: module, ledger: l}
			if sum := l.modules[module.ID]; sum != nil {
				s.sum, s.Band, s.Cycle = *sum, sum.band, sum.cycleSum/time.Duration(max(sum.cycles, 1))
			}
			if !l.Machine.Abilities.Stateless {
				all = append(all, s)
			}
		}
	}
	return all
}

// bottleneck is the station with the longest cycle. Without cycles it is one whose state is known: of the machine
// that counts, then one that stands for its whole machine, then the one that ran longest, since the others wait for it.
func bottleneck(stations []Station, counter *Ledger) (slowest Station, why string) {
	// Running time while the counter was not heard would have no output to set against it.
	if counter != nil && (counter.known() > 0 || !counter.made()) {
		stations = slices.DeleteFunc(slices.Clone(stations), func(s Station) bool { return s.sum.known() > counter.known()+counter.period.Length()/100 })
	}
	rank := func(s Station) []time.Duration {
		running := *s.sum.planned.Of(plant.Running) + *s.sum.unplanned.Of(plant.Running)
		whole := s.Module.Frame == "" && slices.ContainsFunc(s.Machine.Modules, func(o plant.Module) bool { return o.Frame != "" })
		return []time.Duration{min(s.sum.known(), 1), s.Cycle, flag(s.ledger == counter), flag(whole), running}
	}
	if len(stations) == 0 {
		return Station{}, ""
	}
	slowest = slices.MaxFunc(stations, func(a, b Station) int { return slices.Compare(rank(a), rank(b)) })
	if slowest.Cycle > 0 {
		return slowest, "it has the longest cycle"
	}
	return slowest, "no module reports cycle times"
}

func flag(set bool) time.Duration {
	if set {
		return 1
	}
	return 0
}

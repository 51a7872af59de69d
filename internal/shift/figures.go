package shift

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"linewatch/internal/plant"
)

// Ratio is a figure from 0 to 1, with how it came about or why there is none.
type Ratio struct {
	Value  float64
	Known  bool
	AtMost bool // something that could only lower it is not known
	How    string
}

// Job is one job's output, and what it is measured by.
type Job struct {
	plant.JobOutput
	plant.JobTarget                 // as they count; zero if there is none
	Set             plant.JobTarget // as a person has set them
	Seen            time.Duration   // its best sustained cycle
}

// Step is an hour or a day of output.
type Step struct {
	plant.Period
	Panels int
	Target float64
}

// Figures is the OEE of a line or a machine, and all that it rests on.
type Figures struct {
	plant.Period
	Counter    plant.Machine // where output is counted; no ID if nothing reports any
	Items      bool
	Bottleneck Station // where time is counted; no Module.ID if nothing reports a state
	Why        string  // it is the bottleneck
	Stations   []Station

	States  plant.StateTimes // they add up to the period, and so do Buckets
	Buckets Buckets

	plant.Output
	Jobs      []Job
	Steps     []Step
	Target    float64
	HasTarget bool

	Availability, Performance, Quality, OEE Ratio
}

// Unit is what the output is counted in.
func (f Figures) Unit() string {
	if f.Items {
		return "item"
	}
	return "panel"
}

// NamedRatio is one of the four.
type NamedRatio struct {
	Name string
	Ratio
}

// Ratios lists OEE and its factors.
func (f Figures) Ratios() []NamedRatio {
	return []NamedRatio{{"OEE", f.OEE}, {"Availability", f.Availability}, {"Performance", f.Performance}, {"Quality", f.Quality}}
}

// Facts is what Figures are computed from.
type Facts struct {
	plant.Period
	Ledgers []*Ledger // in the direction of flow
	Counter *Ledger   // one of them, or nil
	Targets map[string]plant.JobTarget
	Scrap   *int // boards; nil if none was entered
	Partly  bool // scrap was entered for only some of the period's shifts
	// Unseen returns the counter's output while a station's state was not known.
	Unseen func(counter *Ledger, s Station) ([]plant.JobOutput, error)
}

// Only returns the facts of one machine. Scrap is the line's, and says nothing of a machine.
func (f Facts) Only(l *Ledger) Facts {
	if f.Ledgers, f.Counter, f.Scrap = []*Ledger{l}, nil, nil; l.Counts {
		f.Counter = l
	}
	return f
}

// Compute works the figures out.
func Compute(facts Facts) (f Figures, err error) {
	f = Figures{Period: facts.Period, Stations: stationsOf(facts.Ledgers)}
	f.Bottleneck, f.Why = bottleneck(f.Stations, facts.Counter)
	f.addTime()
	var unseen []plant.JobOutput
	if facts.Counter != nil {
		f.addOutput(facts)
		if f.Buckets[NoData] > 0 && f.Buckets[Productive] > 0 {
			unseen, err = facts.Unseen(facts.Counter, f.Bottleneck)
		}
	}
	f.Availability, f.Performance, f.Quality = f.availability(), f.performance(unseen), f.quality(facts)
	f.OEE = f.oee()
	return f, err
}

// addTime takes whatever no tally covers for time without data.
func (f *Figures) addTime() {
	sum := &f.Bottleneck.sum
	f.States, f.Buckets = f.Bottleneck.States(), bucketsOf(&sum.planned, &sum.unplanned)
	f.Buckets[NoData] = f.Length() - f.Buckets.Busy() - f.Buckets[NonScheduled]
	*f.States.Of(plant.Unknown) = f.Buckets[NoData]
}

// JobOf returns what a job is measured by. Without a setting, its ideal cycle is the best that
// its slowest module has kept up, and its target is that cycle all the time.
func JobOf(program string, set plant.JobTarget, ledgers []*Ledger) Job {
	j := Job{JobOutput: plant.JobOutput{Program: program}, Set: set}
	var mixed time.Duration
	for _, l := range ledgers {
		for _, p := range l.Paces {
			if p.Program == program && p.Mixed {
				mixed = max(mixed, p.Best)
			} else if p.Program == program {
				j.Seen = max(j.Seen, p.Best)
			}
		}
	}
	j.Seen = cmp.Or(j.Seen, mixed)
	if j.Ideal, j.PerHour = cmp.Or(set.Ideal, j.Seen), set.PerHour; j.PerHour == 0 && j.Ideal > 0 {
		j.PerHour = float64(time.Hour) / float64(j.Ideal)
	}
	return j
}

func (f *Figures) addOutput(facts Facts) {
	f.Counter, f.Items = facts.Counter.Machine, facts.Counter.Items
	jobs := map[string]Job{}
	job := func(program string) Job {
		if _, known := jobs[program]; !known {
			jobs[program] = JobOf(program, facts.Targets[program], facts.Ledgers)
		}
		return jobs[program]
	}
	var made []plant.JobOutput
	rate := job(facts.Counter.Before).PerHour
	f.HasTarget = len(facts.Counter.bins) > 0 && f.Bottleneck.ledger != nil
	for _, b := range facts.Counter.bins {
		step, hours := Step{Period: b.Period}, 0.0
		for _, j := range b.jobs {
			step.Panels, hours = step.Panels+j.Panels, hours+float64(j.Panels)/job(j.Program).PerHour // infinite for a job without a target
		}
		if step.Panels > 0 { // else the last job's rate holds: a line that stands still misses its target
			rate = float64(step.Panels) / hours
		}
		busy := f.Bottleneck.busyIn(b.Period)
		step.Target, f.HasTarget = rate*busy.Hours(), f.HasTarget && (rate > 0 || step.Panels == 0)
		f.Steps, f.Target, made = append(f.Steps, step), f.Target+step.Target, AddJobs(made, b.jobs)
	}
	f.HasTarget = f.HasTarget && f.Target > 0
	for _, output := range made {
		j := job(output.Program)
		j.JobOutput = output
		f.Jobs, f.Panels, f.Boards = append(f.Jobs, j), f.Panels+j.Panels, f.Boards+j.Boards
	}
}

func (s Station) busyIn(p plant.Period) time.Duration {
	if s.ledger == nil {
		return 0
	}
	i, found := slices.BinarySearchFunc(s.ledger.bins, p.To, func(b bin, t time.Time) int { return b.To.Compare(t) })
	if !found {
		return 0
	}
	return s.ledger.bins[i].busy[s.Module.ID]
}

func ratio(part, whole float64, how string, args ...any) Ratio {
	r := Ratio{Value: min(max(part/whole, 0), 1), Known: true, How: fmt.Sprintf(how, args...)}
	if part > whole*1.005 {
		r.How += fmt.Sprintf(" That is %.0f %%, so the ideal cycle is too long; it counts as 100 %%.", 100*part/whole)
	}
	return r
}

func (f Figures) availability() Ratio {
	b := f.Buckets
	switch {
	case b.Busy() == 0 && b[NonScheduled] > 0:
		return Ratio{How: "No production was planned in the time that has data."}
	case b.Busy() == 0:
		return Ratio{How: "No state was reported in this period."}
	}
	return ratio(float64(b[Productive]), float64(b.Busy()), "%s running ÷ %s planned. Left out: %s not scheduled, %s without data.",
		plant.Spell(b[Productive]), plant.Spell(b.Busy()), plant.Spell(b[NonScheduled]), plant.Spell(b[NoData]))
}

func (f Figures) performance(unseen []plant.JobOutput) Ratio {
	running := f.Buckets[Productive]
	switch {
	case f.Counter.ID == "":
		return Ratio{How: "No machine here reports its output."}
	case running == 0:
		return Ratio{How: "It did not run in this period."}
	}
	var ideal time.Duration
	counted, notes := 0, ""
	for _, j := range f.Jobs {
		if j.Ideal == 0 {
			return Ratio{How: fmt.Sprintf("Job %s has no ideal cycle yet. Set one, or wait for %d %ss in a row.", j.Program, sustained+1, f.Unit())}
		}
		if i := slices.IndexFunc(unseen, func(o plant.JobOutput) bool { return o.Program == j.Program }); i >= 0 {
			j.Panels = max(j.Panels-unseen[i].Panels, 0)
		}
		if ideal, counted = ideal+j.Ideal*time.Duration(j.Panels), counted+j.Panels; j.Set.Ideal == 0 {
			notes = " Where no ideal cycle is set, it is the best sustained cycle seen."
		}
	}
	if counted < f.Panels {
		notes += fmt.Sprintf(" Left out: %d made in time without data.", f.Panels-counted)
	}
	return ratio(float64(ideal), float64(running), "%d %ss take %s at their ideal cycle ÷ %s running.%s", counted, f.Unit(), plant.Spell(ideal), plant.Spell(running), notes)
}

func (f Figures) quality(facts Facts) Ratio {
	var judged plant.Yield
	for _, j := range f.Jobs {
		judged.Good, judged.Bad = judged.Good+j.Good, judged.Bad+j.Bad
	}
	scrap := *cmp.Or(facts.Scrap, new(0))
	switch total := judged.Good + judged.Bad; {
	case f.Boards == 0:
		return Ratio{How: "Nothing was made in this period."}
	case total > 0 && facts.Scrap == nil:
		return ratio(float64(judged.Good), float64(total), "%d good ÷ %d finished items with a result.", judged.Good, total)
	case total > 0:
		return ratio(float64(judged.Good-scrap), float64(total), "(%d good − %d scrapped later) ÷ %d finished items with a result.", judged.Good, scrap, total)
	case facts.Scrap == nil:
		return Ratio{How: "There is no quality data: no machine reports results, and no scrap has been entered."}
	}
	r := ratio(float64(f.Boards-scrap), float64(f.Boards), "(%d boards − %d entered as scrap) ÷ %[1]d boards.", f.Boards, scrap)
	if r.AtMost = facts.Partly; r.AtMost {
		r.How += " Some shifts have no entry, so it may be lower."
	}
	return r
}

func (f Figures) oee() Ratio {
	a, p, q := f.Availability, f.Performance, f.Quality
	switch {
	case !a.Known:
		return a
	case a.Value == 0:
		return Ratio{Known: true, How: "It did not run in the planned time."}
	case !p.Known:
		return p
	case !q.Known:
		return Ratio{Value: a.Value * p.Value, Known: true, AtMost: p.Value > 0, How: "Availability × performance. Without quality data, this is the most that it can be."}
	}
	return Ratio{Value: a.Value * p.Value * q.Value, Known: true, AtMost: q.AtMost, How: "Availability × performance × quality."}
}

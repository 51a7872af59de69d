package floor

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
	"linewatch/internal/store"
)

// Report is a line over a period, which ends no later than now.
type Report struct {
	plant.Line
	Shift plant.Shift // all of it; without a name, just the period that was asked for
	shift.Figures
	Entries []plant.ShiftEntry

	// Only a full report has these.
	PerMachine  []shift.Figures
	Losses      shift.Losses
	Changeovers []Changeover
	Incomplete  bool // a hub lacks some of the period's events

	facts shift.Facts
}

// Changeover is one with the planned time that it took.
type Changeover struct {
	plant.Changeover
	Took time.Duration
}

func (f *Floor) planOf(line string) store.Plan {
	return func(p plant.Period) []plant.Period { return f.CalendarOf(line).Planned(line, p) }
}

// ShiftAt returns the shift that a line is in at a time.
func (f *Floor) ShiftAt(line string, t time.Time) plant.Shift { return f.CalendarOf(line).At(line, t) }

// ParseShift reads a period, by default the running shift. It has a name if it is a shift.
func (f *Floor) ParseShift(line, from, to string) (plant.Shift, error) {
	fallback := f.ShiftAt(line, time.Now()).Period
	if from != "" {
		fallback.To = time.Now()
	}
	p, err := plant.ParsePeriod(from, to, f.CalendarOf(line).Zone(), fallback)
	if s := f.ShiftAt(line, p.From); s.From.Equal(p.From) && s.To.Equal(p.To) {
		return s, err
	}
	return plant.Shift{Period: p}, err
}

// Figures is the part of a report that a glance needs: output against target, and OEE.
func (f *Floor) Figures(ctx context.Context, line plant.Line, of plant.Shift) (r Report, err error) {
	// Stored times have whole milliseconds, and what came in this one is in.
	p := of.Within(plant.Period{From: of.From, To: f.knownUntil(line.ID).Truncate(time.Millisecond).Add(time.Millisecond)})
	r = Report{Line: line, Shift: of, facts: shift.Facts{Period: p}}
	r.facts.Unseen = func(counter *shift.Ledger, s shift.Station) ([]plant.JobOutput, error) {
		return f.unseen(ctx, counter.Machine.ID, s, p)
	}
	for _, m := range line.Machines {
		l := shift.NewLedger(m, p, f.CalendarOf(line.ID).Zone())
		if err := f.store.Fill(ctx, l, p, f.planOf(line.ID)); err != nil {
			return r, err
		}
		r.facts.Ledgers = append(r.facts.Ledgers, l)
	}
	r.facts.Counter = shift.CounterOf(line.LinePlan, r.facts.Ledgers)
	if r.facts.Targets, err = f.store.JobTargets(ctx, line.ID); err != nil {
		return r, err
	}
	if r.Entries, err = f.store.ShiftEntries(ctx, line.ID, of.Period); err != nil {
		return r, err
	}
	f.addScrap(&r, f.knownUntil(line.ID))
	r.Figures, err = shift.Compute(r.facts)
	return r, err
}

// addScrap leaves out a shift that the period has only a part of: nobody knows in which part its scrap was made.
func (f *Floor) addScrap(r *Report, now time.Time) {
	scrap := slices.DeleteFunc(slices.Clone(r.Entries), func(e plant.ShiftEntry) bool {
		so := f.ShiftAt(r.ID, e.At).Within(plant.Period{To: now.Add(-time.Minute)})
		return e.Scrap == nil || so.Within(r.facts.Period).Length() < so.Length()
	})
	if len(scrap) == 0 {
		return
	}
	r.facts.Scrap = new(0)
	for _, e := range scrap {
		*r.facts.Scrap += *e.Scrap
	}
	// A period far beyond the entries lacks some for certain, and need not be looked through.
	const reach = 8 * 24 * time.Hour
	near := r.facts.Within(plant.Period{From: scrap[0].At.Add(-reach), To: scrap[len(scrap)-1].At.Add(reach)})
	for _, s := range f.CalendarOf(r.ID).Shifts(r.ID, near) {
		i, _ := slices.BinarySearchFunc(scrap, s.From, func(e plant.ShiftEntry, t time.Time) int { return e.At.Compare(t) })
		r.facts.Partly = r.facts.Partly || i == len(scrap) || !scrap[i].At.Before(s.To)
	}
}

func (f *Floor) unseen(ctx context.Context, counter plant.MachineID, s shift.Station, p plant.Period) ([]plant.JobOutput, error) {
	gaps, err := f.store.Gaps(ctx, s.Machine.ID, s.Module.ID, p)
	if err != nil {
		return nil, err
	}
	return f.store.Output(ctx, counter, gaps...)
}

// Report reads all that a shift's handover needs.
func (f *Floor) Report(ctx context.Context, plan plant.LinePlan, of plant.Shift) (Report, error) {
	line, err := f.Line(ctx, plan)
	if err != nil {
		return Report{}, err
	}
	r, err := f.Figures(ctx, line, of)
	if site := f.SiteOf(plan.ID); err == nil && site.ID != "" {
		r.Incomplete, err = f.store.HasHole(ctx, site.ID, of.Period)
		r.Incomplete = r.Incomplete || site.Doubt() != "" && of.To.After(site.Known)
	}
	for _, l := range r.facts.Ledgers {
		if err == nil && !l.Machine.Abilities.Stateless {
			var figures shift.Figures
			figures, err = shift.Compute(r.facts.Only(l))
			r.PerMachine = append(r.PerMachine, figures)
		}
	}
	if err != nil {
		return r, err
	}
	stops, err := f.store.Stops(ctx, line.MachineIDs(), r.facts.Period)
	if err != nil {
		return r, err
	}
	if len(stops) > 0 {
		first := slices.MinFunc(stops, func(a, b plant.Stop) int { return a.From.Compare(b.From) }).From
		r.Losses = shift.Cost(stops, r.facts.Period, f.planOf(line.ID)(r.facts.Within(plant.Period{From: first, To: plant.Always.To})), r.Buckets[shift.Productive])
	}
	changeovers, err := f.store.Changeovers(ctx, r.Counter.ID, r.facts.Period)
	for _, c := range changeovers {
		r.Changeovers = append(r.Changeovers, Changeover{c, shift.Overlap(c.Period, f.planOf(line.ID)(c.Period))})
	}
	return r, err
}

// Costs ranks all that took planned time from the line: each cause of stops, changeovers, waiting that no stop explains, and slow cycles.
func (r Report) Costs() []shift.Loss {
	b := r.Buckets
	costs, waited := slices.Clone(r.Losses.Causes), b[shift.Standby]+b[shift.UnscheduledDown]
	for i := 0; r.Losses.Total.Lost > waited && i < len(costs); i++ { // buffers have carried the bottleneck through the rest
		costs[i].Lost = time.Duration(float64(costs[i].Lost) * float64(waited) / float64(r.Losses.Total.Lost))
	}
	costs = append(costs,
		shift.Loss{Name: "Set-up and maintenance", Lost: b[shift.ScheduledDown]},
		shift.Loss{Name: "Waiting, with no stop on the line", Lost: waited - r.Losses.Total.Lost})
	if r.Performance.Known {
		costs = append(costs, shift.Loss{Name: "Slower than the ideal cycle", Lost: time.Duration((1 - r.Performance.Value) * float64(b[shift.Productive]))})
	}
	slices.SortStableFunc(costs, func(a, b shift.Loss) int { return cmp.Compare(b.Lost, a.Lost) })
	return slices.DeleteFunc(costs, func(l shift.Loss) bool { return l.Lost < time.Second })
}

// KeepTallies sums up each half hour once it is over, which is what makes a long report quick.
func (f *Floor) KeepTallies(ctx context.Context) error {
	const settle = time.Minute // for the panels that are still on their way through a machine
	machines, err := f.Machines(ctx)
	for _, m := range machines {
		err = errors.Join(err, f.store.Tally(ctx, m.ID, f.knownUntil(m.Line).Add(-settle), f.planOf(m.Line)))
	}
	return err
}

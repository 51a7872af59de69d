package floor

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

func (f *Floor) figuresAt(ctx context.Context, plan plant.LinePlan, at time.Time) (Report, error) {
	line, err := f.Line(ctx, plan)
	if err != nil {
		return Report{}, err
	}
	return f.Figures(ctx, line, f.ShiftAt(plan.ID, at))
}

// Jobs returns every job that a line has made at a measured pace, is making, or has a target for.
func (f *Floor) Jobs(ctx context.Context, plan plant.LinePlan) (jobs []shift.Job, err error) {
	r, err := f.figuresAt(ctx, plan, time.Now())
	programs := append(r.Programs(), slices.Collect(maps.Keys(r.facts.Targets))...)
	if r.facts.Counter != nil {
		for _, p := range r.facts.Counter.Paces {
			programs = append(programs, p.Program)
		}
	}
	for _, j := range r.Jobs {
		programs = append(programs, j.Program)
	}
	slices.Sort(programs)
	for _, program := range slices.Compact(programs) {
		jobs = append(jobs, shift.JobOf(program, r.facts.Targets[program], r.facts.Ledgers))
	}
	return jobs, err
}

// Enter stores a handover note or scrap for the shift that a time is in.
func (f *Floor) Enter(ctx context.Context, plan plant.LinePlan, e plant.ShiftEntry) error {
	var bad plant.Invalid
	switch {
	case e.Scrap != nil && *e.Scrap < 0:
		bad.Add("scrap", "must be 0 or more")
	case e.Scrap == nil && e.Text == "":
		bad.Add("text", "is needed")
	}
	if e.Line, e.WrittenAt = plan.ID, time.Now(); e.At.After(e.WrittenAt) {
		bad.Add("at", "is in the future")
	}
	if bad.Include(plant.CheckNote("text", e.Text)); bad != nil {
		return bad
	}
	r, err := f.figuresAt(ctx, plan, e.At)
	if err != nil {
		return err
	}
	return f.store.AddShiftEntry(ctx, e, r.Shift.Period, r.Boards)
}

// ExplainStop gives a stop one of the configured reasons, or with "" leaves it the machine's.
func (f *Floor) ExplainStop(ctx context.Context, id int64, reason, note, by string) error {
	if reason != "" && !slices.Contains(f.StopReasons, reason) {
		return plant.Refuse("reason", "must be one of: %s", strings.Join(f.StopReasons, ", "))
	} else if err := plant.CheckNote("note", note); err != nil {
		return err
	}
	return f.store.ExplainStop(ctx, id, reason, note, by)
}

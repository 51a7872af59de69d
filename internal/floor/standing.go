package floor

import (
	"context"
	"sync"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

const (
	// StandingLife is how long a line's figures for the running shift are reused. States change ten times a second; these do not.
	StandingLife = 2 * time.Second
	// quietLife takes its place while nothing is reported, and only the time moves them.
	quietLife = 15 * time.Second
	// watchedWithin is how often a line must be asked for to count as watched.
	watchedWithin = 5 * time.Second
)

type standing struct {
	mu        sync.Mutex
	report    *Report
	version   uint64
	at, asked time.Time
	queued    bool
}

func (f *Floor) standingVersion(plan plant.LinePlan) uint64 {
	return f.store.Version(plant.SubjectStates|plant.SubjectOutput|plant.SubjectShifts|plant.SubjectLots, plan.Sources())
}

// standingOf returns how a line is doing in the running shift. For a line that is being
// watched it leaves the work to Run, so that no push of a state waits for a sum.
func (f *Floor) standingOf(ctx context.Context, line plant.Line) (*Report, error) {
	s, now, version := &f.memosOf(line.ID).standing, time.Now(), f.standingVersion(line.LinePlan)
	s.mu.Lock()
	defer s.mu.Unlock()
	watched, age := now.Sub(s.asked) < watchedWithin, now.Sub(s.at)
	s.asked = now
	switch {
	case s.at.IsZero() || now.Before(s.report.Shift.From) || !now.Before(s.report.Shift.To):
	case age < StandingLife || age < quietLife && version == s.version:
		return s.report, nil
	case watched:
		if !s.queued {
			select {
			case f.outdated <- line.LinePlan:
				s.queued = true
			default:
			}
		}
		return s.report, nil
	}
	report, err := f.glance(ctx, line)
	if err == nil {
		s.report, s.version, s.at = report, version, now
	}
	return report, err
}

func (f *Floor) glance(ctx context.Context, line plant.Line) (*Report, error) {
	report, err := f.Figures(ctx, line, f.ShiftAt(line.ID, time.Now()))
	report.facts, report.Stations = shift.Facts{}, nil
	return &report, err
}

// Run keeps the standings of watched lines up to date until ctx ends, on at most a tenth of a core. It publishes new output.
func (f *Floor) Run(ctx context.Context, publish func(plant.Change)) {
	for {
		select {
		case <-ctx.Done():
			return
		case plan := <-f.outdated:
			began := time.Now()
			if f.renewStanding(ctx, plan) {
				for _, link := range plan.Sources() {
					publish(plant.Change{Link: link, Subjects: plant.SubjectOutput})
				}
			}
			time.Sleep(min(9*time.Since(began), time.Second))
		}
	}
}

// renewStanding reports whether the output has changed. After a failure the next to ask meets the error itself.
func (f *Floor) renewStanding(ctx context.Context, plan plant.LinePlan) bool {
	began, version := time.Now(), f.standingVersion(plan)
	line, err := f.Line(ctx, plan)
	report := new(Report)
	if err == nil {
		report, err = f.glance(ctx, line)
	}
	s := &f.memosOf(plan.ID).standing
	s.mu.Lock()
	defer s.mu.Unlock()
	changed := report.Output != s.report.Output
	if s.queued, s.report, s.version, s.at = false, report, version, began; err != nil {
		s.at = time.Time{}
	}
	return changed
}

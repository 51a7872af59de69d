package floor

import (
	"context"
	"sync"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

// StandingLife is how long a line's figures for the running shift are reused. States change ten times a second; these do not.
const StandingLife = 2 * time.Second

type standing struct {
	mu     sync.Mutex
	report Report
	at     time.Time
}

// standingOf returns how a line is doing in the running shift.
func (f *Floor) standingOf(ctx context.Context, line plant.Line) (Report, error) {
	entry, _ := f.standings.LoadOrStore(line.ID, new(standing))
	s, _ := entry.(*standing)
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Since(s.at) < StandingLife {
		return s.report, nil
	}
	report, err := f.Figures(ctx, line, f.ShiftAt(line.ID, time.Now()))
	if err == nil {
		report.facts, report.Stations = shift.Facts{}, nil
		s.report, s.at = report, time.Now()
	}
	return report, err
}

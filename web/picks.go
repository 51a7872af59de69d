package web

import (
	"context"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const pickPeriod = 24 * time.Hour

func watchPicks(m plant.Machine) live.Fragment {
	f := watch(m, plant.SubjectPicks, 2*time.Second)
	f.Refresh = 10 * time.Minute
	return f
}

func (s *server) heads(v *view, m plant.Machine) templ.Component {
	return templates.Card("Heads and nozzles, last 24 hours", v.region("heads", watchPicks(m), func(ctx context.Context) (templ.Component, error) {
		counted := func(kind plant.PickerKind) ([]plant.Picker, error) {
			return s.Store.Pickers(ctx, plant.PickFilter{Machines: []plant.MachineID{m.ID}, Kind: kind, Period: plant.Last(pickPeriod)})
		}
		now, err := s.Floor.Machine(ctx, m.ID)
		if err != nil {
			return nil, err
		}
		heads, err := counted(plant.ByHead)
		if err != nil {
			return nil, err
		}
		nozzles, err := counted(plant.ByNozzle)
		return templates.Heads(now, heads, nozzles), err
	}))
}

func (s *server) picksTab(v *view, m plant.Machine) (templ.Component, error) {
	counts := s.pickCounts(v, []plant.MachineID{m.ID}, []string{m.Link})
	faults := v.region("faults", watchPicks(m), func(ctx context.Context) (templ.Component, error) {
		faults, err := s.Store.PickFaults(ctx, m.ID, pageLength)
		return templates.PickFaults(faults), err
	})
	return templates.Stack(
		templates.Card("Worst first", templates.PickChoice(v.query), counts),
		templates.Card("Latest failed placements", faults)), nil
}

package web

import (
	"cmp"
	"context"
	"slices"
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
		since := time.Now().Add(-pickPeriod)
		now, err := s.Floor.Machine(ctx, m.ID)
		if err != nil {
			return nil, err
		}
		heads, err := s.Store.Pickers(ctx, m.ID, plant.ByHead, since)
		if err != nil {
			return nil, err
		}
		nozzles, err := s.Store.Pickers(ctx, m.ID, plant.ByNozzle, since)
		return templates.Heads(now, heads, nozzles), err
	}))
}

func (s *server) picksTab(v *view, m plant.Machine) (templ.Component, error) {
	kind := cmp.Or(plant.PickerKind(v.query.Get("by")), plant.ByNozzle)
	counts := v.region("counts", watchPicks(m), func(ctx context.Context) (templ.Component, error) {
		pickers, err := s.Store.Pickers(ctx, m.ID, kind, time.Now().Add(-pickPeriod))
		slices.SortStableFunc(pickers, func(a, b plant.Picker) int {
			return plant.CompareMissRates(b.Misses, b.Picks, a.Misses, a.Picks)
		})
		return templates.Pickers(pickers), err
	})
	faults := v.region("faults", watchPicks(m), func(ctx context.Context) (templ.Component, error) {
		faults, err := s.Store.PickFaults(ctx, m.ID, pageLength)
		return templates.PickFaults(faults), err
	})
	return templates.Stack(
		templates.Card("Last 24 hours, worst first", templates.PickChoice(v.query), counts),
		templates.Card("Latest failed placements", faults)), nil
}

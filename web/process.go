package web

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/plant"
	"linewatch/templates"
)

var trendPeriods = []struct {
	templates.Option
	length time.Duration
}{
	{templates.Option{Value: "", Label: "Last hour"}, time.Hour},
	{templates.Option{Value: "15m", Label: "Last 15 minutes"}, 15 * time.Minute},
	{templates.Option{Value: "8h", Label: "Last 8 hours"}, 8 * time.Hour},
	{templates.Option{Value: "day", Label: "Last day"}, 24 * time.Hour},
	{templates.Option{Value: "week", Label: "Last week"}, 7 * 24 * time.Hour},
	{templates.Option{Value: "month", Label: "Last month"}, 31 * 24 * time.Hour},
}

func (s *server) process(v *view, m plant.Machine) templ.Component {
	f := watch(m, plant.SubjectValues|plant.SubjectAlarms, 0)
	f.Key = string(m.ID)
	return templates.Card("Now", v.region("process", f, func(ctx context.Context) (templ.Component, error) {
		values, err := s.Store.Values(ctx, m.ID)
		if err != nil {
			return nil, err
		}
		alarms, _, err := s.Store.Alarms(ctx, plant.AlarmFilter{Active: new(true), Machines: []plant.MachineID{m.ID}, Page: plant.Page{Limit: 1000}})
		return templates.Process(m, values, alarms), err
	}))
}

func (s *server) trend(v *view, m plant.Machine) (templ.Component, error) {
	values, err := s.Store.Values(v.request.Context(), m.ID)
	var choices, periods []templates.Option
	if len(m.Abilities.Zones) > 0 {
		choices = append(choices, templates.Option{Label: "Zones"})
	}
	for _, value := range values {
		if value.Trend {
			choices = append(choices, templates.Option{Value: value.Name, Label: value.Label})
		}
	}
	if len(choices) == 0 {
		return templ.NopComponent, err
	}
	length := time.Hour
	for _, p := range trendPeriods {
		if periods = append(periods, p.Option); p.Value == v.query.Get("period") {
			length = p.length
		}
	}
	name := cmp.Or(v.query.Get("show"), choices[0].Value)
	f := watch(m, plant.SubjectValues|plant.SubjectLots, length/720)
	f.Refresh = time.Minute
	chart := v.region("trend", f, func(ctx context.Context) (templ.Component, error) {
		now := time.Now()
		return s.chart(ctx, m, name, now.Add(-length), now)
	})
	return templates.Card("Trend", templates.TrendChoice(v.query, choices, periods), chart), err
}

// chart draws one value or, for "", every zone.
func (s *server) chart(ctx context.Context, m plant.Machine, name string, from, to time.Time) (templ.Component, error) {
	values, err := s.Store.Values(ctx, m.ID)
	if err != nil {
		return nil, err
	}
	zones := m.Abilities.Zones
	if name != "" {
		zones = []plant.Zone{{Name: plant.FindValue(values, name).Label, Actual: name}}
	}
	chart := templates.Chart{From: from, To: to, Period: m.Abilities.SamplePeriod}
	for _, zone := range zones {
		row := templates.ChartRow{Label: zone.Name, Unit: plant.FindValue(values, zone.Actual).Unit, Tolerance: zone.Tolerance}
		if row.Actual, err = s.Store.Trend(ctx, m.ID, zone.Actual, from, to); err != nil {
			return nil, err
		}
		if row.SetPoint, err = s.Store.Trend(ctx, m.ID, zone.SetPoint, from, to); err != nil {
			return nil, err
		}
		chart.Rows = append(chart.Rows, row)
	}
	chart.Lots, _, err = s.Store.Lots(ctx, plant.LotFilter{Machines: []plant.MachineID{m.ID}, From: from, To: to, Page: plant.Page{Limit: 1000}})
	slices.Reverse(chart.Lots)
	return templates.Trend(chart), err
}

package web

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/floor"
	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

// summarySubjects is all that a floor.Summary is made of.
const summarySubjects = plant.SubjectStates | plant.SubjectAlarms | plant.SubjectSlots | plant.SubjectUsage | plant.SubjectOutput | plant.SubjectLinks |
	plant.SubjectValues | plant.SubjectLots | plant.SubjectRecipes

// summaryRefresh keeps the shift's figures moving on a line that has gone quiet.
const summaryRefresh = floor.StandingLife + time.Second

func (s *server) summaryRegion(v *view, plan plant.LinePlan, show func(floor.Summary, bool) templ.Component) templ.Component {
	f := live.Fragment{Subjects: summarySubjects, Links: plan.Sources(), Refresh: summaryRefresh}
	return v.regionFor(plant.Supervisor, "line-"+plan.ID, f, func(ctx context.Context, mayAct bool) (templ.Component, error) {
		summary, err := s.Floor.Summarize(ctx, plan)
		return show(summary, mayAct), err
	})
}

func (s *server) overview(v *view) error {
	if s.Reader != nil && v.query.Get("site") == "" {
		return s.company(v)
	}
	var lines []templ.Component
	for _, plan := range s.linesOf(v) {
		lines = append(lines, s.summaryRegion(v, plan, templates.LineCard))
	}
	v.title, v.section, v.content = cmp.Or(v.site.At.Title(), "Plant"), "/", templates.Overview(lines)
	return nil
}

func (s *server) line(v *view) error {
	plan, err := s.planOf(v.request)
	if err != nil {
		return err
	}
	v.site = v.site.Around(plan.ID)
	f := live.Fragment{Subjects: plant.SubjectStates | plant.SubjectShifts, Links: plan.Sources(), Pace: 5 * time.Second, Refresh: 10 * time.Second}
	shift := v.region("shift", f, func(ctx context.Context) (templ.Component, error) {
		report, err := s.Floor.Report(ctx, plan, s.Floor.ShiftAt(plan.ID, time.Now()))
		return templates.LineShift(report), err
	})
	equipment := s.equipment(v, plan.Sources(), func(m plant.Machine) bool { return m.Line == plan.ID })
	lots := v.region("lots", live.Fragment{Subjects: plant.SubjectLots, Links: plan.Sources()}, func(ctx context.Context) (templ.Component, error) {
		line, err := s.Floor.Line(ctx, plan)
		if err != nil || !slices.ContainsFunc(line.Machines, func(m plant.Machine) bool { return m.Abilities.Lots }) {
			return templ.NopComponent, err
		}
		lots, _, err := s.Store.Lots(ctx, plant.LotFilter{Machines: line.MachineIDs(), Open: true, Page: plant.Page{Limit: pageLength}})
		return templates.Card("Lots in progress", templates.LotList(lots, templates.Query{}, 0)), err
	})
	v.title, v.section, v.content = plan.Name, "/", templates.Stack(s.summaryRegion(v, plan, templates.LineNow), shift, lots, equipment)
	return nil
}

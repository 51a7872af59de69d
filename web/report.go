package web

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"linewatch/internal/floor"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const reportsPath = "/reports"

func (s *server) planOf(r *http.Request) (plant.LinePlan, error) {
	plan, ok := s.Floor.Layout().Plan(chi.URLParam(r, "id"))
	if !ok {
		return plan, plant.ErrNotFound
	}
	return plan, nil
}

// shiftOf reads the line and the period in an address. Without one it is the running shift.
func (s *server) shiftOf(r *http.Request) (plant.LinePlan, plant.Shift, error) {
	plan, err := s.planOf(r)
	if err != nil {
		return plan, plant.Shift{}, err
	}
	of, err := s.Floor.ParseShift(plan.ID, r.URL.Query().Get("from"), r.URL.Query().Get("to"))
	return plan, of, err
}

func (s *server) report(form templates.Form) builder {
	return func(v *view) error {
		ctx := v.request.Context()
		plan, of, err := s.shiftOf(v.request)
		v.site = v.site.Around(plan.ID)
		v.title, v.section, v.query.Path = plan.Name+" report", reportsPath, "/lines/"+plan.ID+"/report"
		if bad, refused := errors.AsType[plant.Invalid](err); refused {
			v.content, v.status = templates.ReportRefused(plan, v.query, bad), http.StatusUnprocessableEntity
			return nil
		} else if err != nil || v.forSocket { // nothing on it is live, and it is costly
			return err
		}
		h := templates.Handover{Query: v.query, Form: form, MayAct: v.may(plant.Supervisor), EntryShift: s.Floor.ShiftAt(plan.ID, of.From)}
		h.Form.ID, h.Previous = "entry", s.Floor.ShiftAt(plan.ID, of.From.Add(-time.Millisecond)).Period
		if of.To.Before(time.Now()) {
			h.Next = s.Floor.ShiftAt(plan.ID, of.To).Period
		}
		if h.Report, err = s.Floor.Report(ctx, plan, of); err == nil && time.Since(of.To) < time.Hour {
			h.Alarms, _, err = s.Store.Alarms(ctx, plant.AlarmFilter{Active: new(true), Machines: h.MachineIDs(), Page: plant.Page{Limit: pageLength / 5}})
		}
		v.content = templates.ReportPage(h)
		return err
	}
}

func (s *server) reports(v *view) error {
	const manyLines = 100
	shown, layout := 6, s.linesOf(v)
	if len(layout) > manyLines {
		shown = 1
	}
	var lines [][]floor.Report
	for _, plan := range layout {
		line, err := s.Floor.Line(v.request.Context(), plan)
		var shifts []floor.Report
		for at := time.Now(); err == nil && len(shifts) < shown && !v.forSocket; {
			var r floor.Report
			r, err = s.Floor.Figures(v.request.Context(), line, s.Floor.ShiftAt(plan.ID, at))
			shifts, at = append(shifts, r), r.Shift.From.Add(-time.Millisecond)
		}
		if lines = append(lines, shifts); err != nil {
			return err
		}
	}
	v.title, v.section, v.content = "Reports", reportsPath, templates.ReportsPage(v.query, lines)
	return nil
}

func (s *server) enter(w http.ResponseWriter, r *http.Request) error {
	plan, of, err := s.shiftOf(r)
	if err != nil {
		return err
	}
	in := &input{Values: r.PostForm}
	entry := plant.ShiftEntry{At: of.From, Text: strings.ReplaceAll(in.text("text"), "\r\n", "\n"), User: actorOf(r).Name}
	if in.text("scrap") != "" {
		entry.Scrap = new(in.whole("scrap"))
	}
	if err = in.bad.Err(); err == nil {
		err = s.Floor.Enter(r.Context(), plan, entry)
	}
	return s.settle(w, r, err, templates.ReportURL(plan.ID, of.Period)+"#handover", s.report)
}

func (s *server) removeEntry(w http.ResponseWriter, r *http.Request) error {
	plan, of, err := s.shiftOf(r)
	if err == nil {
		id, _ := strconv.ParseInt(r.PostFormValue("entry"), 10, 64) // text that is no number finds nothing
		err = s.Store.RemoveShiftEntry(r.Context(), plan.ID, id, actorOf(r).Name)
	}
	return s.settle(w, r, err, templates.ReportURL(plan.ID, of.Period)+"#handover", s.report)
}

// stopOf returns the stop in an address, and the report that it is on.
func (s *server) stopOf(r *http.Request) (plant.Stop, string, error) {
	stop, err := s.Store.Stop(r.Context(), numericID(r))
	line := s.Floor.LineOf(stop.Machine)
	return stop, templates.ReportURL(line, s.Floor.ShiftAt(line, cmp.Or(stop.From, time.Now())).Period) + "#stop-" + chi.URLParam(r, "id"), err
}

func (s *server) stop(form templates.Form) builder {
	return func(v *view) error {
		stop, back, err := s.stopOf(v.request)
		reasons := []templates.Option{{Label: "As the machine says"}}
		for _, reason := range s.Floor.StopReasons {
			reasons = append(reasons, templates.Option{Value: reason, Label: reason})
		}
		if form.ID = "stop"; form.Values == nil {
			form.Values = url.Values{"reason": {stop.Reason}, "note": {stop.Note}}
		}
		v.title, v.section, v.content = "Stop", reportsPath, templates.StopPage(stop, back, reasons, form, v.may(plant.Supervisor))
		return err
	}
}

func (s *server) explainStop(w http.ResponseWriter, r *http.Request) error {
	stop, back, err := s.stopOf(r)
	if err == nil {
		err = s.Floor.ExplainStop(r.Context(), stop.ID, r.PostFormValue("reason"), strings.TrimSpace(r.PostFormValue("note")), actorOf(r).Name)
	}
	return s.settle(w, r, err, back, s.stop)
}

package web

import (
	"cmp"
	"iter"
	"math"
	"net/http"
	"slices"
	"time"

	"linewatch/internal/floor"
	"linewatch/internal/plant"
	"linewatch/internal/sheet"
	"linewatch/internal/shift"
	"linewatch/templates"
)

func rowsOf[T any](all []T, cells func(T) []sheet.Cell) iter.Seq[[]sheet.Cell] {
	return func(yield func([]sheet.Cell) bool) {
		for _, row := range all {
			if !yield(cells(row)) {
				return
			}
		}
	}
}

// rounded is an empty cell for what is not known.
func rounded(value float64, known bool) sheet.Cell {
	if !known {
		return sheet.Cell{}
	}
	return sheet.Decimal(math.Round(value*1e4) / 1e4)
}

func secondsCell(d time.Duration) sheet.Cell {
	return rounded(d.Round(time.Millisecond).Seconds(), d > 0)
}

func (s *server) exportReport(w http.ResponseWriter, req *http.Request) error {
	plan, of, err := s.shiftOf(req)
	if err != nil {
		return err
	}
	r, err := s.Floor.Report(req.Context(), plan, of)
	if err != nil {
		return err
	}
	site := s.Site.Around(plan.ID)
	table := func(name string, rows iter.Seq[[]sheet.Cell], headings ...string) sheet.Table {
		return sheet.Table{Name: name, Headings: headings, Rows: rows}
	}
	return export(w, req, plan.ID+"-"+of.From.In(site.Zone).Format("2006-01-02-1504"), nil,
		table("Summary", slices.Values(summaryRows(site, r)), "Figure", "Value", "How"),
		table("Handover", rowsOf(r.Entries, func(e plant.ShiftEntry) []sheet.Cell {
			return append(texts(local(site, e.At), local(site, e.WrittenAt), e.User, e.Text), rounded(float64(*cmp.Or(e.Scrap, new(0))), e.Scrap != nil))
		}), "Shift", "Written", "By", "Note", "Scrapped boards"),
		table("Output", rowsOf(r.Steps, func(x shift.Step) []sheet.Cell {
			return append(texts(local(site, x.From), local(site, x.To)), sheet.Int(x.Panels), rounded(x.Target, r.HasTarget))
		}), "From", "To", "Output", "Target"),
		table("Jobs", rowsOf(r.Jobs, func(j shift.Job) []sheet.Cell {
			return append(texts(j.Program, templates.IdealSource(j)), secondsCell(j.Ideal), sheet.Int(j.Panels), sheet.Int(j.Boards))
		}), "Job", "Ideal cycle from", "Ideal cycle, s", "Output", "Boards"),
		table("Machines", rowsOf(r.PerMachine, func(f shift.Figures) []sheet.Cell {
			cells := append(texts(f.Bottleneck.Machine.Name), rounded(float64(f.Panels), f.Counter.ID != ""))
			for _, figure := range f.Ratios() {
				cells = append(cells, rounded(figure.Value, figure.Known))
			}
			return append(cells, sheet.Text(f.OEE.How))
		}), "Machine", "Output", "OEE", "Availability", "Performance", "Quality", "How"),
		table("Cycles", rowsOf(r.Stations, func(x shift.Station) []sheet.Cell {
			return append(texts(x.Machine.Name, x.Module.Title()), secondsCell(x.Cycle))
		}), "Machine", "Module", "Cycle, s"),
		table("Changeovers", rowsOf(r.Changeovers, func(c floor.Changeover) []sheet.Cell {
			return append(texts(local(site, c.From), local(site, c.To), c.Old, c.New), secondsCell(c.Took))
		}), "Last panel", "First panel", "From", "To", "Planned time, s"),
		table("Causes", rowsOf(r.Losses.Causes, func(l shift.Loss) []sheet.Cell {
			return append(texts(l.Name), sheet.Int(l.Count), secondsCell(l.Lost), secondsCell(l.MTBF), secondsCell(l.MTTR))
		}), "Cause", "Stops", "Lost, s", "MTBF, s", "MTTR, s"),
		table("Stops", rowsOf(r.Losses.Stops, func(x shift.CostedStop) []sheet.Cell {
			return append(texts(local(site, x.From), local(site, x.To), x.MachineName, x.Module, x.Cause, x.Reason, x.Note, x.User), secondsCell(x.Length))
		}), "Began", "Ended", "Machine", "Module", "Cause", "Reason", "Note", "By", "In this period, s"))
}

func summaryRows(site templates.Site, r floor.Report) [][]sheet.Cell {
	counts := r.Counter.ID != ""
	row := func(name string, value sheet.Cell, how string) []sheet.Cell {
		return []sheet.Cell{sheet.Text(name), value, sheet.Text(how)}
	}
	rows := [][]sheet.Cell{
		texts("Line", r.Name), texts("Shift", r.Shift.Name), texts("From", local(site, r.From), site.Zone.String()), texts("To", local(site, r.To)),
		row("Output", rounded(float64(r.Panels), counts), r.Unit()+"s at "+r.Counter.Name), row("Boards", rounded(float64(r.Boards), counts), ""),
		row("Target", rounded(r.Target, r.HasTarget), ""), texts("Bottleneck", plant.PlaceName(r.Bottleneck.Machine.Name, r.Bottleneck.Module.Title()), r.Why),
	}
	if r.Incomplete {
		rows = append(rows, texts("Incomplete", "", templates.IncompleteWords))
	}
	for _, figure := range r.Ratios() {
		rows = append(rows, row(figure.Name, rounded(figure.Value, figure.Known), figure.How))
	}
	for i, d := range r.Buckets {
		rows = append(rows, row(templates.BucketWords[i]+", s", rounded(d.Seconds(), true), ""))
	}
	total := r.Losses.Total
	return append(rows, row("Stops", sheet.Int(total.Count), ""), row("MTBF, s", secondsCell(total.MTBF), ""), row("MTTR, s", secondsCell(total.MTTR), ""))
}

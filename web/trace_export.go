package web

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"linewatch/internal/plant"
	"linewatch/internal/sheet"
	"linewatch/templates"
)

func (s *server) exportTrace(w http.ResponseWriter, r *http.Request) (err error) {
	id, kind := r.FormValue("q"), r.FormValue("as")
	if kind == "panel" {
		return s.exportPanel(w, r, id)
	}
	m := reelOrLot(kind, id)
	m.Site = r.FormValue("site")
	return export(w, r, "panels-with-"+id, &err, s.withWarnings(m.Site, sheet.Table{
		Name: "Panels", Headings: s.withSite("Panel", "Barcode read", "Number", "First check-out", "Sides", "Programs", "Reels"),
		Rows: everyPage(&err, func(page plant.Page) ([]plant.TracedPanel, int64, error) {
			return s.Store.PanelsWith(r.Context(), m, page)
		},
			func(p plant.TracedPanel) []sheet.Cell {
				read := "yes"
				if p.NoRead {
					read = "no"
				}
				site := s.Site.Of(p.Site)
				return append(texts(p.ID, read, strconv.FormatInt(p.Number, 10), local(site, p.At), templates.SideNames(p.Sides), strings.Join(p.Programs, ", "), strings.Join(p.Reels, ", ")),
					siteCells(site)...)
			}),
	})...)
}

// withWarnings adds on a hub why a table may not be whole.
func (s *server) withWarnings(site string, table sheet.Table) []sheet.Table {
	if s.Reader == nil || s.Site.BlindSpots(site) == nil {
		return []sheet.Table{table}
	}
	rows := rowsOf(s.Site.BlindSpots(site), func(warning string) []sheet.Cell { return texts(warning) })
	return []sheet.Table{table, {Name: "Warnings", Headings: []string{"Warning"}, Rows: rows}}
}

func (s *server) exportPanel(w http.ResponseWriter, r *http.Request, id string) error {
	number, _ := strconv.ParseInt(r.FormValue("number"), 10, 64)
	panel, err := s.Store.Panel(r.Context(), id, number)
	if err != nil {
		return err
	}
	site := s.Site.Of(panel.Site)
	return export(w, r, "panel-"+id, nil, s.withWarnings(panel.Site, sheet.Table{Name: "Placements",
		Headings: s.withSite("Panel", "Side", "Program", "Machine", "Checked out", "Reference", "Part", "Reel", "Lot", "Vendor", "Date code",
			"Feeder", "Module", "Slot", "Result", "Board", "Count"),
		Rows: func(yield func([]sheet.Cell) bool) {
			for _, passage := range panel.Passages {
				for _, p := range passage.Placements {
					x := passage.Sources[p.Source]
					if !yield(slices.Concat(texts(panel.ID, string(passage.Side), passage.Program, passage.MachineName, local(site, passage.LeftAt), p.Reference, x.Part,
						x.Reel, x.Lot, x.Vendor, x.DateCode, x.Feeder, x.Module, x.String(), p.Result.String()), []sheet.Cell{sheet.Int(p.Board), sheet.Int(p.Count)}, siteCells(site))) {
						return
					}
				}
			}
		}})...)
}

// withSite adds on a hub the headings of siteCells.
func (s *server) withSite(headings ...string) []string {
	if s.Reader == nil {
		return headings
	}
	return append(headings, "Site", "Time zone")
}

func siteCells(site templates.Site) []sheet.Cell {
	if site.Remote == nil {
		return nil
	}
	return texts(site.At.ID, site.Zone.String())
}

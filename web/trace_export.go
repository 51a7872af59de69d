package web

import (
	"net/http"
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
	return export(w, r, "panels-with-"+id, &err, sheet.Table{
		Name: "Panels", Headings: []string{"Panel", "Barcode read", "Number", "First check-out", "Sides", "Programs", "Reels"},
		Rows: everyPage(&err, func(page plant.Page) ([]plant.TracedPanel, int64, error) {
			return s.Store.PanelsWith(r.Context(), m, page)
		},
			func(p plant.TracedPanel) []sheet.Cell {
				read := "yes"
				if p.NoRead {
					read = "no"
				}
				return texts(p.ID, read, strconv.FormatInt(p.Number, 10), s.local(p.At), templates.SideNames(p.Sides), strings.Join(p.Programs, ", "), strings.Join(p.Reels, ", "))
			}),
	})
}

func (s *server) exportPanel(w http.ResponseWriter, r *http.Request, id string) error {
	number, _ := strconv.ParseInt(r.FormValue("number"), 10, 64)
	panel, err := s.Store.Panel(r.Context(), id, number)
	if err != nil {
		return err
	}
	return export(w, r, "panel-"+id, nil, sheet.Table{Name: "Placements",
		Headings: []string{"Panel", "Side", "Program", "Machine", "Checked out", "Reference", "Part", "Reel", "Lot", "Vendor", "Date code",
			"Feeder", "Module", "Slot", "Result", "Board", "Count"},
		Rows: func(yield func([]sheet.Cell) bool) {
			for _, passage := range panel.Passages {
				for _, p := range passage.Placements {
					x := passage.Sources[p.Source]
					if !yield(append(texts(panel.ID, string(passage.Side), passage.Program, passage.MachineName, s.local(passage.LeftAt), p.Reference, x.Part,
						x.Reel, x.Lot, x.Vendor, x.DateCode, x.Feeder, x.Module, x.String(), p.Result.String()), sheet.Int(p.Board), sheet.Int(p.Count))) {
						return
					}
				}
			}
		}})
}

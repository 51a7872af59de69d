package web

import (
	"bytes"
	"iter"
	"net/http"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/sheet"
	"linewatch/templates"
)

// exportPage is how many rows of a long list are read at a time.
const exportPage = 5000

// export sends tables as CSV or, with format=xlsx, as a workbook. failure is looked at once their rows have been read.
func export(w http.ResponseWriter, r *http.Request, name string, failure *error, tables ...sheet.Table) error {
	write, suffix := sheet.WriteCSV, ".csv"
	if r.FormValue("format") == "xlsx" {
		write, suffix = sheet.WriteXLSX, ".xlsx"
	}
	var file bytes.Buffer // a file that ends early must not look whole
	if err := write(&file, tables...); err != nil {
		return err
	}
	if failure != nil && *failure != nil {
		return *failure
	}
	download(w, name+suffix, file.Bytes())
	return nil
}

// everyPage gives the rows of a whole list, or stops and sets failure.
func everyPage[T any](failure *error, read func(plant.Page) ([]T, int64, error), cells func(T) []sheet.Cell) iter.Seq[[]sheet.Cell] {
	return func(yield func([]sheet.Cell) bool) {
		for page := (plant.Page{Limit: exportPage}); ; {
			var rows []T
			rows, page.Before, *failure = read(page)
			for _, row := range rows {
				if !yield(cells(row)) {
					return
				}
			}
			if *failure != nil || page.Before == 0 {
				return
			}
		}
	}
}

func texts(values ...string) []sheet.Cell {
	cells := make([]sheet.Cell, len(values))
	for i, value := range values {
		cells[i] = sheet.Text(value)
	}
	return cells
}

// local writes a time for a spreadsheet, in the plant's zone.
func local(site templates.Site, t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(site.Zone).Format(time.DateTime)
}

package sheet

import (
	"encoding/csv"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"
)

// Cell is a value to export. The zero Cell is empty.
type Cell struct {
	text    string
	numeric bool
}

// Text returns a cell that a spreadsheet shows as it is, and never runs.
func Text(text string) Cell { return Cell{text: strings.ToValidUTF8(text, "\uFFFD")} }

// Int returns a cell with a whole number.
func Int(value int) Cell { return Cell{text: strconv.Itoa(value), numeric: true} }

// Decimal returns a cell with a number, or an empty one for NaN and infinity.
func Decimal(value float64) Cell {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Cell{}
	}
	text := strconv.FormatFloat(value, 'f', -1, 64)
	// Where the point groups thousands, 1.125 would be read as 1125.
	if _, grouped := readNumber(text, ','); grouped && strings.Contains(text, ".") {
		text += "0"
	}
	return Cell{text: text, numeric: true}
}

// Table is a table to export.
type Table struct {
	Name     string
	Headings []string
	Rows     iter.Seq[[]Cell] // run once, and free to reuse its slice; nil for none
}

// all yields the headings and then the rows.
func (t Table) all(yield func([]Cell) bool) {
	headings := make([]Cell, len(t.Headings))
	for i, heading := range t.Headings {
		headings[i] = Text(heading)
	}
	if yield(headings) && t.Rows != nil {
		t.Rows(yield)
	}
}

// WriteCSV writes UTF-8 with the byte-order mark by which Excel knows it.
// Several tables stand an empty line apart, each under its name.
func WriteCSV(w io.Writer, tables ...Table) error {
	if _, err := io.WriteString(w, "\uFEFF"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	for i, t := range tables {
		var above [][]string
		if i > 0 {
			above = append(above, nil)
		}
		if len(tables) > 1 {
			above = append(above, csvRecord([]Cell{Text(t.Name)}))
		}
		if err := out.WriteAll(above); err != nil {
			return err
		}
		for row := range t.all {
			if err := out.Write(csvRecord(row)); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

func csvRecord(row []Cell) []string {
	record := make([]string, len(row))
	for i, cell := range row {
		if record[i] = cell.text; !cell.numeric {
			record[i] = guard(cell.text)
		}
	}
	return record
}

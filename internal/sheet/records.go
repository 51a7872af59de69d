package sheet

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"linewatch/internal/plant"
)

// headerDepth is how many rows with content are searched for the header.
const headerDepth = 100

// Column is a column that a caller looks for.
type Column struct {
	Key      string
	Names    []string // the headings accepted; of several in one file, the earliest here wins
	Required bool
}

// Record is a row below the header.
type Record struct {
	Number int // as in Row

	cells  []string
	places map[string]int
}

// Get returns the cell in a column, or "" if the file or the row has none.
func (r Record) Get(key string) string {
	if place, ok := r.places[key]; ok && place < len(r.cells) {
		return r.cells[place]
	}
	return ""
}

// Fold reduces a name to its letters and digits, narrow and in lower case.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name))
}

// Records finds the header, below any title, and returns the rows under it. It
// leaves out repeats of the header, and rows with nothing in the columns asked
// for. A heading that two columns accept goes to the first.
func (s Sheet) Records(columns []Column) ([]Record, error) {
	var best header
	start := 0
	for i, row := range s.Rows[:min(len(s.Rows), headerDepth)] {
		if h := match(row, columns); i == 0 || h.beats(best) {
			best, start = h, i+1
		}
	}
	if len(s.Rows) == 0 {
		best = match(Row{}, columns)
	}
	faults := best.faults(columns)
	if len(faults) > 0 {
		if s.Name != "" && len(best.places) == 0 {
			faults[0].Reason = fmt.Sprintf("only the first sheet is read, and %q %s", s.Name, faults[0].Reason)
		}
		return nil, faults
	}
	var records []Record
	for _, row := range s.Rows[start:] {
		record := Record{Number: row.Number, cells: row.Cells, places: best.places}
		switch {
		// The cells have shifted: 1,5 would be read as 1. A spreadsheet pads the
		// header to the widest row, so notes beside its table do not end up here.
		case s.separator != 0 && len(row.Cells) > s.widths[best.number]:
			faults.Add("file", "row %d has more cells than the header, such as %.40q; put quotes around a cell that holds %q, or name the column",
				row.Number, row.Cells[len(row.Cells)-1], s.separator)
		case best.isData(record):
			records = append(records, record)
		}
		if len(faults) == MaxFaults {
			break
		}
	}
	if len(faults) > 0 {
		return nil, faults
	}
	return records, nil
}

// header is a row seen as the headings of the columns.
type header struct {
	number  int
	folded  []string
	places  map[string]int // by key
	missing []Column       // the required ones only
	twice   string         // a heading in use that the row holds more than once
}

func match(row Row, columns []Column) header {
	h := header{number: row.Number, places: map[string]int{}}
	for _, cell := range row.Cells {
		h.folded = append(h.folded, Fold(cell))
	}
	taken := map[string]bool{"": true}
	for _, column := range columns {
		for _, name := range column.Names {
			name = Fold(name)
			if place := slices.Index(h.folded, name); place >= 0 && !taken[name] {
				h.places[column.Key], taken[name] = place, true
				if slices.Contains(h.folded[place+1:], name) {
					h.twice = row.Cells[place]
				}
				break
			}
		}
		if _, found := h.places[column.Key]; !found && column.Required {
			h.missing = append(h.missing, column)
		}
	}
	return h
}

func (h header) beats(other header) bool {
	if len(h.missing) != len(other.missing) {
		return len(h.missing) < len(other.missing)
	}
	return len(h.places) > len(other.places)
}

func (h header) faults(columns []Column) plant.Invalid {
	var faults plant.Invalid
	missing := h.missing
	if len(h.places) == 0 && len(missing) == 0 {
		missing = columns
	}
	for _, column := range missing {
		names := strings.Join(column.Names, ", ")
		if len(h.places) == 0 {
			faults.Add("file", "has no header row with a %s column; head it with one of: %s", column.Key, names)
		} else {
			faults.Add("file", "the header in row %d has no %s column; head it with one of: %s", h.number, column.Key, names)
		}
	}
	if h.twice != "" {
		faults.Add("file", "the header in row %d has two columns called %.40q; rename one", h.number, h.twice)
	}
	return faults
}

func (h header) isData(r Record) bool {
	filled, repeat := false, true
	for key, place := range h.places {
		filled = filled || r.Get(key) != ""
		repeat = repeat && Fold(r.Get(key)) == h.folded[place]
	}
	return filled && !repeat
}

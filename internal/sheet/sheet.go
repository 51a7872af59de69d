// Package sheet reads a table from a file as people really save it: separated
// text in any usual encoding, or an XLSX workbook. What a file leaves ambiguous
// is refused, with the fix. A file is refused with a plant.Invalid for the
// field "file". It also writes tables, in both forms, for export.
package sheet

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"linewatch/internal/charset"
	"linewatch/internal/plant"
)

// The limits are far above any catalogue or recipe, and keep a wrong upload
// from taking the memory that the machines' links need.
const (
	MaxSize     = 8 << 20   // bytes in a file
	MaxUnpacked = 32 << 20  // bytes in a workbook's parts, and in the text of its cells
	MaxRows     = 50_000    // rows with content
	MaxColumns  = 256       // up to a row's last cell with content
	MaxCells    = 1_000_000 // empty ones included
)

// MaxFaults is how many faulty rows one refusal lists.
const MaxFaults = 20

// Row is a row with content.
type Row struct {
	Number int      // the line on which it starts in an editor, or its row in a workbook
	Cells  []string // trimmed, valid UTF-8, and without the empty cells at the end
}

// Sheet is the table in a file.
type Sheet struct {
	Rows     []Row
	Encoding string // the name of a charset, "utf-16" or "xlsx"
	Name     string // of the worksheet that was read; "" for a text file
	Guessed  bool   // a legacy encoding was detected, not marked or given

	separator rune            // 0 in a workbook
	widths    map[int]int     // cells written in each row of text, empty ones included
	stored    map[string]bool // the cells that a workbook holds as numbers
	decimal   rune            // the decimal mark on which the other cells agree, or 0
	grouping  rune            // likewise the mark that groups thousands
}

// Read returns the table in data, which it recognises by content. The encoding
// is a name that charset.Lookup knows, or "" to detect it; a byte-order mark
// overrules it. An unknown name is refused for the field "encoding".
func Read(data []byte, encoding string) (Sheet, error) {
	var given *charset.Charset
	if encoding != "" {
		set, err := charset.Lookup(encoding)
		if err != nil {
			return Sheet{}, plant.Refuse("encoding", "%v", err)
		}
		given = &set
	}
	var s Sheet
	var err error
	switch {
	case len(data) > MaxSize:
		err = refuse("is larger than %d MiB", MaxSize>>20)
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		s, err = readWorkbook(data)
	default:
		s, err = readText(data, given)
	}
	if err != nil {
		return Sheet{}, err
	}
	if len(s.Rows) == 0 {
		return Sheet{}, refuse("is empty")
	}
	s.decimal, s.grouping = s.agreedMark(), s.groupingMark()
	return s, nil
}

// table gathers rows within the limits.
type table struct {
	rows         []Row
	cells, bytes int
}

// add keeps a cleaned copy of a row, unless it is empty.
func (t *table) add(number int, cells []string) error {
	width := 0
	for i, cell := range cells {
		t.bytes += len(cell)
		if cells[i] = clean(cell); cells[i] != "" {
			width = i + 1
		}
	}
	t.cells += len(cells)
	switch {
	case width > MaxColumns:
		return refuse("row %d has more than %d columns", number, MaxColumns)
	case t.cells > MaxCells:
		return errCells
	case t.bytes > MaxUnpacked:
		return errUnpacked
	case width == 0:
		return nil
	case len(t.rows) == MaxRows:
		return refuse("has more than %d rows", MaxRows)
	}
	t.rows = append(t.rows, Row{Number: number, Cells: slices.Clone(cells[:width])})
	return nil
}

// clean removes what a person cannot see in a cell, and so cannot mend.
func clean(cell string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch r {
		case '\n', '\t':
			return r
		case '\u00A0', '\u2007', '\u202F':
			return ' '
		case '\u00AD', '\u200B', '\u200E', '\u200F', '\u2060', '\uFEFF':
			return -1
		}
		if unicode.IsControl(r) {
			return -1
		}
		return r
	}, cell))
}

const saveAs = "save the table as XLSX or as CSV in UTF-8"

var (
	errCells    = refuse("has more than %d cells; delete the unused rows and columns", MaxCells)
	errUnpacked = refuse("unpacks to more than %d MiB; copy the table alone to a new workbook", MaxUnpacked>>20)
)

func refuse(format string, args ...any) error { return plant.Refuse("file", format, args...) }

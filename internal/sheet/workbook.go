package sheet

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

var (
	errWorkbook = refuse("is a damaged workbook, or an archive that is not XLSX; %s", saveAs)

	zeroPadded = regexp.MustCompile(`^0\d+$`)
	dateOrTime = regexp.MustCompile(`\d[-/:年月]\d|\d-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d`)
)

// readWorkbook returns the first visible sheet that has content.
func readWorkbook(data []byte) (s Sheet, err error) {
	numbers, err := survey(data)
	if err != nil {
		return Sheet{}, err
	}
	// excelize trusts the indexes in a file, and a damaged one must not end the server.
	defer func() {
		if recover() != nil {
			s, err = Sheet{}, errWorkbook
		}
	}()
	// With equal limits, no part is unpacked to a temporary file.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		UnzipSizeLimit: MaxUnpacked, UnzipXMLSizeLimit: MaxUnpacked, ShortDatePattern: "yyyy-mm-dd",
	})
	if err != nil {
		return Sheet{}, errWorkbook
	}
	defer book.Close()
	names := book.GetSheetList()
	if len(names) == 0 {
		return Sheet{}, errWorkbook
	}
	w := worksheets{book: book, numbers: numbers, stored: map[string]bool{}}
	for _, name := range names {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		if err := w.read(name); err != nil {
			return Sheet{}, err
		}
		if len(w.rows) > 0 {
			return Sheet{Rows: w.rows, Encoding: "xlsx", Name: name, stored: w.stored}, nil
		}
	}
	return Sheet{}, nil
}

// worksheets streams the rows of an open workbook into a table.
type worksheets struct {
	table
	book    *excelize.File
	numbers map[string]bool // as the file spells them
	stored  map[string]bool // as the table spells them
}

// read goes through a sheet twice in step, for the values and for their display.
func (w *worksheets) read(name string) error {
	values, err := w.book.Rows(name)
	if err != nil {
		return errWorkbook
	}
	defer values.Close()
	displays, err := w.book.Rows(name)
	if err != nil {
		return errWorkbook
	}
	defer displays.Close()
	for number := 1; values.Next() && displays.Next(); number++ {
		cells, err := values.Columns(excelize.Options{RawCellValue: true})
		shown, shownErr := displays.Columns()
		if err != nil || shownErr != nil {
			return errWorkbook
		}
		for i, cell := range cells {
			if !w.numbers[cell] {
				continue
			}
			display := ""
			if i < len(shown) {
				display = shown[i]
			}
			cells[i] = spell(cell, display)
			w.stored[cells[i]] = true
		}
		if err := w.add(number, cells); err != nil {
			return err
		}
	}
	if values.Error() != nil {
		return errWorkbook
	}
	return nil
}

// spell writes a stored number plainly. Its display may be rounded, and is used
// only where it means more: for leading zeros, and for a date.
func spell(raw, display string) string {
	value, err := strconv.ParseFloat(raw, 64)
	if err != nil {
		return raw
	}
	// A spreadsheet keeps 15 digits; the rest is the noise of binary fractions.
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', 14, 64), 64)
	if size := math.Abs(value); size >= 1e15 || size != 0 && size < 1e-15 {
		// Written out, a long code that has lost its digits would look whole.
		return strconv.FormatFloat(value, 'E', -1, 64)
	}
	plain := strconv.FormatFloat(value, 'f', -1, 64)
	if dateOrTime.MatchString(display) || zeroPadded.MatchString(display) && strings.TrimLeft(display, "0") == strings.TrimLeft(plain, "0") {
		return display
	}
	return plain
}

package sheet

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

const (
	// A stream takes its column widths before any row, so the first rows must stand for all.
	measuredRows       = 200
	minWidth, maxWidth = 8, 60 // characters
	textFormat         = 49    // "@": the cell stays text even when someone edits it
)

// WriteXLSX writes a workbook with a worksheet for each table. It writes
// nothing if a table has more rows than a worksheet holds.
func WriteXLSX(w io.Writer, tables ...Table) error {
	book := excelize.NewFile()
	defer book.Close()
	heading, err := book.NewStyle(&excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	text, err := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	if err != nil {
		return err
	}
	taken := []string{"History"} // Excel keeps this name for itself
	for i, t := range tables {
		name := worksheetName(t.Name, taken)
		taken = append(taken, name)
		if i == 0 {
			err = book.SetSheetName(book.GetSheetName(0), name)
		} else {
			_, err = book.NewSheet(name)
		}
		if err != nil {
			return err
		}
		stream, err := book.NewStreamWriter(name)
		if err != nil {
			return err
		}
		if err := writeWorksheet(stream, t, heading, text); err != nil {
			return err
		}
	}
	return book.Write(w)
}

func writeWorksheet(stream *excelize.StreamWriter, t Table, headingStyle, textStyle int) error {
	var first [][]Cell
	number := 0
	write := func(row []Cell) error {
		style := textStyle
		if number++; number == 1 {
			style = headingStyle
		} else if number > excelize.TotalRows {
			return fmt.Errorf("the table %q has more than the %d rows that a worksheet holds; export less, or export CSV", t.Name, excelize.TotalRows-1)
		}
		return stream.SetRow("A"+strconv.Itoa(number), workbookRow(row, style))
	}
	begin := func() error {
		err := layOut(stream, first)
		for _, row := range first {
			err = cmp.Or(err, write(row))
		}
		return err
	}
	var err error
	for row := range t.all {
		if number > 0 {
			err = write(row)
		} else if first = append(first, slices.Clone(row)); len(first) == measuredRows {
			err = begin()
		}
		if err != nil {
			return err
		}
	}
	if number == 0 {
		err = begin()
	}
	return cmp.Or(err, stream.Flush())
}

func layOut(stream *excelize.StreamWriter, rows [][]Cell) error {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, minWidth)
			}
			// A Chinese character takes three bytes and the room of two letters.
			widths[i] = max(widths[i], (len(cell.text)+len([]rune(cell.text)))/2)
		}
	}
	// excelize puts each column before those that it has, and Excel wants them ascending.
	for i, width := range slices.Backward(widths) {
		if err := stream.SetColWidth(i+1, i+1, float64(min(width+3, maxWidth))); err != nil {
			return err
		}
	}
	return stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})
}

func workbookRow(row []Cell, textStyle int) []any {
	values := make([]any, len(row))
	for i, cell := range row {
		switch {
		case cell.numeric:
			values[i], _ = strconv.ParseFloat(cell.text, 64)
		case Unguard(cell.text) != cell.text: // an import would take its own apostrophe for a guard
			values[i] = excelize.Cell{StyleID: textStyle, Value: guard(cell.text)}
		case cell.text != "":
			values[i] = excelize.Cell{StyleID: textStyle, Value: cell.text}
		}
	}
	return values
}

// worksheetName returns the nearest name that Excel accepts and that is not taken.
func worksheetName(name string, taken []string) string {
	name = strings.Map(func(r rune) rune {
		if strings.ContainsRune(`:\/?*[]`, r) || !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, name)
	runes := []rune(cmp.Or(strings.Trim(name, " '"), "Sheet"))
	for count, suffix := 2, ""; ; count++ {
		for len(utf16.Encode(runes))+len(suffix) > excelize.MaxSheetNameLength {
			runes = runes[:len(runes)-1]
		}
		name = strings.TrimRight(string(runes), " '") + suffix
		if !slices.ContainsFunc(taken, func(t string) bool { return strings.EqualFold(t, name) }) {
			return name
		}
		suffix = fmt.Sprintf(" (%d)", count)
	}
}

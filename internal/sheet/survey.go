package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"strings"
)

const (
	maxParts = 2000
	// excelize streams cells, but holds styles and shared strings as structures
	// that are many times the size of their XML.
	maxHeldElements = 500_000
	maxCellBytes    = 128 << 10 // a spreadsheet's own limit is 32,767 characters
)

// survey checks a workbook against the limits before excelize loads it, and
// returns the values that are stored as numbers. The streaming reader of
// excelize tells no cell's type, and takes broken XML for the end of a sheet.
func survey(data []byte) (numbers map[string]bool, err error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil || len(archive.File) > maxParts {
		return nil, errWorkbook
	}
	// archive/zip fails a part that outgrows the size it declares.
	room := uint64(MaxUnpacked)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return nil, errUnpacked
		}
		room -= part.UncompressedSize64
	}
	c := census{numbers: map[string]bool{}}
	for _, part := range archive.File {
		if ext := strings.ToLower(path.Ext(part.Name)); ext == ".xml" || ext == ".rels" {
			if err := c.count(part); err != nil {
				return nil, err
			}
		}
	}
	return c.numbers, nil
}

// census adds up what the parts of a workbook hold.
type census struct {
	numbers     map[string]bool
	cells, held int
}

func (c *census) count(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return errWorkbook
	}
	defer content.Close()
	var (
		decoder                 = xml.NewDecoder(content)
		inRows, numeric, inside bool // within sheetData; within a number's cell; within its value
		rowValues, cellBytes    int
	)
	// Only markup and digits matter here, and they are ASCII.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for {
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil && !strings.HasPrefix(part.Name, "xl/"):
			return nil // add-ins keep parts of their own, some in UTF-16
		case err != nil:
			return errWorkbook
		}
		switch t := token.(type) {
		case xml.StartElement:
			switch name := t.Name.Local; {
			case name == "sheetData":
				inRows = true
			case inRows && name == "row":
				rowValues = 0
			case inRows && name == "c":
				c.cells++
				cellBytes = 0
				numeric = !slices.ContainsFunc(t.Attr, func(a xml.Attr) bool { return a.Name.Local == "t" && a.Value != "n" })
			case inRows && (name == "v" || name == "is"):
				rowValues++
				inside = numeric && name == "v"
			case inRows && (name == "t" || name == "f"):
			case name == "si":
				cellBytes = 0
				c.held++
			default:
				c.held++
			}
		case xml.EndElement:
			inside = false
			inRows = inRows && t.Name.Local != "sheetData"
			if t.Name.Local == "si" && cellBytes > maxCellBytes {
				return errWorkbook
			}
		case xml.CharData:
			if cellBytes += len(t); inside {
				c.numbers[string(t)] = true
			}
		}
		switch {
		case rowValues > MaxColumns:
			return refuse("has a row with more than %d columns", MaxColumns)
		case c.cells > MaxCells:
			return errCells
		case c.held > maxHeldElements:
			return refuse("has too many texts and styles; copy the table alone to a new workbook")
		}
	}
}

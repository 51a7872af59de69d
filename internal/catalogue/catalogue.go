// Package catalogue reads a vendor's list of alarm codes and their texts from a
// CSV file or a workbook. A list is taken whole or not at all.
package catalogue

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

// Catalogue is the alarms in a file, in its order and each code once.
type Catalogue struct {
	Entries  []plant.AlarmText
	Encoding string // as in sheet.Sheet
	Guessed  bool
}

// Read reads a catalogue; the encoding is as for sheet.Read. Faults in the file
// come as a plant.Invalid for the field "file", at most sheet.MaxFaults of them.
func Read(data []byte, encoding string) (Catalogue, error) {
	table, err := sheet.Read(data, encoding)
	if err != nil {
		return Catalogue{}, err
	}
	records, err := table.Records(columns)
	if err != nil {
		return Catalogue{}, err
	}
	if len(records) == 0 {
		return Catalogue{}, plant.Refuse("file", "has no alarms below its header")
	}
	type listing struct {
		entry plant.AlarmText
		row   int
	}
	c := Catalogue{Encoding: table.Encoding, Guessed: table.Guessed}
	listed := map[string]listing{}
	var faults plant.Invalid
	for _, record := range records {
		entry, err := readEntry(record)
		switch first, again := listed[entry.Code]; {
		case err != nil:
			faults.Add("file", "row %d: %v", record.Number, err)
		case !again:
			listed[entry.Code] = listing{entry, record.Number}
			c.Entries = append(c.Entries, entry)
		case entry != first.entry:
			faults.Add("file", "row %d: code %s is also in row %d, with another text or severity; keep one", record.Number, entry.Code, first.row)
		}
		if len(faults) == sheet.MaxFaults {
			break
		}
	}
	if len(faults) > 0 {
		return Catalogue{}, faults
	}
	return c, nil
}

func readEntry(record sheet.Record) (plant.AlarmText, error) {
	code, err := readCode(record.Get("code"))
	if err != nil {
		return plant.AlarmText{}, err
	}
	entry := plant.AlarmText{Code: code, Text: oneLine(record.Get("text")), Local: oneLine(record.Get("local"))}
	if entry.Text == "" {
		entry.Text, entry.Local = entry.Local, ""
	}
	if entry.Text == "" {
		return plant.AlarmText{}, fmt.Errorf("code %q has no text", code)
	}
	entry.Severity, err = readSeverity(record.Get("severity"))
	return entry, err
}

// oneLine undoes the breaks that fitted a text to a column or a machine's panel.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

const maxCodeLength = 64

var (
	// A spreadsheet always writes a mark or a sign, which 80003E19, a good
	// hexadecimal code, does not have.
	scientific = regexp.MustCompile(`^\d+([.,]\d*E[-+]?|E[-+])\d+$`)
	// No machine would report 50,000 or 50000.0, so the entry would never be found.
	formatted = regexp.MustCompile(`^([1-9]\d{0,2}([., ']\d{3})+([.,]0+)?|\d+[.,]0+)$`)
	// ##### and #N/A are what a spreadsheet shows in place of a value.
	placeholder = regexp.MustCompile(`^#+$|^#(N/A|[A-Z/0]+[!?])$`)
)

func readCode(cell string) (string, error) {
	// An apostrophe is how people tell a spreadsheet to leave a code alone.
	code := strings.ToUpper(oneLine(strings.TrimPrefix(width.Fold.String(cell), "'")))
	code = strings.TrimSpace(strings.TrimPrefix(code, "0X"))
	switch {
	case cell == "":
		return "", errors.New("the code is missing")
	case sheet.Fold(code) == "" || len(code) > maxCodeLength || placeholder.MatchString(code):
		return "", fmt.Errorf("%.40q is not a code", cell)
	case scientific.MatchString(code):
		return "", fmt.Errorf("a spreadsheet has turned the code into scientific notation, %q; format the column as Text and enter the codes again from the original", cell)
	case formatted.MatchString(code):
		return "", fmt.Errorf("the code %q is formatted as a quantity; write it without decimals or thousands separators", cell)
	}
	return code, nil
}

// Summary tells the person who imported the catalogue what was taken, and what was guessed.
func (c Catalogue) Summary() string {
	summary := fmt.Sprintf("Imported %d alarm texts.", len(c.Entries))
	if c.Guessed {
		summary += " The file was read as " + c.Encoding + "; if the texts look wrong, import it again and give its encoding."
	}
	return summary
}

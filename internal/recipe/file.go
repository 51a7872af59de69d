// Package recipe reads and writes recipes as the files that engineers keep them in.
package recipe

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

// MaxNote is the longest note on a version, in characters.
const MaxNote = 500

// CheckNote refuses a note that is too long.
func CheckNote(note string) error {
	if len([]rune(note)) > MaxNote {
		return plant.Refuse("note", "is longer than %d characters", MaxNote)
	}
	return nil
}

// Draft is a recipe as a file has it, before the limits are applied.
type Draft struct {
	Name   string
	Values map[string]string
	Body   string // in place of Values
}

var (
	nameHeadings  = []string{"name", "recipe", "recipename", "ppid"}
	versionSuffix = regexp.MustCompile(`\.v\d+$`)
)

// ReadFile reads a document, if the format has them, or a table with a parameter and its value in each row, or with
// the parameters in one row and their values below. A parameter goes by its
// name or its label. Without a name in the file, the recipe takes the file's.
// The error is a plant.Invalid.
func ReadFile(format plant.RecipeFormat, fileName string, data []byte, encoding string) (Draft, error) {
	base := path.Base(strings.ReplaceAll(fileName, `\`, "/"))
	name := versionSuffix.ReplaceAllString(strings.TrimSuffix(base, path.Ext(base)), "")
	if format.Document != nil {
		body, err := format.Document.Decode(data, encoding)
		if err == nil {
			_, err = format.Document.Settings(body)
		}
		if err != nil {
			return Draft{}, plant.Refuse("file", "%v", err)
		}
		return Draft{Name: name, Body: body}, nil
	}
	table, err := sheet.Read(data, encoding)
	if err != nil {
		return Draft{}, err
	}
	r := reader{Draft: Draft{Name: name, Values: map[string]string{}}, format: format, table: table}
	if i := slices.IndexFunc(table.Rows, r.isHeading); i >= 0 {
		r.across(table.Rows[i], table.Rows[i+1:])
	} else {
		r.down(table.Rows)
	}
	if len(r.Values) == 0 && r.bad == nil {
		r.bad.Add("file", "it names none of this recipe's parameters, such as %s", format.Parameters[0].Name)
	}
	return r.Draft, r.bad[:min(len(r.bad), sheet.MaxFaults)].Err()
}

type reader struct {
	Draft
	format plant.RecipeFormat
	table  sheet.Sheet
	bad    plant.Invalid
}

func (r *reader) parameter(cell string) (plant.Parameter, bool) {
	folded := sheet.Fold(cell)
	for _, p := range r.format.Parameters {
		if folded != "" && slices.Contains([]string{sheet.Fold(p.Name), sheet.Fold(p.Label), sheet.Fold(p.Name + p.Unit), sheet.Fold(p.Label + p.Unit)}, folded) {
			return p, true
		}
	}
	return plant.Parameter{}, false
}

// isHeading is true of a row that names two different parameters.
func (r *reader) isHeading(row sheet.Row) bool {
	named := map[string]bool{}
	for _, cell := range row.Cells {
		if p, ok := r.parameter(cell); ok {
			named[p.Name] = true
		}
	}
	return len(named) > 1
}

func cell(row sheet.Row, i int) string {
	if i < len(row.Cells) {
		return row.Cells[i]
	}
	return ""
}

func (r *reader) across(heading sheet.Row, below []sheet.Row) {
	if len(below) != 1 {
		r.bad.Add("file", "row %d names the parameters, so exactly one row of values must follow; there are %d", heading.Number, len(below))
		return
	}
	for i, name := range heading.Cells {
		if name != "" {
			r.take(below[0].Number, name, cell(below[0], i))
		}
	}
	if len(below[0].Cells) > len(heading.Cells) {
		r.bad.Add("file", "row %d has more values than there are names; put a value with a decimal comma in quotes", below[0].Number)
	}
}

var (
	valueHeadings = []string{"value", "values", "setting", "setpoint"}
	// remarkHeadings are over columns that hold no bare number.
	remarkHeadings = []string{"", "unit", "units", "comment", "note", "remark", "description"}
	digits         = regexp.MustCompile(`^\d+( ?\D{1,4})?$`)
)

// down skips a title and a header, and takes the value from the column so headed, or from beside the name.
func (r *reader) down(rows []sheet.Row) {
	valueAt, nameAt, next := -1, -1, ""
	for _, row := range rows {
		if nameAt < 0 {
			if i := slices.IndexFunc(row.Cells, func(c string) bool { return slices.Contains(valueHeadings, sheet.Fold(c)) }); i >= 0 {
				valueAt, next = i, sheet.Fold(cell(row, i+1))
				continue
			}
			nameAt = slices.IndexFunc(row.Cells, func(c string) bool { _, ok := r.parameter(c); return ok })
		}
		if nameAt < 0 {
			if slices.Contains(nameHeadings, sheet.Fold(cell(row, 0))) && cell(row, 1) != "" {
				r.Name = cell(row, 1)
			}
			continue
		}
		if valueAt < 0 {
			valueAt = nameAt + 1
		}
		// 150,5 without quotes in a comma-separated file is two cells, and must not pass as 150.
		if slices.Contains(remarkHeadings, next) && digits.MatchString(cell(row, valueAt+1)) {
			r.bad.Add("file", "row %d: digits follow the value; write it with a decimal point, or put it in quotes", row.Number)
		} else if cell(row, valueAt) != "" || !strings.HasPrefix(cell(row, 0), "#") {
			r.take(row.Number, cell(row, nameAt), cell(row, valueAt))
		}
	}
}

func (r *reader) take(row int, name, value string) {
	p, known := r.parameter(name)
	_, twice := r.Values[p.Name]
	switch {
	case slices.Contains(nameHeadings, sheet.Fold(name)) && !known:
		r.Name = value
	case !known:
		r.bad.Add("file", "row %d: %.40q is not a parameter of this recipe", row, name)
	case twice:
		r.bad.Add("file", "row %d: %s is there twice", row, p.Name)
	case p.Type == plant.TextType || value == "":
		r.Values[p.Name] = strings.TrimPrefix(value, "'")
	default:
		n, err := r.table.Number(strings.TrimSpace(strings.TrimSuffix(value, p.Unit)))
		if r.Values[p.Name] = plant.FormatNumber(n); err != nil {
			r.bad.Add("file", "row %d, %s: %v", row, p.Name, err)
		}
	}
}

var threeDecimals = regexp.MustCompile(`^-?\d+\.\d{3}$`)

// WriteFile returns a version as its document or as CSV that ReadFile and spreadsheets read, and a name for the file.
func WriteFile(format plant.RecipeFormat, v plant.RecipeVersion) (name string, data []byte) {
	if v.Body != "" {
		return fmt.Sprintf("%s.v%d%s", v.Name, v.Number, cmp.Or(format.Document, new(plant.DocumentFormat)).Extension), []byte(v.Body)
	}
	units := map[string]string{}
	for _, p := range format.Parameters {
		units[p.Name] = p.Unit
	}
	out := bytes.NewBufferString("\uFEFF") // or a spreadsheet would not take it for UTF-8
	rows := [][]string{{"Parameter", "Value", "Unit"}}
	for _, s := range v.Settings {
		if threeDecimals.MatchString(s.Value) { // 1.234 could be read as thousands
			s.Value += "0"
		}
		rows = append(rows, []string{inert(s.Name), inert(s.Value), inert(units[s.Name])})
	}
	_ = csv.NewWriter(out).WriteAll(rows) // a buffer takes everything
	return fmt.Sprintf("%s.v%d.csv", v.Name, v.Number), out.Bytes()
}

var formula = regexp.MustCompile(`^['=+@\t\r]|^-.*[^\d.]`)

// inert keeps a spreadsheet from running text as a formula.
func inert(text string) string {
	if formula.MatchString(text) {
		return "'" + text
	}
	return text
}

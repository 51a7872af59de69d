package sheet

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Whole reads a count. Unlike Number, it never takes 5.000 for 5: that is 5000
// if the sheet's other cells show that the point groups thousands, and
// otherwise refused. The error is as for Number.
func (s Sheet) Whole(cell string) (int, error) {
	text := plainNumber(cell)
	point, isPoint := readNumber(text, '.')
	comma, isComma := readNumber(text, ',')
	value := point
	switch {
	case !isPoint && !isComma:
		return 0, fmt.Errorf("%.40q is not a whole number; write it like 5000, without a unit", cell)
	case !s.stored[cell] && strings.ContainsAny(text, "eE"):
		return 0, fmt.Errorf("%.40q is in scientific notation, which may hide digits; write the number out", cell)
	case !isPoint:
		value = comma
	case !isComma, point == comma, s.stored[cell]:
	case s.grouping != 0 && strings.ContainsRune(text, s.grouping):
		value = max(point, comma)
	default:
		return 0, fmt.Errorf("%q is ambiguous; write it without the mark, as %s if the mark groups thousands", cell, strings.NewReplacer(".", "", ",", "").Replace(text))
	}
	switch {
	case strings.HasPrefix(text, "-") && value != 0:
		return 0, fmt.Errorf("%.40q is negative", cell)
	case value > math.MaxInt32:
		return 0, fmt.Errorf("%.40q is too large", cell)
	case value != math.Trunc(value):
		return 0, fmt.Errorf("%.40q is not a whole number", cell)
	}
	return int(value), nil
}

// WithCodes returns the sheet with the columns given taken as codes, so that a
// lot such as 24.11 says nothing of how its numbers are written.
func (s Sheet) WithCodes(records []Record, keys ...string) Sheet {
	rest := Sheet{stored: s.stored}
	for _, record := range records {
		cells := slices.Clone(record.cells)
		for _, key := range keys {
			if record.Get(key) != "" {
				cells[record.places[key]] = ""
			}
		}
		rest.Rows = append(rest.Rows, Row{Cells: cells})
	}
	s.decimal, s.grouping = rest.agreedMark(), rest.groupingMark()
	return s
}

// groupingMark returns the mark that groups thousands by the cells that read only
// one way, such as 0,5 or 1.250.000, or 0 if there are none or they disagree.
func (s Sheet) groupingMark() rune {
	var points, commas bool
	for _, row := range s.Rows {
		for _, cell := range row.Cells {
			if len(cell) > 64 || s.stored[cell] || !strings.ContainsAny(cell, ".,．，") {
				continue
			}
			// An address like 192.168.100.200 and an ordinal like "1." prove nothing.
			text := plainNumber(cell)
			if strings.Count(text, ".") > 2 || strings.TrimRight(text, ".,") != text {
				continue
			}
			isPoint, isComma := notations['.'].MatchString(text), notations[','].MatchString(text)
			points, commas = points || isComma && !isPoint, commas || isPoint && !isComma
		}
	}
	switch {
	case points == commas:
		return 0
	case points:
		return '.'
	}
	return ','
}

package sheet

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	// A space or an apostrophe can only group thousands.
	numberSigns = strings.NewReplacer("−", "-", "–", "-", "’", " ", "'", " ", "\u2009", " ")
	// notations holds the form of a number for each decimal mark.
	notations = map[rune]*regexp.Regexp{'.': notation(`\.`, `,`), ',': notation(`,`, `\.`)}
)

func notation(decimal, group string) *regexp.Regexp {
	plain := `(\d+(` + decimal + `\d*)?|` + decimal + `\d+)([eE][-+]?\d+)?`
	grouped := `[1-9]\d{0,2}((` + group + `\d{3})+|( \d{3})+)(` + decimal + `\d*)?`
	return regexp.MustCompile(`^([-+] ?)?(` + plain + `|` + grouped + `)$`)
}

// Number reads a cell with a decimal point or comma. One that reads both ways,
// such as 1,234, is refused unless a workbook stores it as a number or the
// sheet's other cells agree on a mark. The error names the value and the fix;
// the caller knows the row.
func (s Sheet) Number(cell string) (float64, error) {
	text := plainNumber(cell)
	point, isPoint := readNumber(text, '.')
	comma, isComma := readNumber(text, ',')
	switch {
	case !isPoint && !isComma:
		return 0, fmt.Errorf("%.40q is not a number; write it like 12.5, without a unit", cell)
	case !isPoint:
		return comma, nil
	case !isComma, point == comma, s.stored[cell], s.decimal == '.':
		return point, nil
	case s.decimal == ',':
		return comma, nil
	}
	whole := strings.NewReplacer(".", "", ",", "").Replace(text)
	return 0, fmt.Errorf("%q is ambiguous; write %s if the mark groups thousands, or %s0 if it is a decimal mark", cell, whole, text)
}

// plainNumber narrows by width alone, since NFKC would turn 10² into 102.
func plainNumber(cell string) string { return numberSigns.Replace(width.Fold.String(clean(cell))) }

func readNumber(text string, decimal rune) (float64, bool) {
	if !notations[decimal].MatchString(text) {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Map(func(r rune) rune {
		switch r {
		case decimal:
			return '.'
		case '.', ',', ' ':
			return -1
		}
		return r
	}, text), 64)
	return value, err == nil
}

// agreedMark returns the decimal mark of the cells that read only one way, or 0
// if there are none or they disagree. Stored numbers say nothing of how a person
// types, and neither do an address like 192.168.100.200 or an ordinal like "1.".
func (s Sheet) agreedMark() rune {
	var agreed rune
	for _, row := range s.Rows {
		for _, cell := range row.Cells {
			if len(cell) > 64 || s.stored[cell] || !strings.ContainsAny(cell, ".,．，") {
				continue
			}
			text := plainNumber(cell)
			at := strings.LastIndexAny(text, ".,")
			if at < 0 || at == len(text)-1 {
				continue
			}
			mark := rune(text[at])
			if !notations[mark].MatchString(text) || notations['.'].MatchString(text) == notations[','].MatchString(text) {
				continue
			}
			if agreed != 0 && agreed != mark {
				return 0
			}
			agreed = mark
		}
	}
	return agreed
}

package sheet

import (
	"regexp"
	"strings"
)

var (
	// A spreadsheet that expects semicolons or tabs overlooks the quotes of a
	// comma-separated cell, so each of these pieces may become a cell of its own.
	piece = regexp.MustCompile(`[^;\t\r\n]*[;\t\r\n]?`)
	// Apostrophes are skipped, so that text with one of its own gets a second and reads back whole.
	formula = regexp.MustCompile(`^[\pZ\pC'"]*[-=+@－＝＋＠]`)
	// Some spreadsheets drop a leading tab or carriage return, and run the rest.
	control = regexp.MustCompile(`^[ ']*[\t\r]`)
	// People write '007 to keep the zeros.
	keptDigits = regexp.MustCompile(`^'+\d+$`)
)

// guard puts an apostrophe before whatever a spreadsheet would run.
func guard(text string) string {
	if keptDigits.MatchString(text) {
		return "'" + text
	}
	return mapRunnable(text, func(p string) string { return "'" + p })
}

// Unguard removes the apostrophes that an export has put before formulas, or a person before digits.
func Unguard(cell string) string {
	if keptDigits.MatchString(cell) {
		return cell[1:]
	}
	return mapRunnable(cell, func(p string) string { return strings.TrimPrefix(p, "'") })
}

func mapRunnable(text string, change func(string) string) string {
	if !strings.ContainsAny(text, "-=+@－＝＋＠\t\r") {
		return text
	}
	pieces := piece.FindAllString(text, -1)
	for i, p := range pieces {
		if formula.MatchString(p) || i == 0 && control.MatchString(p) {
			pieces[i] = change(p)
		}
	}
	return strings.Join(pieces, "")
}

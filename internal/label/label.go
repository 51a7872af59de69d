// Package label reads what a keyboard-wedge scanner types: a plain ID, or the
// fields of an ISO 15434 label in format 06. It never guesses where a field
// ends. A scan is refused with a plant.Invalid for the field "scan".
package label

import (
	"regexp"
	"strings"
	"unicode"

	"linewatch/internal/plant"
)

// maxScan is in bytes, and above what a Data Matrix symbol holds.
const maxScan = 4096

// Scan is what one barcode says of a reel.
type Scan struct {
	Reel        plant.ReelLabel // a label may lack any field, even the ID
	Labelled    bool            // false for a plain ID, which sets Reel.ID alone
	HasQuantity bool
}

var (
	// A scanner may announce the kind of barcode, by ISO 15424.
	symbology = regexp.MustCompile(`^\][A-Za-z]\d`)
	// The keys of "[)>06" on a US keyboard, as other layouts and input methods read them.
	garbledHeader = regexp.MustCompile(`^.{0,4}(` +
		`(=[:Ç]|\)[>Ю]|@~?>|[)）][》＞]).{0,6}[0０][6６]` + // most of Europe; Brazil and Russia; Japan; full width
		`|0/.{0,6}à[-§]|ú0:.{0,6}éž|őÖ:.{0,6}ö6)`) // France and Belgium; Czechia; Hungary
)

// Read reads one scan.
func Read(text string) (Scan, error) {
	if len(text) > maxScan {
		return Scan{}, refuse("is longer than %d bytes, which no label is; scan again", maxScan)
	}
	text = trim(symbology.ReplaceAllString(trim(text), ""))
	// What stands before the header is a scanner's prefix, or Mouser's stray ">".
	if _, message, labelled := strings.Cut(text, header); labelled {
		fields, err := split(message)
		if err != nil {
			return Scan{}, err
		}
		return readFields(fields)
	}
	switch {
	case text == "":
		return Scan{}, refuse("is empty; scan the reel's label or type its ID")
	case garbledHeader.MatchString(text):
		return Scan{}, refuse("is a label typed with the wrong keyboard layout; set the scanner to this computer's layout, and turn off any input method")
	case strings.ContainsAny(text, groupSeparator+recordSeparator):
		return Scan{}, refuse("has several fields but does not start with %s; scan it again, or scan the barcode of the reel's ID", header)
	}
	if err := plant.CheckName("scan", text); err != nil {
		return Scan{}, err
	}
	return Scan{Reel: plant.ReelLabel{ID: text}}, nil
}

// trim also removes the STX and ETX in which some scanners wrap a scan.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\x02' || r == '\x03' || r == '\uFEFF' })
}

func refuse(format string, args ...any) error { return plant.Refuse("scan", format, args...) }

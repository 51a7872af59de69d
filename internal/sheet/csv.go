package sheet

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strings"

	"linewatch/internal/charset"
)

// The comma comes last, and so loses a tie: it also occurs in numbers and prose.
const separators = "\t;|,"

var (
	// Excel's own hint, which a later save may quote or pad with separators.
	separatorLine = regexp.MustCompile(`(?i)^ *"?sep=([\t;|,:^~])"?[\t ;,]*(?:\n|$)`)
	// Exports write ="007" to keep a spreadsheet from dropping the zeros.
	textFormula = regexp.MustCompile(`^="([^"]*)"$`)
)

func readText(data []byte, given *charset.Charset) (Sheet, error) {
	d, err := decode(data, given)
	if err != nil {
		return Sheet{}, err
	}
	s := Sheet{Encoding: d.encoding, Guessed: d.guessed, widths: map[int]int{}}
	if m := separatorLine.FindStringSubmatch(d.text); m != nil {
		// The line stays, empty, so that the others keep their numbers.
		s.separator, d.text = rune(m[1][0]), "\n"+d.text[len(m[0]):]
	} else {
		s.separator = findSeparator(d.text)
	}
	// encoding/csv builds a whole row before its cells can be counted.
	if strings.Count(d.text, string(s.separator)) > MaxCells {
		return Sheet{}, errCells
	}
	text, err := mendQuotes(d.text, s.separator)
	if err != nil {
		return Sheet{}, err
	}
	var t table
	for reader := newReader(text, s.separator); ; {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			s.Rows = t.rows
			return s, nil
		} else if err != nil {
			return Sheet{}, refuse("is not valid CSV: %v", err)
		}
		for i, cell := range cells {
			if m := textFormula.FindStringSubmatch(cell); m != nil {
				cells[i] = m[1]
			}
		}
		line, _ := reader.FieldPos(0)
		before := len(t.rows)
		if err := t.add(line, cells); err != nil {
			return Sheet{}, err
		}
		if len(t.rows) > before {
			s.widths[line] = len(cells)
		}
	}
}

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
	return reader
}

// findSeparator picks the one that splits the longest run of rows, and then
// the most rows. Decimal commas lose by this, since they leave the header whole.
func findSeparator(text string) rune {
	sample := text[:min(len(text), 64<<10)]
	best, bestRun, bestCount := ',', 0, 0
	for _, separator := range separators {
		// After a bad quote, the rows before it must do.
		mended, _ := mendQuotes(sample, separator)
		reader := newReader(mended, separator)
		run, longest, count := 0, 0, 0
		for range headerDepth * 2 {
			cells, err := reader.Read()
			if err != nil {
				break
			}
			switch filled := countFilled(cells); {
			case filled > 1:
				run, count = run+1, count+1
				longest = max(longest, run)
			case filled == 1 && len(cells) > 1:
				count++
			case filled == 1:
				run = 0
			}
		}
		if longest > bestRun || longest == bestRun && count > bestCount {
			best, bestRun, bestCount = separator, longest, count
		}
	}
	return best
}

func countFilled(cells []string) (filled int) {
	for _, cell := range cells {
		if strings.TrimSpace(cell) != "" {
			filled++
		}
	}
	return filled
}

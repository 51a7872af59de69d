package pack

import (
	"bytes"
	"encoding/binary"
	"strconv"
)

// maxColumns is the widest row that is worth turning.
const maxColumns = 64

// In a column, a cell is its text and the tab or CR that ended it. Cells repeat, or count up, far more
// often than not, so these stand for the text; a cell that starts with one of them is stored behind a literal.
const (
	again   = 1
	oneMore = 2
	literal = 3
)

// Text packs any bytes. It does best with rows that end in CR and have tabs between their cells.
func Text(text []byte) []byte {
	if bytes.Count(text, []byte{'\r'}) < 4 {
		return compress(wholeText, text)
	}
	var columns, above [maxColumns][]byte
	var next []byte
	for rest, c := text, 0; len(rest) > 0; {
		end := bytes.IndexAny(rest, "\t\r")
		if end < 0 {
			end = len(rest)
		}
		cell := rest[:end]
		switch next = successor(next[:0], above[c]); {
		case len(cell) == 0:
		case bytes.Equal(cell, above[c]):
			columns[c] = append(columns[c], again)
		case bytes.Equal(cell, next):
			columns[c] = append(columns[c], oneMore)
		case cell[0] <= literal:
			columns[c] = append(append(columns[c], literal), cell...)
		default:
			columns[c] = append(columns[c], cell...)
		}
		if above[c] = cell; end == len(rest) {
			break
		}
		columns[c] = append(columns[c], rest[end])
		c, rest = after(c, rest[end]), rest[end+1:]
	}
	var turned []byte
	for _, column := range columns {
		turned = append(binary.AppendUvarint(turned, uint64(len(column))), column...)
	}
	return compress(textColumns, turned)
}

func after(column int, separator byte) int {
	if separator == '\r' {
		return 0
	}
	return min(column+1, maxColumns-1)
}

// successor appends a cell with its last digits one higher, as R9 is followed by R10.
func successor(to, cell []byte) []byte {
	stem := len(bytes.TrimRight(cell, "0123456789"))
	if digits := len(cell) - stem; digits == 0 || digits > 9 {
		return to
	}
	n := int64(0)
	for _, digit := range cell[stem:] {
		n = n*10 + int64(digit-'0')
	}
	var room [10]byte
	number := strconv.AppendInt(room[:0], n+1, 10)
	return append(append(to, cell[:max(stem, len(cell)-len(number))]...), number...)
}

// Untext is the reverse of Text.
func Untext(packed []byte) ([]byte, error) {
	format, data, err := expand(packed)
	if err != nil || format == wholeText {
		return data, err
	}
	r := reader{data: data, bad: format != textColumns}
	var columns, above [maxColumns][]byte
	for c := range columns {
		columns[c] = r.bytes()
	}
	var text []byte
	for c := 0; len(columns[c]) > 0 && !r.bad; {
		column, start := columns[c], len(text)
		end := bytes.IndexAny(column, "\t\r")
		if end < 0 {
			end = len(column)
		}
		switch cell := column[:end]; column[0] {
		case again:
			text = append(text, above[c]...)
		case oneMore:
			text = successor(text, above[c])
		case literal:
			text = append(text, cell[1:]...)
		default:
			text = append(text, cell...)
		}
		if above[c], r.bad = text[start:], len(text) > maxSize; end == len(column) {
			break
		}
		text, columns[c] = append(text, column[end]), column[end+1:]
		c = after(c, column[end])
	}
	if r.bad {
		return nil, errDamaged
	}
	return text, nil
}

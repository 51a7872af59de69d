package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestMain(m *testing.M) { linktest.Main(m) }

// show writes rows as "1:a¦b 2:c¦d".
func show(s Sheet) string {
	var rows []string
	for _, row := range s.Rows {
		rows = append(rows, fmt.Sprintf("%d:%s", row.Number, strings.Join(row.Cells, "¦")))
	}
	return strings.Join(rows, " ")
}

func mustRead(t *testing.T, file string) Sheet {
	t.Helper()
	s, err := Read([]byte(file), "")
	if err != nil {
		t.Fatalf("%.80q: %v", file, err)
	}
	return s
}

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	var invalid plant.Invalid
	if !errors.As(err, &invalid) || !strings.Contains(invalid.Reason("file"), want) {
		t.Errorf("got %v, want a refusal with %q", err, want)
	}
}

var textCases = []struct{ name, file, want string }{
	{"mark and Ctrl-Z", "\xEF\xBB\xBFa,b\r\n1,2\r\n\x1A", "1:a¦b 2:1¦2"},
	{"UTF-16", "\xFF\xFEa\x00\t\x00\xAB\x6E\x1A", "1:a¦溫"},
	{"UTF-16 without a mark", "\x00a\x00,\x00b", "1:a¦b"},
	{"line endings", "a|b\r1|2\r\r\n3|4\n", "1:a¦b 2:1¦2 3:3¦4"},
	{"decimal commas", "Oven, left\na;b\nx;1,5\ny;2,5", "1:Oven, left 2:a¦b 3:x¦1,5 4:y¦2,5"},
	{"semicolons in prose", "a,b\n1,stop; call\n2,go; wait", "1:a¦b 2:1¦stop; call 3:2¦go; wait"},
	{"hint", "sep=;\na,b;c", "2:a,b¦c"},
	{"line break in a cell", "a,b\n1,\"x\r\ny\"\n2,z", "1:a¦b 2:1¦x\ny 4:2¦z"},
	{"empty and ragged rows", "\na,b,\n,,\n1\n,2", "2:a¦b 4:1 5:¦2"},
	{"empty cell between tabs", "a\t\t\"c\"", "1:a¦¦c"},
	{"padding", "\u00A0a\u200B , \"b,c\" ,\u3000d", "1:a¦b,c¦d"},
	{"typed quotes", `5" rail,"Start" stuck,"a ""b""",="007"`, `1:5" rail¦"Start" stuck¦a "b"¦007`},
}

func TestText(t *testing.T) {
	for _, c := range textCases {
		if got := show(mustRead(t, c.file)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ file, want string }{
		{" \n,,\n", "is empty"},
		{"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "old .xls"},
		{"%PDF-1.7", "PDF"},
		{"\x89PNG\r\n\x1A\n\x00\x00\x00\rIHDR", "binary"},
		{"<html><table>", "HTML"},
		{"PK\x03\x04cut short", "damaged workbook"},
		{"\xFF\xFEa\x00b", "damaged UTF-16"},
		{"\xEF\xBB\xBFa\n\xFF", "line 2 is not valid utf-8"},
		{"a,b\n1,\"open\n2,x", "line 2 opens a quote"},
		{"a,b\n1,\"open\n2,\"x\"", "line 2 opens a quote"},
		{strings.Repeat("x", MaxSize+1), "larger than 8 MiB"},
		{strings.Repeat("x\n", MaxRows+1), "more than 50000 rows"},
		{strings.Repeat("x,", MaxColumns+1), "more than 256 columns"},
		{"a,b" + strings.Repeat(",", MaxCells), "more than 1000000 cells"},
	} {
		_, err := Read([]byte(c.file), "")
		wantRefusal(t, err, c.want)
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct{ raw, given, encoding, want string }{
		{"\xb7\xc5\xab\xd7\xb2\xa7\xb1\x60", "", "big5", "溫度異常"},
		{"\xce\xc2\xb6\xc8\xd2\xec\xb3\xa3", "", "gbk", "温度异常"},
		{"\x9c\xd8\xb6\xc8\xae\x90\xb3\xa3", "", "gbk", "溫度異常"},
		{"\x83\x7c\x83\x93\x83\x76\x88\xd9\x8f\xed", "", "shift-jis", "ポンプ異常"},
		{"T\xfcr 250 \xb0C", "", "windows-1252", "Tür 250 °C"},
		{"\xa4\xa4", "Big5", "big5", "中"},
	} {
		s, err := Read([]byte("1,"+c.raw), c.given)
		if err != nil || show(s) != "1:1¦"+c.want || s.Encoding != c.encoding || s.Guessed != (c.given == "") {
			t.Errorf("%s: %+v, %v", c.want, s, err)
		}
	}
	for _, c := range []struct{ raw, given, want string }{
		{"a\n\xa4\xa4", "", "big5 or gbk or windows-1252; give the encoding"},
		{"\xc4\xe2\xe5\xf0\xfc", "", "uncertain"}, // Russian, in Windows-1251
		{"a\nT\xfc r", "big5", "line 2 is not valid big5"},
		{"溫度異常", "gbk", "is in utf-8"},
	} {
		_, err := Read([]byte(c.raw), c.given)
		wantRefusal(t, err, c.want)
	}
	if s, err := Read([]byte("\xEF\xBB\xBF溫"), "gbk"); err != nil || show(s) != "1:溫" {
		t.Errorf("the mark did not overrule the encoding: %+v, %v", s, err)
	}
	var invalid plant.Invalid
	if _, err := Read([]byte("a"), "ebcdic"); !errors.As(err, &invalid) || invalid.Reason("encoding") == "" {
		t.Errorf("an unknown encoding gave %v", err)
	}
}

func TestSavedTableReadsBack(t *testing.T) {
	cell := rapid.StringMatching(`[a-z0-9溫é]([a-z ,;|"\t\n]{0,6}[a-z"度])?`)
	rapid.Check(t, func(t *rapid.T) {
		header := []string{"a", "b", "c", "d"}[:rapid.IntRange(2, 4).Draw(t, "columns")]
		want := append([][]string{header}, rapid.SliceOfN(rapid.SliceOfN(cell, len(header), len(header)), 0, 8).Draw(t, "rows")...)
		var file bytes.Buffer
		writer := csv.NewWriter(&file)
		writer.Comma = rapid.SampledFrom([]rune(separators)).Draw(t, "separator")
		writer.UseCRLF = rapid.Bool().Draw(t, "CRLF")
		if err := writer.WriteAll(want); err != nil {
			t.Fatal(err)
		}
		data := file.Bytes()
		if rapid.Bool().Draw(t, "UTF-16") {
			data, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(data)
		}
		s, err := Read(data, "")
		var got [][]string
		for _, row := range s.Rows {
			got = append(got, row.Cells)
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, c := range textCases {
		f.Add([]byte(c.file))
	}
	f.Add([]byte("a,\xb7\xc5\xab\xd7"))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := Read(data, "")
		if err != nil {
			wantRefusal(t, err, "")
		}
		last := 0
		for _, row := range s.Rows {
			if row.Number <= last || len(row.Cells) == 0 {
				t.Fatalf("row %+v follows row %d", row, last)
			}
			last = row.Number
			for _, cell := range row.Cells {
				if !utf8.ValidString(cell) || cell != strings.TrimSpace(cell) {
					t.Fatalf("cell %q", cell)
				}
				_, _ = s.Number(cell)
			}
		}
		_, _ = s.Records([]Column{{Key: "a", Names: []string{"a"}}})
	})
}

package sheet

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"
)

func tableOf(name string, rows ...[]Cell) Table {
	return Table{Name: name, Headings: []string{"A", "B"}, Rows: slices.Values(rows)}
}

func TestWriteCSV(t *testing.T) {
	one := tableOf("=One", []Cell{Text("007"), Int(-5), {}, Decimal(-0.5), Decimal(1.125), Decimal(math.NaN()), Text(`溫,"`)})
	const rows = "A,B\r\n007,-5,,-0.5,1.1250,,\"溫,\"\"\"\r\n"
	for want, tables := range map[string][]Table{
		"\uFEFF" + rows: {one},
		"\uFEFF'=One\r\n" + rows + "\r\nTwo\r\nC\r\n": {one, {Name: "Two", Headings: []string{"C"}}},
	} {
		var out strings.Builder
		if err := WriteCSV(&out, tables...); err != nil || out.String() != want {
			t.Errorf("got %q, %v; want %q", out.String(), err, want)
		}
	}
}

func TestGuard(t *testing.T) {
	for text, want := range map[string]string{
		"=1": "'=1", "+1": "'+1", "-1": "'-1", "@A": "'@A", "＝1": "'＝1", "  =1": "'  =1", "\tA": "'\tA", "\rA": "'\rA",
		"a;=1": "a;'=1", "a\t +1": "a\t' +1", "a\n@b": "a\n'@b", `a;"=1`: `a;'"=1`, "'=1": "''=1", "'007": "''007",
		"a-b;c": "a-b;c", "'t": "'t", "007": "007",
	} {
		if got := guard(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestNoSplitGivesAFormula(t *testing.T) {
	runnable := regexp.MustCompile(`(^|[;\t\r\n])[ "]*[-=+@＝]`)
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[-=+@＝;,'" \t\r\na1]{0,8}`).Draw(t, "text")
		var out strings.Builder
		if err := WriteCSV(&out, tableOf("", []Cell{Text(text), Text(text)})); err != nil || runnable.MatchString(out.String()) {
			t.Fatalf("got %q, %v", out.String(), err)
		}
		if got := Unguard(guard(text)); got != text {
			t.Fatalf("read back as %q", got)
		}
	})
}

func TestWriteXLSX(t *testing.T) {
	var out bytes.Buffer
	long := strings.Repeat("長", 40)
	err := WriteXLSX(&out, tableOf("a/b", []Cell{Text("007"), Text("=1+1"), {}, Int(-5), Decimal(1.125), Text(long)}),
		Table{Name: "A:B"}, Table{Name: "''"}, Table{Name: "history"}, Table{Name: long}, Table{Name: long}, Table{Name: "Sheet1"})
	if err != nil {
		t.Fatal(err)
	}
	if got := show(mustRead(t, out.String())); got != "1:A¦B 2:007¦=1+1¦¦-5¦1.125¦"+long {
		t.Errorf("got %q", got)
	}
	book, err := excelize.OpenReader(bytes.NewReader(out.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	names := []string{"a b", "A B (2)", "Sheet", "history (2)", strings.Repeat("長", 31), strings.Repeat("長", 27) + " (2)", "Sheet1"}
	if got := book.GetSheetList(); !slices.Equal(got, names) {
		t.Errorf("got %q", got)
	}
	archive, err := zip.NewReader(bytes.NewReader(out.Bytes()), int64(out.Len()))
	if err != nil {
		t.Fatal(err)
	}
	part, _ := fs.ReadFile(archive, "xl/worksheets/sheet1.xml")
	for _, want := range []string{`state="frozen"`, `<cols><col min="1"`, `max="6" width="60"`, `<t>=1\+1</t>`, `<c r="D2"><v>-5</v>`} {
		if !regexp.MustCompile(want).Match(part) {
			t.Errorf("no %s in %s", want, part)
		}
	}
}

func TestLongTables(t *testing.T) {
	counting := func(count int) Table {
		return Table{Name: "Log", Headings: []string{"N"}, Rows: func(yield func([]Cell) bool) {
			row := make([]Cell, 1)
			for i := range count {
				if row[0] = (Cell{}); i < 1000 {
					row[0] = Int(i)
				}
				if !yield(row) {
					return
				}
			}
		}}
	}
	var out bytes.Buffer
	if err := WriteXLSX(&out, counting(excelize.TotalRows)); err == nil || !strings.Contains(err.Error(), "export CSV") || out.Len() > 0 {
		t.Errorf("got %d bytes, %v", out.Len(), err)
	}
	if err := WriteXLSX(&out, counting(300)); err != nil {
		t.Fatal(err)
	}
	if got := show(mustRead(t, out.String())); !strings.HasPrefix(got, "1:N 2:0 3:1 ") || !strings.HasSuffix(got, " 301:299") {
		t.Errorf("got %s", got)
	}
}

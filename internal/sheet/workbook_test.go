package sheet

import (
	"archive/zip"
	"bytes"
	"io"
	"strings"
	"testing"
)

// workbook writes out the parts of a file whose sheets are an empty one, a
// hidden one and "Data" with the rows given. Styles 1 to 3 show five digits, a
// date and two decimals.
func workbook(t *testing.T, rows string) string {
	t.Helper()
	const (
		space    = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
		links    = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	)
	link := func(id, kind, target string) string {
		return `<Relationship Id="` + id + `" Type="` + relation + "/" + kind + `" Target="` + target + `"/>`
	}
	sheet := func(rows string) string {
		return "<worksheet" + space + "><sheetData>" + rows + "</sheetData></worksheet>"
	}
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"_rels/.rels": links + link("w", "officeDocument", "xl/workbook.xml") + "</Relationships>",
		"xl/_rels/workbook.xml.rels": links + link("a", "worksheet", "worksheets/sheet1.xml") +
			link("b", "worksheet", "worksheets/sheet2.xml") + link("c", "worksheet", "worksheets/sheet3.xml") + "</Relationships>",
		"xl/workbook.xml": "<workbook" + space + ` xmlns:r="` + relation + `"><sheets><sheet name="Empty" sheetId="1" r:id="a"/>` +
			`<sheet name="Lists" sheetId="2" state="hidden" r:id="b"/><sheet name="Data" sheetId="3" r:id="c"/></sheets></workbook>`,
		"xl/styles.xml": "<styleSheet" + space + `><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/><xf numFmtId="2"/></cellXfs></styleSheet>`,
		"xl/sharedStrings.xml":     "<sst" + space + "><si><t>007</t></si><si><t>2.345</t></si></sst>",
		"xl/worksheets/sheet1.xml": sheet(""),
		"xl/worksheets/sheet2.xml": sheet("<row><c><v>9</v></c></row>"),
		"xl/worksheets/sheet3.xml": sheet(rows),
	} {
		part, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(part, content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestWorkbook(t *testing.T) {
	s := mustRead(t, workbook(t, `
		<row r="2"><c r="A2" t="s"><v>0</v></c><c r="C2" t="inlineStr"><is><t> 80003E19 </t></is></c></row>
		<row r="5"><c><v>5E+04</v></c><c><v>50000.0</v></c><c><v>0.30000000000000004</v></c><c><v>8.0003E+23</v></c></row>
		<row r="6"><c s="1"><v>42</v></c><c s="2"><v>45413</v></c><c s="3"><v>1.234</v></c><c t="s"><v>1</v></c></row>`))
	want := "2:007¦¦80003E19 5:50000¦50000¦0.3¦8.0003E+23 6:00042¦2024-05-01¦1.234¦2.345"
	if show(s) != want || s.Name != "Data" || s.Encoding != "xlsx" {
		t.Errorf("got %q in %s, %s", show(s), s.Name, s.Encoding)
	}
	if got, err := s.Number("1.234"); err != nil || got != 1.234 {
		t.Errorf("a stored number gave %v, %v", got, err)
	}
	if got, err := s.Number("2.345"); err == nil {
		t.Errorf("ambiguous text gave %v", got)
	}
	_, err := s.Records(recipe)
	wantRefusal(t, err, `only the first sheet is read, and "Data" has no header row`)
}

func TestWorkbookRefusals(t *testing.T) {
	for _, c := range []struct{ rows, want string }{
		{"", "is empty"},
		{"<row><c><v>1</v></c></row><row><c>", "damaged"},
		{`<row><c r="XFD1"><v>1</v></c></row>`, "more than 256 columns"},
		{"<row>" + strings.Repeat("<c><v>1</v></c>", MaxColumns+1) + "</row>", "more than 256 columns"},
		{strings.Repeat(" ", MaxUnpacked), "unpacks to more than 32 MiB"},
	} {
		_, err := Read([]byte(workbook(t, c.rows)), "")
		wantRefusal(t, err, c.want)
	}
}

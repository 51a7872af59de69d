package dbmatik

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func offlineDriver(t testing.TB) *driver {
	t.Helper()
	d, err := linktest.Configure(Protocol, "address = '127.0.0.1:1'\nlisten = '127.0.0.1:2'")
	if err != nil {
		t.Fatal(err)
	}
	return d.(*driver)
}

func TestDocumentsSurviveAnySplitAndAnyFilling(t *testing.T) {
	documents := rapid.SampledFrom([]string{
		watchdog, lotStarted, `<Evt><ResultData><Camera EquipID="C1"/></ResultData></Evt>`, `<?xml version="1.0" encoding="utf-8"?>` + "\n" + lotStarted,
		`<Evt a="/>" b='"'><Evt><Evt/></Evt><!-- </Evt> --><![CDATA[</Evt> ]] <]]></evt>`,
	})
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOf(documents).Draw(t, "documents")
		var stream string
		for _, document := range want {
			stream += rapid.SampledFrom([]string{"", "\x00", "\r\n ", "\uFEFF"}).Draw(t, "between") + document
		}
		var pieces []io.Reader
		for stream != "" {
			n := rapid.IntRange(1, len(stream)).Draw(t, "piece")
			pieces, stream = append(pieces, strings.NewReader(stream[:n])), stream[n:]
		}
		f := usualEnvelopes.newFramer(io.MultiReader(pieces...))
		for _, document := range want {
			if got, err := f.next(); string(got) != document || err != nil {
				t.Fatalf("got %q (%v), want %q", got, err, document)
			} else if _, err := parse(document, strings.EqualFold); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestTextThatIsSentComesBackAsText(t *testing.T) {
	d := offlineDriver(t)
	rapid.Check(t, func(t *rapid.T) {
		text := strings.TrimSpace(rapid.StringOf(rapid.OneOf(rapid.Rune(), rapid.RuneFrom([]rune("<>&\"']\n")))).Draw(t, "text"))
		if d.checkText(text, maxText) != nil {
			return
		}
		n, err := parse(string(element(cmd, []attribute{{id, text}}, field(value, text))), strings.EqualFold)
		if err != nil || n.get(id) != text || n.get(value) != text {
			t.Fatalf("got %+v (%v)", n, err)
		}
	})
}

func TestAProductFileReadsAlikeHoweverItWasSaved(t *testing.T) {
	const body = "<Database Type=\"proc\">\n <oven><name Value=\"Härten 5°\"/></oven>\n <jet Value=\"1\"/><jet>2</jet>\n</Database>\n"
	want := []plant.Setting{{Name: "(root)", Value: "Database"}, {Name: "@Type", Value: "proc"}, {Name: "jet", Value: "1"}, {Name: "jet[2]", Value: "2"}, {Name: "oven.name", Value: "Härten 5°"}}
	declare := func(encoding string) string { return `<?xml version="1.0" encoding="` + encoding + "\"?>\n" + body }
	encode := func(text string, _ error) string { return text }
	latin1 := charmap.ISO8859_1.NewEncoder().String
	for label, file := range map[string]string{
		"plain": body, "mark and CRLF": "\uFEFF" + strings.ReplaceAll(declare("UTF-8"), "\n", "\r\n"),
		"UTF-16":            encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(declare("UTF-16"))),
		"UTF-16BE, no mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(body)),
		"Latin-1":           encode(latin1(declare("ISO-8859-1"))), "Latin-1, undeclared": encode(latin1(body)),
		"saved anew as UTF-8": declare("ISO-8859-1"),
	} {
		if got, err := products.SettleAny("A", nil, file); err != nil || !slices.Equal(got.Settings, want) || strings.Contains(got.Body, "encoding") {
			t.Errorf("%s: got %+v (%v)", label, got, err)
		}
	}
	if got, err := decodeProduct([]byte(encode(japanese.ShiftJIS.NewEncoder().String(`<?xml version="1.0" encoding="Shift_JIS"?><a>温度</a>`))), ""); !strings.Contains(got, "温度") {
		t.Errorf("got %q (%v)", got, err)
	}
	for file, problem := range map[string]string{
		declare("UTF-8") + "<more/>":                           "line 6: <more> comes after the end",
		strings.Replace(declare("x"), "</oven>", "</Oven>", 1): "line 3: <oven> is closed by </Oven>",
		"<!DOCTYPE a>\n<a/>":                                   "line 1: a DTD is not allowed",
		"<a>ä\n\xE4</a>":                                       "line 2 is not utf-8",
		"name,value":                                           "line 1: there is text outside the elements",
		"<a>" + strings.Repeat("x", maxFile) + "</a>":          "is larger than 1 MiB",
	} {
		if _, err := products.SettleAny("A", nil, file); err == nil || !strings.Contains(err.Error(), problem) {
			t.Errorf("got %v, want %s", err, problem)
		}
	}
}

func FuzzStream(f *testing.F) {
	for _, c := range eventCases {
		f.Add([]byte(`<Evt ID="` + c.name + `" EquipID="636-360" EvtSeqID="1">` + c.body + `</Evt>` + watchdog))
	}
	for command := range responses {
		f.Add([]byte(`<Evt ID="` + command.response().String() + `" SeqID="1">` + downloaded + lotL1 + userOp + zone1 + `</Evt>`))
	}
	d := offlineDriver(f)
	f.Fuzz(func(t *testing.T, stream []byte) {
		s, in, total := &session{driver: d}, usualEnvelopes.newFramer(bytes.NewReader(stream)), 0
		for {
			raw, err := in.next()
			if total += len(raw); total > len(stream) {
				t.Fatal("more came out than went in")
			} else if errors.Is(err, errStray) {
				continue
			} else if err != nil {
				return
			}
			a := d.read(raw)
			code, _ := s.interpret(&a)
			d.Explain(a.report.Message)
			if _, err := parse(string(d.acknowledgement(a.node, code)), strings.EqualFold); err != nil || (code == 0) != (a.report.Problem == "") {
				t.Fatalf("code %d for the problem %q; the acknowledgement: %v", code, a.report.Problem, err)
			}
		}
	})
}

func FuzzProduct(f *testing.F) {
	f.Add(`<?xml version="1.0" encoding="ISO-8859-1"?><D a="1"><x Value="` + "\xE4" + `"/><x>t</x></D>`)
	f.Fuzz(func(t *testing.T, file string) {
		first, err := products.SettleAny("A", nil, file)
		if err != nil {
			return
		}
		if again, err := products.SettleAny("A", nil, first.Body); err != nil || !utf8.ValidString(first.Body) || !slices.Equal(first.Settings, again.Settings) {
			t.Fatalf("%+v became %+v (%v)", first, again, err)
		}
	})
}

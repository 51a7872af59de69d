package sheet

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"linewatch/internal/charset"
)

// decoded is a file as UTF-8, with every line ending turned into "\n".
type decoded struct {
	text     string
	encoding string
	guessed  bool
}

var (
	lineEndings = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
	// Web applications export such markup under the name .xls.
	markup = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table|meta)`)
)

// strangers are the files that are most often mistaken for a table.
var strangers = []struct{ start, what string }{
	{"\xD0\xCF\x11\xE0", "an old .xls workbook, or one with a password"},
	{"%PDF-", "a PDF"},
	{`{\rtf`, "a rich-text document"},
	{"\xFF\xFE\x00\x00", "in UTF-32"},
	{"\x00\x00\xFE\xFF", "in UTF-32"},
}

func decode(data []byte, given *charset.Charset) (decoded, error) {
	for _, s := range strangers {
		if bytes.HasPrefix(data, []byte(s.start)) {
			return decoded{}, refuse("is %s; %s", s.what, saveAs)
		}
	}
	wide := isUTF16(data)
	if wide && len(data)%2 == 1 {
		data = bytes.TrimSuffix(data, []byte("\x1A"))
	}
	// DOS ends a file with Ctrl-Z, and controllers fill its last block with zeros.
	raw := lineEndings.Replace(strings.TrimRight(string(charset.Unmark(data)), "\x1A\x00\r\n"))
	switch at := strings.IndexFunc(raw, isBinary); {
	case at >= 0:
		return decoded{}, refuse("is binary, not text: line %d holds the control character 0x%02X; remove it, or %s",
			1+strings.Count(raw[:at], "\n"), raw[at], saveAs)
	case markup.MatchString(raw):
		return decoded{}, refuse("is HTML or XML; %s", saveAs)
	case wide && strings.ContainsRune(raw, utf8.RuneError):
		return decoded{}, refuse("is damaged UTF-16; %s", saveAs)
	case wide:
		return decoded{text: raw, encoding: "utf-16"}, nil
	case bytes.HasPrefix(data, []byte("\xEF\xBB\xBF")):
		return decodeAs(raw, charset.Charset{})
	case given != nil:
		return decodeAs(raw, *given)
	case utf8.ValidString(raw):
		return decodeAs(raw, charset.Charset{})
	}
	return guess(raw)
}

// isUTF16 reports whether charset.Unmark converts data.
func isUTF16(data []byte) bool {
	if len(data) < 2 {
		return false
	}
	start := string(data[:2])
	return start == "\xFF\xFE" || start == "\xFE\xFF" || (data[0] == 0) != (data[1] == 0)
}

// isBinary spares the controls from tab to carriage return, and a stray Ctrl-Z.
func isBinary(r rune) bool { return r < '\t' || r > '\r' && r < ' ' && r != '\x1A' }

func decodeAs(raw string, set charset.Charset) (decoded, error) {
	text := set.Decode(raw)
	if utf8.ValidString(raw) {
		if text == raw {
			return decoded{text: text, encoding: set.String()}, nil
		}
		// A few legacy characters can be valid UTF-8 by chance, but not this many.
		if len(raw)-utf8.RuneCountInString(raw) >= 8 {
			return decoded{}, refuse("is in utf-8, not %s; leave the encoding out", set)
		}
	}
	if before, _, bad := strings.Cut(text, string(utf8.RuneError)); bad {
		return decoded{}, refuse("line %d is not valid %s; give the right encoding, or %s", 1+strings.Count(before, "\n"), set, saveAs)
	}
	return decoded{text: text, encoding: set.String()}, nil
}

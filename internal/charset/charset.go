// Package charset turns the bytes of machines and of users' files into text, and back.
package charset

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// Charset is a text encoding whose control bytes mean what they do in ASCII.
// The zero value is UTF-8.
type Charset struct {
	name   string
	legacy encoding.Encoding
}

// All lists the supported encodings.
var All = []Charset{
	{},
	{"shift-jis", japanese.ShiftJIS},
	{"big5", traditionalchinese.Big5},
	{"gbk", simplifiedchinese.GBK},
	{"windows-1252", charmap.Windows1252},
}

// Lookup finds an encoding by name, whatever its case and punctuation.
func Lookup(name string) (Charset, error) {
	fold := strings.NewReplacer("-", "", "_", "", " ", "")
	names := make([]string, len(All))
	for i, c := range All {
		if strings.EqualFold(fold.Replace(name), fold.Replace(c.String())) {
			return c, nil
		}
		names[i] = c.String()
	}
	return Charset{}, fmt.Errorf("%q is not one of %s", name, strings.Join(names, ", "))
}

func (c Charset) String() string {
	if c.legacy == nil {
		return "utf-8"
	}
	return c.name
}

// Decode returns valid UTF-8. Bytes that mean nothing become U+FFFD.
func (c Charset) Decode(raw string) string {
	if c.legacy != nil && !isASCII(raw) {
		if text, err := c.legacy.NewDecoder().String(raw); err == nil {
			return text
		}
	}
	if utf8.ValidString(raw) {
		return raw
	}
	// One mark for each bad byte, so that names of different lengths stay different.
	return string([]rune(raw))
}

// Encode returns the bytes for text, or an error that names the first
// character that the encoding lacks.
func (c Charset) Encode(text string) (string, error) {
	if !utf8.ValidString(text) {
		return "", errors.New("is not valid text")
	}
	if c.legacy == nil || isASCII(text) {
		return text, nil
	}
	var raw strings.Builder
	encoder := c.legacy.NewEncoder()
	for _, r := range text {
		b, err := encoder.String(string(r))
		if err != nil {
			return "", fmt.Errorf("holds %q, which %s cannot express", r, c)
		}
		raw.WriteString(b)
	}
	return raw.String(), nil
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Unmark converts a file to UTF-8 where its first bytes show it to be UTF-16,
// and drops a byte-order mark. Any other file is returned as it is.
func Unmark(file []byte) []byte {
	var order unicode.Endianness
	switch {
	case len(file) < 2:
		return file
	case file[0] == 0xFF && file[1] == 0xFE, file[0] != 0 && file[1] == 0:
		order = unicode.LittleEndian
	case file[0] == 0xFE && file[1] == 0xFF, file[0] == 0 && file[1] != 0:
		order = unicode.BigEndian
	default:
		return bytes.TrimPrefix(file, []byte("\xEF\xBB\xBF"))
	}
	text, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(file)
	if err != nil {
		return file
	}
	return text
}

package charset

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

var (
	declaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*\?>`)
	declared    = regexp.MustCompile(`encoding\s*=\s*["']([^"']+)`)
)

// PlainDeclaration is the declaration that XML leaves in a document that had one.
const PlainDeclaration = `<?xml version="1.0"?>`

// XML decodes a document. It believes the bytes before the declaration, which editors leave
// as it was. The declared encoding goes, since it would no longer be true. encoding may be "".
func XML(file []byte, encoding string) (text string, err error) {
	if text = string(Unmark(file)); !utf8.ValidString(text) {
		if text, err = decodeLegacy(text, encoding); err != nil {
			return "", err
		}
	}
	head := declaration.FindString(text)
	if text = strings.TrimRight(text[len(head):], "\x00\x1A"); head != "" { // line numbers stay
		text = PlainDeclaration + strings.Repeat("\n", strings.Count(head, "\n")) + text
	}
	return text, nil
}

// decodeLegacy takes a file that is not UTF-8 for Latin-1 unless it is told
// otherwise, or unless the file is UTF-8 but for some damage.
func decodeLegacy(raw, encoding string) (string, error) {
	if found := declared.FindStringSubmatch(declaration.FindString(raw)); found != nil {
		encoding = cmp.Or(encoding, found[1])
	}
	unicodeInPart := strings.ContainsFunc(raw, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError })
	if encoding == "" || strings.HasPrefix(strings.ToLower(encoding), "utf-") {
		encoding = map[bool]string{true: "utf-8", false: "windows-1252"}[unicodeInPart]
	}
	set, err := htmlindex.Get(encoding)
	if err != nil {
		return "", fmt.Errorf("its encoding %.40q is not known; save it as UTF-8", encoding)
	}
	text, _ := set.NewDecoder().String(raw) // bad bytes become U+FFFD
	if before, _, bad := strings.Cut(text, string(utf8.RuneError)); bad {
		return "", fmt.Errorf("line %d is not %s; mend it, or choose the file's encoding", 1+strings.Count(before, "\n"), encoding)
	}
	return text, nil
}

package sheet

import (
	"strings"
	"unicode"
)

// mendQuotes rewrites what people type, such as padding around a quoted cell
// or an inch mark in a bare one, as strict CSV on the same lines. LazyQuotes in
// encoding/csv would instead let one open quote swallow the rows below it.
// With an error comes the text up to the fault.
func mendQuotes(text string, separator rune) (string, error) {
	if !strings.Contains(text, `"`) {
		return text, nil
	}
	ends := string(separator) + "\n"
	isPadding := func(r rune) bool { return unicode.IsSpace(r) && r != separator && r != '\n' }
	var out strings.Builder
	for text != "" {
		text = strings.TrimLeftFunc(text, isPadding)
		quoted, closed := quotedPrefix(text)
		rest := strings.TrimLeftFunc(text[len(quoted):], isPadding)
		switch {
		case closed && (rest == "" || strings.Contains(ends, rest[:1])):
			out.WriteString(quoted)
		case quoted != "" && (!closed || strings.Contains(quoted, "\n")):
			line := 1 + strings.Count(out.String(), "\n")
			return out.String(), refuse("line %d opens a quote that is not closed at the end of a cell; close it or remove it", line)
		default:
			end := strings.IndexAny(text, ends)
			if end < 0 {
				end = len(text)
			}
			cell := text[:end]
			if rest = text[end:]; strings.Contains(cell, `"`) {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			out.WriteString(cell)
		}
		next := min(1, len(rest))
		out.WriteString(rest[:next])
		text = rest[next:]
	}
	return out.String(), nil
}

// quotedPrefix returns text from an opening quote to its closing one, or to the
// end if there is none. It returns "" unless text starts with a quote.
func quotedPrefix(text string) (quoted string, closed bool) {
	if !strings.HasPrefix(text, `"`) {
		return "", false
	}
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i++; i == len(text) || text[i] != '"' {
			return text[:i], true
		}
	}
	return text, false
}

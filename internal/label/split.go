package label

import (
	"regexp"
	"slices"
	"strings"
)

const (
	header          = "[)>"
	groupSeparator  = "\x1D"
	recordSeparator = "\x1E"
)

// A keyboard has no keys for the separators, so scanners type a name, a code or a sign.
const (
	named = `<[\w#]{1,6}>|\{[\w#]{1,6}\}|\[[\w#]{1,6}\]|\([\w#]{1,6}\)`
	coded = `(?i:\\x|0x|\\u00|%)(?:1[DdEe]|04)|\\0(?:3[56]|04)|~d?0(?:29|30|04)|&#(?:29|30|4);|\^[\]^]`
	bare  = `0?0(?:29|30)|[GR]S`
	sign  = `[^0-9A-Za-z]`
	token = named + `|` + coded + `|` + bare + `|` + sign

	// Needed where the header, lacking its RS, does not teach the trailer.
	usualRS  = `\x1E|[␞▲]|\^\^|~d?030|\\036|(?i:[<{\[(]RS[>}\])]|\\x1e|\\u001e|%1e)`
	usualEOT = `\x04|[␄♦◆]|\^D|~d?004|\\004|(?i:[<{\[(]EOT[>}\])]|\\x04|\\u0004)`
)

var (
	envelope    = regexp.MustCompile(`^(` + token + `)??(\d\d)(` + token + `)?`)
	format06    = regexp.MustCompile(`^(` + token + `)?06(` + token + `)?`)
	isBare      = regexp.MustCompile(`^(?:` + bare + `)$`).MatchString
	usualEnd    = regexp.MustCompile(`(?:(?:` + usualRS + `)(?:` + usualEOT + `)?|` + usualEOT + `|00300004)$`)
	isEOT       = regexp.MustCompile(`^(?:` + usualEOT + `|` + token + `|0?004|EOT)$`).MatchString
	strangeEnd  = regexp.MustCompile(`[|~^\]>}\x{2190}-\x{27FF}]$`)
	otherFormat = regexp.MustCompile(`^\d\d`)
)

const sendBar = "set the scanner to send GS as a visible character that no value holds, such as |"

// separators are what a scanner types for RS and GS. Some labels' headers have no RS.
type separators struct{ record, group string }

// split returns the fields of a message, given from behind its header.
func split(message string) ([]field, error) {
	if strings.Contains(message, header) {
		return nil, refuse("holds more than one label; clear the field and scan one")
	}
	s, body, err := learn(message)
	if err != nil {
		return nil, err
	}
	texts, err := s.cut(body)
	if err != nil {
		return nil, err
	}
	var fields []field
	for _, text := range texts {
		f, ok := parseField(text)
		switch {
		case !ok && len(fields) == 0 && lowerCased.MatchString(text):
			return nil, refuse("has small letters where a label has capitals; turn off Caps Lock and scan again")
		// Behind a separator that values hold too, any letter would pass for an identifier.
		case s.doubtful() && (!ok || !f.usual()), !ok && s.group != groupSeparator && trim(text) != "":
			return nil, errInValue(s.group)
		case ok:
			fields = append(fields, f)
		}
	}
	return fields, nil
}

func learn(message string) (s separators, body string, err error) {
	m := format06.FindStringSubmatch(message)
	if m == nil {
		if other := envelope.FindStringSubmatch(message); other != nil {
			return s, "", refuse("is a label in format %s, and only format 06 can be read; scan the barcode of the reel's ID", other[2])
		}
		return s, "", refuse("starts like a label, but its header cannot be read; scan again, or %s", sendBar)
	}
	s, body = separators{record: m[1], group: m[2]}, message[len(m[0]):]
	switch {
	case body == "":
		err = refuse("ends after the label's header; scan again, and if it happens again, %s", sendBar)
	case s.group == "":
		err = refuse("cannot be split into fields, because the scanner drops the separators; %s", sendBar)
	case slices.Contains([]string{"-", ".", "/"}, s.group): // the part 1234-V2 would read as a part and a vendor
		err = errInValue(s.group)
	}
	return s, body, err
}

// doubtful reports whether ordinary values hold the group separator now and then.
func (s separators) doubtful() bool {
	return isBare(s.group) || len(s.group) == 1 && strings.ContainsAny(s.group, " _,+#:()")
}

// cut removes the trailer and splits the rest.
func (s separators) cut(body string) ([]string, error) {
	body, err := s.withoutTrailer(body)
	if err != nil {
		return nil, err
	}
	records := []string{body}
	if s.record != "" && !isBare(s.record) && !strings.Contains(s.group, s.record) {
		records = strings.Split(body, s.record)
	}
	body = strings.TrimSuffix(records[0], s.group)
	for _, record := range records[1:] {
		switch more, ours := strings.CutPrefix(record, "06"+s.group); {
		case ours:
			body += s.group + more
		case record != "" && (s.record != recordSeparator || !otherFormat.MatchString(record)):
			return nil, refuse("holds %q, which ends a label, before its end; scan again, or set the scanner to send another character for RS", s.record)
		}
	}
	return strings.Split(body, s.group), nil
}

func (s separators) withoutTrailer(body string) (string, error) {
	if s.record != "" {
		// The earliest fit wins, since the end of ^^^D looks like an RS too.
		for at := max(0, len(body)-24); at < len(body); at++ {
			switch rest, found := strings.CutPrefix(body[at:], s.record); {
			case found && rest == "" && isBare(s.record):
				return "", errInValue(s.record)
			case found && (rest == "" || isEOT(rest)):
				return body[:at], nil
			}
		}
	}
	body = usualEnd.ReplaceAllString(body, "")
	if s.record == "" && s.group != groupSeparator && strangeEnd.MatchString(strings.TrimSuffix(body, s.group)) {
		return "", refuse("ends in signs that may or may not belong to its last value; set the scanner to send nothing for RS and EOT")
	}
	return body, nil
}

func errInValue(separator string) error {
	return refuse("cannot be split safely: the scanner types %q as a separator, and a value may hold that too; %s", separator, sendBar)
}

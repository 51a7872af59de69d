package nexim

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// MaxRows is the most rows in one message, nested ones included. The manual allows 99,999 placements.
const MaxRows = 500_000

// record is a message or a row. Its values are the bytes from the wire, so
// that a reply can echo them whatever their encoding.
type record struct {
	*layout
	values []string   // fewer than the layout has fields, if the sender stopped early
	lists  [][]record // by field; nil if the layout has no list
	extra  string     // fields beyond the layout, with their tabs
}

func (r record) get(name string) string {
	if i := r.index(name); i >= 0 && i < len(r.values) {
		return r.values[i]
	}
	return ""
}

// rows returns the list whose count is called name.
func (r record) rows(name string) []record {
	if i := r.index(name); i >= 0 && i < len(r.lists) {
		return r.lists[i]
	}
	return nil
}

// newRecord fills a layout from the left. Lists start empty.
func newRecord(l *layout, values ...string) record {
	r := record{layout: l, values: make([]string, len(l.fields)), lists: make([][]record, len(l.fields))}
	copy(r.values, values)
	return r
}

// set does nothing where the layout has no such field.
func (r record) set(name, value string) {
	if i := r.index(name); i >= 0 {
		r.values[i] = value
	}
}

// add appends a row to the record's first list.
func (r record) add(values ...string) record { return r.addTo("NumList", values...) }

func (r record) addTo(list string, values ...string) record {
	i := r.index(list)
	row := newRecord(r.fields[i].rows, values...)
	r.lists[i] = append(r.lists[i], row)
	return row
}

// String returns a message as it goes on the wire.
func (r record) String() string {
	var text strings.Builder
	text.Grow(64)
	text.WriteString(r.name)
	text.WriteByte('\t')
	r.write(&text)
	return text.String()
}

func (r record) write(text *strings.Builder) {
	for i, value := range r.values {
		if i > 0 {
			text.WriteByte('\t')
		}
		rows := r.fields[i].rows
		if rows == nil {
			text.WriteString(value)
			continue
		}
		text.WriteString(strconv.Itoa(len(r.lists[i])) + "\r")
		for _, row := range r.lists[i] {
			row.write(text)
			if rows.closed || rows.fields[len(rows.fields)-1].rows == nil {
				text.WriteByte('\r')
			}
		}
	}
}

// nameOf returns a message's name, or "" if the text does not start with one.
func nameOf(text string) string {
	const longest = 40
	name, _, _ := strings.Cut(text[:min(len(text), longest+1)], "\t")
	if name = strings.TrimSpace(name); len(name) > longest ||
		strings.Trim(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_") != "" {
		return ""
	}
	return name
}

// layoutOf returns the layout for a name, listed or not.
func layoutOf(name string) *layout {
	if l := layouts[name]; l != nil {
		return l
	}
	return &layout{name: name, fields: unlisted.fields}
}

// parse reads a message. With an error it still returns all that came before the fault.
func parse(text string) (record, error) {
	name := nameOf(text)
	if name == "" {
		return record{layout: layoutOf("")}, errors.New("it does not start with a message name")
	}
	r, err := parseAs(layoutOf(name), text)
	if name == "FEEDERLIST_ACK" && (err != nil || strings.Contains(text, "\r") && len(r.values) < len(r.fields)) {
		// The manual prints no tab between the program name and the count.
		// Both may end in digits, so find the count that fits the rows.
		end := strings.IndexByte(text, '\r')
		for at := end - 1; at > 0 && at >= end-6 && text[at] >= '0' && text[at] <= '9'; at-- {
			if spaced, err := parseAs(r.layout, text[:at]+"\t"+text[at:]); err == nil {
				return spaced, nil
			}
		}
	}
	return r, err
}

func parseAs(l *layout, text string) (record, error) {
	_, rest, _ := strings.Cut(text, "\t")
	p := parser{rest: rest}
	r, err := p.record(l)
	if tail := strings.Trim(p.rest, "\r\n"); err == nil && tail != "" {
		if r.lists != nil {
			// They are read all the same: a gate needs a verdict for each.
			last := len(l.fields) - 1
			surplus, _ := p.rowsOf(l.fields[last], MaxRows)
			r.lists[last] = append(r.lists[last], surplus...)
			return r, errors.New("it has more rows than its count says")
		}
		r.extra += p.rest
	}
	return r, err
}

type parser struct {
	rest string
	rows int
}

func (p *parser) skip(c byte) bool {
	if p.rest == "" || p.rest[0] != c {
		return false
	}
	p.rest = p.rest[1:]
	return true
}

// until reads up to a CR or, before that, a stop.
func (p *parser) until(stop byte) string {
	end := 0
	for end < len(p.rest) && p.rest[end] != stop && p.rest[end] != '\r' {
		end++
	}
	value := p.rest[:end]
	p.rest = p.rest[end:]
	return value
}

// record reads fields up to, and not including, the CR that ends them.
func (p *parser) record(l *layout) (r record, err error) {
	r = record{layout: l, values: make([]string, 0, len(l.fields))}
	for i, f := range l.fields {
		if i > 0 && !p.skip('\t') {
			if r.lists == nil && l.fields[len(l.fields)-1].rows != nil {
				r.lists = make([][]record, len(l.fields))
			}
			return r, nil
		}
		r.values = append(r.values, p.until('\t'))
		if f.rows != nil {
			if r.lists == nil {
				r.lists = make([][]record, len(l.fields))
			}
			if r.lists[i], err = p.list(f, r.values[i]); err != nil {
				return r, err
			}
		}
	}
	// After a nested list, a tab would be the blank first field of the next row.
	if (r.lists == nil || l.closed || l.name != "") && p.skip('\t') {
		r.extra = p.until('\r')
	}
	return r, nil
}

// list reads the rows behind a count. It allocates for rows that it finds, never for the count.
func (p *parser) list(f field, countText string) (rows []record, err error) {
	count, err := strconv.Atoi(strings.TrimSpace(countText))
	if countText != "" && (err != nil || count < 0) {
		return nil, fmt.Errorf("%s is %s, which is not a count", f.name, quote(countText))
	}
	if count > MaxRows {
		return nil, fmt.Errorf("%s says %d rows; the limit is %d", f.name, count, MaxRows)
	}
	if count > 0 {
		p.until('\r') // a later edition's fields behind the count
	}
	p.skip('\r')
	return p.rowsOf(f, count)
}

func (p *parser) rowsOf(f field, count int) (rows []record, err error) {
	const usual = 64
	rows = slices.Grow(rows, min(count, usual, len(p.rest)/len(f.rows.fields)))
	for len(rows) < count {
		if p.rest == "" {
			return rows, fmt.Errorf("%s says %d rows, and there are %d", f.name, count, len(rows))
		}
		if p.rows++; p.rows > MaxRows {
			return rows, fmt.Errorf("it has more than %d rows", MaxRows)
		}
		row, err := p.record(f.rows)
		if err != nil {
			return rows, err
		}
		p.skip('\r')
		rows = append(rows, row)
	}
	return rows, nil
}

// quote shows a value in a reason, cut to a length that fits on a line.
func quote(value string) string { return fmt.Sprintf("%.40q", value) }

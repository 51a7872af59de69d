package settings

import (
	"fmt"
	"maps"
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Table is one table of a File. A getter returns its fallback when the key is
// absent or wrong, and notes the mistake in the File.
type Table struct {
	file   *File
	path   string // with indexes, for File.line
	name   string // as people write it: "line.link."
	values map[string]any
	asked  map[string]bool
}

// Refuse notes a mistake at key. Only the first one at each key is kept.
func (t *Table) Refuse(key, format string, args ...any) {
	m := Mistake{t.file.name, t.file.line(t.path + "." + key), t.name + key, fmt.Sprintf(format, args...)}
	if !slices.ContainsFunc(t.file.mistakes, func(o Mistake) bool { return o.Line == m.Line && o.Key == m.Key }) {
		t.file.mistakes = append(t.file.mistakes, m)
	}
}

// Has reports whether the key is present.
func (t *Table) Has(key string) bool {
	t.asked[key] = true
	_, ok := t.values[key]
	return ok
}

// Keys returns all keys in the order of the file, and takes them as known.
func (t *Table) Keys() []string {
	keys := slices.Sorted(maps.Keys(t.values))
	slices.SortStableFunc(keys, func(a, b string) int { return t.file.line(t.path+"."+a) - t.file.line(t.path+"."+b) })
	for _, key := range keys {
		t.asked[key] = true
	}
	return keys
}

func get[T any](t *Table, key string, fallback T, want string) T {
	if !t.Has(key) {
		return fallback
	}
	value, ok := t.values[key].(T)
	if !ok {
		t.Refuse(key, "must be %s", want)
		return fallback
	}
	return value
}

func list[T any](t *Table, key, want string) []T {
	var values []T
	for _, item := range get[[]any](t, key, nil, want) {
		value, ok := item.(T)
		if !ok {
			t.Refuse(key, "must be %s", want)
			return nil
		}
		values = append(values, value)
	}
	return values
}

// String returns text.
func (t *Table) String(key, fallback string) string { return get(t, key, fallback, `text in "quotes"`) }

// Required returns text that must be there.
func (t *Table) Required(key string) string {
	value := t.String(key, "")
	if strings.TrimSpace(value) == "" {
		t.Refuse(key, "is needed")
	}
	return value
}

// Strings returns a list of texts.
func (t *Table) Strings(key string) []string {
	return list[string](t, key, `a list of texts, such as ["a", "b"]`)
}

// Choice returns one of choices. The first is the default.
func (t *Table) Choice(key string, choices ...string) string {
	value := t.String(key, choices[0])
	if !slices.Contains(choices, value) {
		t.Refuse(key, "%q is not one of %s", value, strings.Join(choices, ", "))
		return choices[0]
	}
	return value
}

// Bool returns true or false.
func (t *Table) Bool(key string, fallback bool) bool { return get(t, key, fallback, "true or false") }

// Number returns a whole or decimal number from low to high.
func (t *Table) Number(key string, fallback, low, high float64) float64 {
	if !t.Has(key) {
		return fallback
	}
	whole, isWhole := t.values[key].(int64)
	value := float64(whole)
	if !isWhole {
		value = get(t, key, fallback, "a number")
	}
	if math.IsNaN(value) || value < low || value > high {
		t.Refuse(key, "must be from %g to %g", low, high)
		return fallback
	}
	return value
}

// Duration returns a length of time from low to high.
func (t *Table) Duration(key string, fallback, low, high time.Duration) time.Duration {
	const want = `a time with its unit, such as "30s" or "5m"`
	value, err := time.ParseDuration(get(t, key, fallback.String(), want))
	switch {
	case err != nil:
		t.Refuse(key, "must be %s", want)
	case value < low || value > high:
		t.Refuse(key, "must be from %s to %s", low, high)
	default:
		return value
	}
	return fallback
}

// Address returns a host and port. With no fallback the key must be there.
func (t *Table) Address(key, fallback string) string {
	value := t.String(key, fallback)
	host, port, err := net.SplitHostPort(value)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	switch {
	case value == "":
		t.Refuse(key, `is needed, as "host:port"`)
	case err != nil || strings.ContainsAny(host, " /"):
		t.Refuse(key, `%q is not "host:port" with a port up to 65535`, value)
	}
	return value
}

// Tables returns the entries of a [[key]] list.
func (t *Table) Tables(key string) []*Table {
	var tables []*Table
	for i, values := range list[map[string]any](t, key, "a list of tables, each under [["+t.name+key+"]]") {
		tables = append(tables, t.file.table(fmt.Sprintf("%s.%s[%d]", t.path, key, i), t.name+key+".", values))
	}
	return tables
}

// Table returns the table under [key]. An absent one is empty.
func (t *Table) Table(key string) *Table {
	return t.file.table(t.path+"."+key, t.name+key+".", get[map[string]any](t, key, nil, "a table"))
}

// Words returns a table of texts by their keys.
func (t *Table) Words(key string) map[string]string {
	table, words := t.Table(key), map[string]string{}
	for _, key := range table.Keys() {
		words[key] = table.Required(key)
	}
	return words
}

// Int returns a whole number from low to high.
func (t *Table) Int(key string, fallback, low, high int64) int64 {
	value := get(t, key, fallback, "a whole number")
	if t.Has(key) && (value < low || value > high) {
		t.Refuse(key, "must be from %d to %d", low, high)
		return fallback
	}
	return value
}

// Ints returns a list of whole numbers.
func (t *Table) Ints(key string) []int64 {
	return list[int64](t, key, "a list of whole numbers, such as [1, 2]")
}

// Limit returns a number, or nil if the key is absent.
func (t *Table) Limit(key string) *float64 {
	if !t.Has(key) {
		return nil
	}
	return new(t.Number(key, 0, -math.MaxFloat64, math.MaxFloat64))
}

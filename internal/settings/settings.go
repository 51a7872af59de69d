// Package settings reads a TOML file key by key, so that every mistake is
// reported with its file, line and key, and a key that nobody asked for is one.
package settings

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"linewatch/internal/charset"
)

// MaxSize is the largest file that is read, in bytes.
const MaxSize = 1 << 20

// Mistake is one thing wrong in a file.
type Mistake struct {
	File   string
	Line   int
	Key    string
	Reason string
}

func (m Mistake) Error() string {
	if m.Key == "" {
		return fmt.Sprintf("%s:%d: %s", m.File, m.Line, m.Reason)
	}
	return fmt.Sprintf("%s:%d: %s: %s", m.File, m.Line, m.Key, m.Reason)
}

// File is a parsed file. Read its keys, then call Err.
type File struct {
	*Table
	name     string
	lines    map[string]int
	tables   []*Table
	mistakes []Mistake
}

// Open reads and parses the file at path.
func Open(path string) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse parses data as the file called name.
func Parse(name string, data []byte) (*File, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("%s: is larger than %d bytes", name, MaxSize)
	}
	data = charset.Unmark(data)
	if !bytes.Contains(data, []byte("\n")) {
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	lines := bytes.Split(data, []byte("\n"))
	for i, line := range lines {
		if !utf8.Valid(line) {
			return nil, Mistake{name, i + 1, "", "this line is not UTF-8; save the file as UTF-8"}
		}
	}
	var values map[string]any
	if err := toml.Unmarshal(data, &values); err != nil {
		return nil, syntaxMistake(name, lines, err)
	}
	f := &File{name: name, lines: keyLines(data)}
	f.Table = f.table("", "", values)
	return f, nil
}

func syntaxMistake(name string, lines [][]byte, err error) error {
	var at *toml.DecodeError
	if !errors.As(err, &at) {
		return fmt.Errorf("%s: %w", name, err)
	}
	row, _ := at.Position()
	m := Mistake{name, row, "", strings.TrimPrefix(err.Error(), "toml: ")}
	if row >= 1 && row <= len(lines) {
		if key, value, ok := strings.Cut(string(lines[row-1]), "="); ok {
			m.Key = strings.TrimSpace(key)
			switch value = strings.TrimSpace(value); {
			case strings.Contains(m.Reason, "already"):
			case strings.Contains(value, `\`):
				m.Reason += `; write a path with backslashes in 'single quotes'`
			case !strings.HasPrefix(value, `"`) && !strings.HasPrefix(value, "["):
				m.Reason += `; text goes in straight "double quotes"`
			}
		}
	}
	return m
}

func (f *File) table(path, name string, values map[string]any) *Table {
	t := &Table{file: f, path: path, name: name, values: values, asked: map[string]bool{}}
	f.tables = append(f.tables, t)
	return t
}

// Err returns every mistake, unknown keys included, in the order of the file.
func (f *File) Err() error {
	for _, t := range f.tables {
		for _, key := range slices.Sorted(maps.Keys(t.values)) {
			if !t.asked[key] {
				t.Refuse(key, "unknown key; known here: %s", strings.Join(slices.Sorted(maps.Keys(t.asked)), ", "))
			}
		}
	}
	slices.SortStableFunc(f.mistakes, func(a, b Mistake) int { return cmp.Compare(a.Line, b.Line) })
	errs := make([]error, len(f.mistakes))
	for i, m := range f.mistakes {
		errs[i] = m
	}
	return errors.Join(errs...)
}

// Inherit takes over each top-level key of base that f lacks.
func (f *File) Inherit(base *File) {
	for key, value := range base.values {
		if _, own := f.values[key]; !own {
			f.values[key] = value
		}
	}
}

// Resolve makes a path in the file relative to the file's folder.
func (t *Table) Resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(t.file.name), path)
}

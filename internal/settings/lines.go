package settings

import (
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// keyLines maps each key of a valid document to its line. Paths look like
// ".line[0].link[1].id". The TOML decoder keeps no positions, hence this second pass.
func keyLines(data []byte) map[string]int {
	w := walker{lines: map[string]int{}, entries: map[string]int{}}
	w.parser.Reset(data)
	table := ""
	for w.parser.NextExpression() {
		switch node := w.parser.Expression(); node.Kind {
		case unstable.Table, unstable.ArrayTable:
			table = w.key("", node)
		case unstable.KeyValue:
			w.value(w.key(table, node), node.Value())
		default:
		}
	}
	return w.lines
}

type walker struct {
	parser  unstable.Parser
	lines   map[string]int
	entries map[string]int // [[headers]] seen so far, by path
}

func (w *walker) key(path string, node *unstable.Node) string {
	for parts := node.Key(); parts.Next(); {
		part := parts.Node()
		line := w.parser.Shape(part.Raw).Start.Line
		path += "." + string(part.Data)
		w.mark(path, line)
		if node.Kind == unstable.ArrayTable && parts.IsLast() {
			w.entries[path]++
		}
		if n := w.entries[path]; n > 0 {
			path += fmt.Sprintf("[%d]", n-1)
			w.mark(path, line)
		}
	}
	return path
}

func (w *walker) value(path string, node *unstable.Node) {
	i := 0
	for children := node.Children(); children.Next(); i++ {
		if child := children.Node(); child.Kind == unstable.KeyValue {
			w.value(w.key(path, child), child.Value())
		} else {
			w.value(fmt.Sprintf("%s[%d]", path, i), child)
		}
	}
}

func (w *walker) mark(path string, line int) {
	if w.lines[path] == 0 {
		w.lines[path] = line
	}
}

// line returns the line of path or, for a key that is absent, of the table that lacks it.
func (f *File) line(path string) int {
	for path != "" {
		if line := f.lines[path]; line > 0 {
			return line
		}
		path = path[:max(strings.LastIndexAny(path, ".["), 0)]
	}
	return 1
}

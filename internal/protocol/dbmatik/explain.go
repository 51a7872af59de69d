package dbmatik

import (
	"strings"

	"linewatch/internal/plant"
)

// maxExplained is how many fields, and how many rows of a list, are named.
const maxExplained = 100

func (d *driver) Explain(m plant.Message) []plant.Field {
	root, _ := parse(m.Text, strings.EqualFold) // a preview is cut short
	if root == nil {
		return nil
	}
	return explain(root)
}

// explain flattens wrappers, and makes rows of elements that repeat.
func explain(n *node) (fields []plant.Field) {
	for _, a := range n.attributes {
		if !id.is(a.Name.Local) && !equipID.is(a.Name.Local) {
			fields = append(fields, explained(a.Name.Local, a.Value))
		}
	}
	for _, c := range n.children {
		switch last := len(c.children) - 1; {
		case len(fields) >= maxExplained:
		case last < 0:
			fields = append(append(fields, explain(c)...), explained(c.name, c.text))
		case last > 0 && c.children[0].name == c.children[last].name:
			list := plant.Field{Name: c.name, Value: plant.FormatNumber(float64(last + 1)), More: max(last+1-maxExplained, 0)}
			for _, row := range c.children[:min(last+1, maxExplained)] {
				cells := explain(row)
				if len(row.children) == 0 {
					cells = append(cells, explained(row.name, row.text))
				}
				list.Rows = append(list.Rows, cells)
			}
			fields = append(fields, list)
		default:
			for _, f := range explain(c) {
				if called.is(f.Name) {
					f.Name = c.name
				}
				fields = append(fields, f)
			}
		}
	}
	return fields
}

func explained(field, text string) plant.Field {
	f := plant.Field{Name: field, Value: text}
	switch {
	case strings.EqualFold(field, moduleState.String()):
		_, f.Meaning = stateOf(text)
	case materialState.is(field), wearState.is(field):
		f.Meaning = string(conditions[text])
	case accessLevel.is(field):
		f.Meaning = accessLevels[text]
	case errorCode.is(field):
		f.Meaning = errorWords[""][text]
	}
	return f
}

// spell is a response's content in a line.
func spell(response *node) string {
	var parts []string
	for _, f := range explain(response) {
		if !(evtSeqID + "|" + seqID + "|" + result + "|" + errorCode + "|" + timeStamp).is(f.Name) && f.Value != "" {
			parts = append(parts, f.Name+" "+f.Value)
		}
	}
	return strings.Join(parts, ", ")
}

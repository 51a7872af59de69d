package nexim

import (
	"strings"

	"linewatch/internal/plant"
)

// explainedRows is as many rows of a list as a page can show.
const explainedRows = 500

func (d *driver) Explain(m plant.Message) []plant.Field {
	r, _ := parse(string(m.Raw))
	switch {
	case r.name == "":
		return nil
	case r.name == "PARTSREFILL" && m.Direction == plant.Out:
		r, _ = parseAs(d.refill, string(m.Raw))
	case m.Direction == plant.Out && layouts[r.name] == nil:
		r, _ = parseAs(ackLayout(strings.TrimSuffix(r.name, "_ACK")), string(m.Raw))
	}
	return d.fields(r)
}

func (d *driver) fields(r record) []plant.Field {
	fields := make([]plant.Field, len(r.values))
	for i, value := range r.values {
		fields[i] = plant.Field{Name: r.fields[i].name, Value: d.Charset.Decode(value), Meaning: r.fields[i].words[value]}
		if r.fields[i].rows == nil {
			continue
		}
		rows := r.lists[i]
		fields[i].More = max(len(rows)-explainedRows, 0)
		for _, row := range rows[:len(rows)-fields[i].More] {
			fields[i].Rows = append(fields[i].Rows, d.fields(row))
		}
	}
	if r.extra != "" {
		fields = append(fields, plant.Field{Name: "Not in the manual", Value: d.Charset.Decode(r.extra)})
	}
	return fields
}

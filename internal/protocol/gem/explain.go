package gem

import (
	"fmt"
	"strings"

	"linewatch/internal/plant"
)

func (d *driver) Explain(stored plant.Message) []plant.Field {
	if stored.Name == "" || len(stored.Raw) < headerSize {
		return nil
	}
	m := readMessage(stored.Raw)
	fields := []plant.Field{{Name: "Means", Meaning: m.title()}}
	add := func(name string, value item, meaning string) {
		fields = append(fields, plant.Field{Name: name, Value: value.text(d.Charset), Meaning: meaning})
	}
	if v, ok := d.profile.verdictOf(m); ok {
		fields = append(fields, plant.Field{Name: v.name, Value: fmt.Sprint(v.code), Meaning: v.words})
	}
	switch body := m.body; {
	case m.problem != nil:
	case m.stream == 9 && len(faultedHeader(m)) == headerSize:
		about := readMessage(faultedHeader(m))
		fields = append(fields, plant.Field{Name: "About", Value: about.String(), Meaning: about.title()})
	case m.kind == kind{2, 41}:
		add("RCMD", body.at(0), "")
	case m.kind == kind{2, 42}:
		for _, refused := range body.at(1).list() {
			code, _ := refused.at(1).whole()
			add("CPACK of "+refused.at(0).text(d.Charset), refused.at(1), cpack[code])
		}
	case m.kind == kind{5, 1}:
		add("ALID", body.at(1), map[bool]string{true: "set", false: "cleared"}[isSet(body)])
	case m.kind == kind{6, 11}, m.kind == kind{6, 16}:
		id, _ := body.at(1).whole()
		e, _ := d.profile.event(id)
		add("CEID", body.at(1), e.name)
		for _, r := range d.profile.reported(body.at(2)) {
			add(r.name, r.item, r.words[r.text(d.Charset)])
		}
	case m.kind == kind{6, 1} && len(body.at(3).list()) == len(d.profile.watched):
		values := plant.Field{Name: "Values", Value: fmt.Sprint(len(d.profile.watched))}
		for _, r := range pair(d.profile.watched, body.at(3)) {
			values.Rows = append(values.Rows, []plant.Field{
				{Name: "Variable", Value: r.name}, {Name: "Value", Value: r.text(d.Charset), Meaning: r.words[r.text(d.Charset)]},
			})
		}
		fields = append(fields, values)
	}
	_, body, _ := strings.Cut(stored.Text, "\n")
	if sml := strings.Join(strings.Fields(strings.TrimSuffix(body, ".")), " "); sml != "" {
		fields = append(fields, plant.Field{Name: "SML", Value: sml})
	}
	return fields
}

// faultedHeader returns the header of the message that a stream 9 error is about.
func faultedHeader(m message) []byte {
	if m.body.secs == nil {
		return nil
	}
	return m.body.secs.AppendBinaryTo(nil)
}

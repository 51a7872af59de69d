package gem

import (
	"slices"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/plant"
)

// query is a request that Linewatch has no use for itself, and an engineer may have.
type query struct {
	plant.Action
	kind kind
	body func(p *profile, id secs2.Item) secs2.Item // nil for none
}

func newQuery(name, label string, k kind, id string, body func(*profile, secs2.Item) secs2.Item) query {
	q := query{plant.Action{Name: name, Label: label + " (" + k.String() + ")"}, k, body}
	if id != "" {
		q.Parameters = []plant.Parameter{{Name: "id", Label: id, Type: plant.IntegerType, Min: new(0.0)}}
	}
	return q
}

func emptyList(*profile, secs2.Item) secs2.Item { return secs2.L() }

func bareID(_ *profile, id secs2.Item) secs2.Item { return id }

var queries = []query{
	newQuery("identity", "Model and software revision", kind{1, 1}, "", nil),
	newQuery("variable", "One variable's value", kind{1, 3}, "VID", func(_ *profile, id secs2.Item) secs2.Item { return secs2.L(id) }),
	newQuery("variable_names", "Names of all status variables", kind{1, 11}, "", emptyList),
	newQuery("constant_names", "Names and limits of all constants", kind{2, 29}, "", emptyList),
	newQuery("clock", "Date and time", kind{2, 17}, "", nil),
	newQuery("alarms", "All alarms", kind{5, 5}, "", func(p *profile, _ secs2.Item) secs2.Item { return p.everyAlarm() }),
	newQuery("event_report", "The reports of an event", kind{6, 15}, "CEID", bareID),
	newQuery("report", "One report", kind{6, 19}, "RPTID", bareID),
	newQuery("long_message", "Whether a long message may be sent", kind{2, 39}, "Bytes",
		func(p *profile, size secs2.Item) secs2.Item { return secs2.L(p.id(0), size) }),
	newQuery("no_spooling", "No spooling of any message", kind{2, 43}, "", emptyList),
}

func (d *driver) encodeQuery(c plant.Query) (r request, err error) {
	action, err := plant.FindAction(d.abilities.Queries, c.Name)
	if err != nil {
		return r, err
	}
	settings, err := plant.Settle("parameters.", action.Parameters, c.Parameters)
	if err != nil {
		return r, err
	}
	var id secs2.Item
	if len(settings) > 0 {
		if id, err = encodeValue(d.profile.idFormat, settings[0].Value); err != nil {
			return r, plant.Refuse("parameters.id", "%v", err)
		}
	}
	q := queries[slices.IndexFunc(queries, func(q query) bool { return q.Name == c.Name })]
	if r.kind = q.kind; q.body != nil {
		r.body = q.body(d.profile, id)
	}
	return r, nil
}

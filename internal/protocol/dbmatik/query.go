package dbmatik

import (
	"slices"

	"linewatch/internal/plant"
)

// query reads something again.
type query struct {
	plant.Action
	build func(d *driver, id string) *request
}

func plainQuery(key, label string, command name) query {
	return query{plant.Action{Name: key, Label: label}, func(*driver, string) *request { return &request{command: command} }}
}

func queryOf(key, label string, build func(*driver, string) *request) query {
	return query{plant.Action{Name: key, Label: label, Parameters: []plant.Parameter{{Name: "id", Label: "ID", Type: plant.TextType}}}, build}
}

var queries = []query{
	plainQuery("control_state", "Control state", getControlState),
	{plant.Action{Name: "module_states", Label: "Module states"}, func(*driver, string) *request { return statesRequest() }},
	plainQuery("lots", "All lots", getLots),
	queryOf("lot", "One lot, by its name", func(_ *driver, id string) *request {
		return &request{command: getLot, body: []markup{group(lot, field(lotName, id))}}
	}),
	plainQuery("users", "All users", getUsers),
	plainQuery("logged_in_users", "Users who are logged in", getPresentUsers),
	queryOf("variable", "One variable, by its ID", func(d *driver, id string) *request {
		return &request{command: getVariables, body: []markup{d.variableList(id)}}
	}),
}

func (e *encoder) query(c plant.Query) *request {
	action, err := plant.FindAction(e.abilities.Queries, c.Name)
	if err == nil {
		_, err = plant.Settle("parameters.", action.Parameters, c.Parameters)
	}
	if e.bad.Include(err); err != nil {
		return new(request)
	}
	return queries[slices.IndexFunc(queries, func(q query) bool { return q.Name == c.Name })].build(e.driver, e.name("parameters.id", c.Parameters["id"]))
}

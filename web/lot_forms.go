package web

import (
	"strings"

	"linewatch/internal/plant"
	"linewatch/templates"
)

var lotForms = map[string]commandForm{
	"lot-create": {
		kind: plant.KindLotCreate, button: "Create", empties: true, options: heldRecipeNames, show: templates.CreateLotForm,
		parse: func(in *input) []plant.Command {
			return []plant.Command{plant.CreateLot{LotPlan: in.lotPlan(), Custom: in.pairs("custom_data")}}
		},
	},
	"lot-update": {
		kind: plant.KindLotUpdate, button: "Review…", confirm: true, options: heldRecipeNames, show: templates.UpdateLotForm,
		parse: func(in *input) []plant.Command { return []plant.Command{plant.UpdateLot{LotPlan: in.lotPlan()}} },
	},
	"lot-delete": {
		kind: plant.KindLotDelete, button: "Review…", confirm: true, show: templates.DeleteLotForm,
		parse: func(in *input) []plant.Command { return []plant.Command{plant.DeleteLot{Name: in.Get("name")}} },
	},
}

func (in *input) lotPlan() plant.LotPlan {
	return plant.LotPlan{Name: in.required("name"), Product: in.required("product"), Quantity: in.whole("quantity")}
}

// pairs reads a NAME=value from each line. A tab serves too, as when two columns are pasted.
func (in *input) pairs(field string) map[string]string {
	pairs := map[string]string{}
	for i, line := range strings.Split(in.Get(field), "\n") {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		at := strings.IndexAny(line, "=\t")
		name := strings.TrimSpace(line[:max(at, 0)])
		if _, twice := pairs[name]; name == "" {
			in.bad.Add(field, "line %d is not NAME=value", i+1)
		} else if twice {
			in.bad.Add(field, "line %d: %.40q is there twice", i+1, name)
		} else {
			pairs[name] = strings.TrimSpace(line[at+1:])
		}
	}
	return pairs
}

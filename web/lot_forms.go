package web

import (
	"context"
	"slices"
	"strings"

	"linewatch/internal/plant"
	"linewatch/templates"
)

var lotForms = map[string]commandForm{
	"lot-create": {
		kind: plant.KindLotCreate, button: "Create", empties: true, options: heldRecipeNames, fit: fitLot, show: templates.CreateLotForm,
		parse: func(in *input) []plant.Command {
			return []plant.Command{plant.CreateLot{LotPlan: in.lotPlan(), Custom: in.pairs("custom_data")}}
		},
	},
	"lot-update": {
		kind: plant.KindLotUpdate, button: "Review…", confirm: true, options: heldRecipeNames, fit: fitLot, show: templates.UpdateLotForm,
		parse: func(in *input) []plant.Command { return []plant.Command{plant.UpdateLot{LotPlan: in.lotPlan()}} },
	},
	"lot-delete": {
		kind: plant.KindLotDelete, button: "Review…", confirm: true, show: templates.DeleteLotForm,
		parse: func(in *input) []plant.Command { return []plant.Command{plant.DeleteLot{Name: in.Get("name")}} },
	},
}

// fitLot catches a mistyped product or a second lot of one name, which a machine refuses with a bare code.
func fitLot(ctx context.Context, s *server, m plant.Machine, c plant.Command) error {
	var plan plant.LotPlan
	switch c := c.(type) {
	case plant.UpdateLot:
		plan = c.LotPlan
	case plant.CreateLot:
		plan = c.LotPlan
		open, _, err := s.Store.Lots(ctx, plant.LotFilter{Machines: []plant.MachineID{m.ID}, Open: true, Search: c.Name, Page: plant.Page{Limit: pageLength}})
		if err != nil {
			return err
		} else if slices.ContainsFunc(open, func(l plant.Lot) bool { return l.Name == c.Name && !l.Unconfirmed }) {
			return plant.Refuse("name", "%s has a lot of this name already", m.Name)
		}
	}
	held, err := heldRecipeNames(ctx, s, m)
	if err == nil && len(held) > 0 && !slices.Contains(held, templates.Option{Value: plan.Product}) {
		return plant.Refuse("product", "%s has no such product; send it from the library first", m.Name)
	}
	return err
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

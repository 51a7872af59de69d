package dbmatik

import (
	"cmp"
	"slices"

	"linewatch/internal/plant"
)

func itemEvent(phase plant.Phase) meaning {
	return func(s *session, event *node) ([]plant.Event, error) {
		seen, err := s.sightings(event, "")
		if err == nil && seen == nil && event.child(items) == nil {
			err = lacks(itemID)
		}
		if err != nil || seen == nil {
			return nil, err
		}
		return []plant.Event{plant.ItemsSeen{Origin: s.whole(), Phase: phase, Items: seen}}, nil
	}
}

// sightings reads the items in an element. One that names no module is in that of what wraps it.
func (d *driver) sightings(n *node, in string) (all []plant.Sighting, err error) {
	if n == nil {
		return nil, nil
	}
	in = cmp.Or(n.within(module).get(moduleID), in)
	if label := cmp.Or(n.get(itemID), n.get(tracking)); label != "" {
		seen := plant.Sighting{
			Name: label, Tracking: n.get(tracking), Position: n.get(position), Module: cmp.Or(in, wholeLine),
			Good: n.flag(result), Data: n.get(resultData), Last: in == d.lastModule || in == wholeLine,
		}
		seen.Parts, err = d.sightings(n.child(items), in)
		return []plant.Sighting{seen}, err
	} else if _, blank := n.find(itemID); blank {
		return nil, lacks(itemID)
	}
	for _, c := range n.children {
		more, err := d.sightings(c, in)
		if err != nil {
			return nil, err
		}
		all = append(all, more...)
	}
	return all, nil
}

func (d *driver) readLot(n *node, e plant.LotReported) (plant.LotReported, error) {
	if e.Origin, e.Name, e.Product, e.Quantity = d.whole(), n.get(lotName), productOf(n), n.whole(count); e.Name == "" {
		return e, lacks(lotName)
	}
	for _, c := range n.all(custom) {
		e.Custom = append(e.Custom, plant.Setting{Name: c.get(called), Value: c.content()})
	}
	return e, nil
}

// lotEvent also takes a starting lot's product for the selected one: no command asks for that.
func lotEvent(turn plant.LotReported) meaning {
	return func(s *session, event *node) ([]plant.Event, error) {
		e, err := s.readLot(event.within(lot), turn)
		e.Result = cmp.Or(event.get(resultData), event.within(lot).get(resultData))
		if e.Status == plant.LotRunning && e.Product != "" {
			return []plant.Event{e, plant.ProductSelected{Origin: s.whole(), Name: e.Product}}, err
		}
		return []plant.Event{e}, err
	}
}

func (s *session) lotUpdated(event *node) ([]plant.Event, error) {
	e, err := s.readLot(event.within(newLot).within(lot), plant.LotReported{})
	if before := event.child(oldLot).within(lot).get(lotName); before != "" && before != e.Name {
		return []plant.Event{plant.LotRenamed{Origin: s.whole(), From: before, To: e.Name}, e}, err
	}
	return []plant.Event{e}, err
}

func (s *session) lotList(event *node) ([]plant.Event, error) {
	listed := plant.LotsListed{Origin: s.whole()}
	for _, n := range event.having(lotName) {
		e, err := s.readLot(n, plant.LotReported{})
		if err != nil {
			return nil, err
		}
		listed.Lots = append(listed.Lots, e)
	}
	return []plant.Event{listed}, nil
}

func namedProduct(event *node) (string, error) {
	if text := cmp.Or(productOf(event), event.get(productName)); text != "" {
		return text, nil
	}
	return "", lacks(looseProduct)
}

func productEvent(gone bool) meaning {
	return func(s *session, event *node) ([]plant.Event, error) {
		changed, err := namedProduct(event)
		if err == nil && !gone {
			s.later(changed)
		}
		return []plant.Event{plant.RecipeTouched{Origin: s.whole(), Family: products.Family, Name: changed, Gone: gone}}, err
	}
}

func (s *session) productSelected(event *node) ([]plant.Event, error) {
	selected, err := namedProduct(event)
	return []plant.Event{plant.ProductSelected{Origin: s.whole(), Name: selected}}, err
}

func productNames(event *node) (names []string) {
	for _, n := range event.all(product + "|" + productName) {
		names = append(names, cmp.Or(n.get(productName), n.text))
	}
	return slices.DeleteFunc(names, func(text string) bool { return text == "" })
}

func (s *session) productList(event *node) ([]plant.Event, error) {
	return []plant.Event{plant.RecipesListed{Origin: s.whole(), Family: products.Family, Names: productNames(event)}}, nil
}

func (s *session) productRead(event *node) ([]plant.Event, error) {
	recipe, err := readProduct(event)
	return []plant.Event{plant.RecipeRead{Origin: s.whole(), Recipe: recipe}}, err
}

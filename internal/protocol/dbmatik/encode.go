package dbmatik

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"linewatch/internal/plant"
)

// encoder builds one command, and collects what the wire cannot carry.
type encoder struct {
	*driver
	machine plant.Machine
	bad     plant.Invalid
}

func (d *driver) Check(m plant.Machine, c plant.Command) error {
	_, err := d.encode(plant.Order{Machine: m, Command: c})
	return err
}

// encode returns a plant.Invalid as its error.
func (d *driver) encode(order plant.Order) (*request, error) {
	e := &encoder{driver: d, machine: order.Machine}
	r := new(request)
	switch c := order.Command.(type) {
	case plant.RemoteCommand:
		r = e.remote(c)
	case plant.SetControl:
		r = e.control(c)
	case plant.SetConstants:
		r = e.constants(c)
	case plant.ShowMessage:
		r = e.message(c)
	case plant.Query:
		r = e.query(c)
	case plant.ListRecipes:
		r.command = getProducts
	case plant.SelectRecipe:
		r = productRequest(selectProduct, e.name("name", c.Name))
		r.effects = always(plant.ProductSelected{Origin: d.whole(), Name: c.Name})
	case plant.FetchRecipe:
		r = d.fetch(e.name("name", c.Name), order.ID)
	case plant.SendRecipe:
		r = e.upload(c)
	case plant.RenameRecipe:
		r.command, r.body = renameProduct, []markup{group(product, field(productName, e.name("name", c.Name)), field(newName, e.fileName("new_name", c.NewName)))}
		r.effects = always(plant.RecipeTouched{Origin: d.whole(), Family: products.Family, Name: c.Name, Gone: true, ByHost: true},
			plant.RecipeTouched{Origin: d.whole(), Family: products.Family, Name: c.NewName})
	case plant.CreateLot:
		r = e.lot(createLot, c.LotPlan, c.Custom, plant.LotCreated)
	case plant.UpdateLot:
		r = e.lot(updateLot, c.LotPlan, nil, "")
	case plant.DeleteLot:
		r.command, r.body = deleteLot, []markup{group(lot, field(lotName, e.name("name", c.Name)))}
		r.effects = always(plant.LotReported{Origin: d.whole(), Name: c.Name, Status: plant.LotDeleted})
	case plant.SetSubstrateMap:
		r.command, r.body = setSubstrateMap, []markup{
			group(material, field(materialID, e.name("material", c.Material)), field(materialName, e.name("material_name", c.MaterialName)),
				moduleFields(e.module("module", c.Module))),
			field(content, e.text("content", c.Content, maxFile)),
		}
	default:
		e.bad.Add("kind", "this machine takes no %s", c.Kind())
	}
	r.order = order.ID
	return r, e.bad.Err()
}

func always(events ...plant.Event) func(*node) []plant.Event {
	return func(*node) []plant.Event { return events }
}

func (e *encoder) text(field, text string, longest int) string {
	if err := e.checkText(text, longest); err != nil {
		e.bad.Add(field, "%v", err)
	}
	return text
}

// name refuses outer spaces, which would not come back.
func (e *encoder) name(field, text string) string {
	if text != strings.TrimSpace(text) {
		e.bad.Add(field, "must not start or end with a space")
	}
	return e.text(field, text, maxName)
}

// fileName is for a product's new name, which the machine gives to its files.
func (e *encoder) fileName(field, text string) string {
	if strings.ContainsAny(text, `/\`) || strings.Trim(text, ".") == "" {
		e.bad.Add(field, `names files on the machine, so it must not hold / or \, or be only dots`)
	}
	return e.name(field, text)
}

// module takes an ID or a name, and returns the ID.
func (e *encoder) module(field, text string) string {
	for id, label := range moduleNames {
		if text == id || strings.EqualFold(text, label) {
			return id
		}
	}
	if !slices.ContainsFunc(e.machine.Modules, func(m plant.Module) bool { return m.ID == text }) {
		e.bad.Add(field, "the machine has no module %.40q", text)
	}
	return text
}

// choice returns the first choice for "".
func (e *encoder) choice(field, text string, choices []plant.Choice) string {
	var values []string
	for _, c := range choices {
		if values = append(values, c.Value); text == "" || strings.EqualFold(text, c.Value) {
			return c.Value
		}
	}
	e.bad.Add(field, "%.40q is not one of %v", text, values)
	return text
}

func (e *encoder) remote(c plant.RemoteCommand) *request {
	_, err := plant.FindAction(actions, c.Name)
	e.bad.Include(err)
	_, err = plant.Settle("parameters.", nil, c.Parameters)
	e.bad.Include(err)
	var targets []string
	for _, target := range c.Targets() {
		targets = append(targets, e.module("module", target))
	}
	if targets == nil {
		targets = []string{wholeLine}
	}
	number := slices.IndexFunc(actions, func(a plant.Action) bool { return a.Name == c.Name }) + 1
	return &request{command: executeRemote, body: []markup{
		group(remoteCommand, field(remoteID, fmt.Sprintf("%02d", number)), field(remoteName, c.Name)), moduleList(targets),
	}}
}

func (e *encoder) control(c plant.SetControl) *request {
	words := map[string][2]string{"remote": {"Online", "Remote"}, "local": {"Online", "Local"}, "offline": {"Offline", ""}}[e.choice("state", c.State, e.abilities.Controls)]
	return &request{command: setControlState, body: []markup{group(controlState, field(state, words[0]), field(subState, words[1]))}}
}

func (e *encoder) constants(c plant.SetConstants) *request {
	var list []markup
	for _, key := range slices.Sorted(maps.Keys(c.Values)) {
		at := fmt.Sprintf("values.%.60s", key)
		v, _ := e.known.find(key)
		text, err := plant.Parameter{Type: v.takes()}.Check(c.Values[key])
		if !strings.EqualFold(v.kind, "EC") {
			e.bad.Add(at, "is not a constant that the machine has reported since Linewatch started")
		} else if err != nil {
			e.bad.Add(at, "%v", err)
		}
		list = append(list, group(variable, field(variableID, v.id), field(variableName, v.native), field(variableType, v.kind),
			field(unitID, v.unitID), field(unit, v.unit), field(datatypeID, v.datatypeID), field(datatype, v.datatype), field(value, e.text(at, text, maxText))))
	}
	return &request{command: setVariables, body: []markup{group(variables, list...)}}
}

func (e *encoder) message(c plant.ShowMessage) *request {
	if c.Code < 0 {
		e.bad.Add("code", "must not be negative")
	}
	return &request{command: setMessage, shown: &plant.MessageShown{Origin: e.whole(), Text: c.Text}, body: []markup{group(message,
		field(messageTitle, e.text("title", cmp.Or(c.Title, "Linewatch"), maxName)), field(messageText, e.text("text", c.Text, maxText)),
		field(messageType, e.choice("type", c.Type, dialogs.Types)), field(messageCode, fmt.Sprint(cmp.Or(c.Code, 1))),
		field(messageOptions, e.choice("buttons", c.Buttons, dialogs.Buttons)), field(stop, fmt.Sprint(c.Stop)),
	)}}
}

func (e *encoder) upload(c plant.SendRecipe) *request {
	recipe, err := products.SettleAny(e.fileName("name", c.Name), c.Parameters, c.Body)
	e.bad.Include(err)
	e.text("body", recipe.Body, maxFile)
	return &request{command: uploadProduct, body: []markup{e.productElement(recipe)}, effects: always(plant.RecipeAgreed{Origin: e.whole(), Recipe: recipe})}
}

// fetch downloads a product into the library.
func (d *driver) fetch(named string, order int64) *request {
	r := productRequest(downloadProduct, named)
	r.effects = func(response *node) []plant.Event {
		recipe, _ := readProduct(response) // it has been read once
		return []plant.Event{plant.RecipeOffered{Origin: d.whole(), Recipe: recipe, Order: order}, plant.RecipeAgreed{Origin: d.whole(), Recipe: recipe}}
	}
	return r
}

func (e *encoder) lot(command name, plan plant.LotPlan, data map[string]string, becomes plant.LotStatus) *request {
	made := plant.LotReported{Origin: e.whole(), Name: plan.Name, Product: plan.Product, Quantity: &plan.Quantity, Status: becomes}
	fields := []markup{
		field(lotName, e.name("name", plan.Name)), field(count, fmt.Sprint(plan.Quantity)),
		group(product, field(productName, e.name("product", plan.Product))),
	}
	if command == updateLot {
		return &request{command: command, body: []markup{group(lot, fields...)}, effects: always(made)}
	}
	var list []markup
	for _, key := range slices.Sorted(maps.Keys(data)) {
		list = append(list, element(custom, []attribute{{called, e.name("custom_data", key)}}, escape(e.text("custom_data", data[key], maxText))))
		made.Custom = append(made.Custom, plant.Setting{Name: key, Value: data[key]})
	}
	return &request{command: command, body: []markup{group(lot, append(fields, group(customList, list...))...)}, effects: always(made)}
}

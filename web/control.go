package web

import (
	"context"
	"fmt"
	"slices"

	"github.com/a-h/templ"

	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) controlTab(v *view, m plant.Machine) (templ.Component, error) {
	var cards []templ.Component
	card := func(heading, name string) {
		if form, ok := s.blankForm(v, m, name); ok {
			cards = append(cards, templates.Card(heading, form))
		}
	}
	for i, action := range m.Abilities.Actions {
		card(action.Label, actionName(i))
	}
	card("Control state", "control")
	card("Clock", "clock")
	card("Diagnosis", "query")
	form, ok := s.blankForm(v, m, "constant")
	if !ok {
		return templates.Columns(cards...), nil
	}
	constants := v.region("constants", watch(m, plant.SubjectValues, 0), func(ctx context.Context) (templ.Component, error) {
		values, err := s.Store.Values(ctx, m.ID)
		return templates.Constants(m.Abilities.Constants, values), err
	})
	return templates.Stack(templates.Columns(cards...), templates.Card("Equipment constants", form, constants)), nil
}

func actionName(i int) string { return fmt.Sprint("action-", i) }

// actionForm is made from what the machine declares.
func actionForm(action plant.Action) commandForm {
	return commandForm{
		kind: plant.KindRemoteCommand, button: "Review…", confirm: true, needs: action.Needs, effect: action.Effect,
		options: heldRecipeNames,
		parse: func(in *input) []plant.Command {
			return []plant.Command{plant.RemoteCommand{Name: action.Name, Parameters: in.parameters(action.Parameters)}}
		},
		show: func(f templates.CommandForm) templ.Component { return templates.ActionForm(f, action) },
	}
}

func always(c plant.Command) func(*input) []plant.Command {
	return func(*input) []plant.Command { return []plant.Command{c} }
}

var controlForms = map[string]commandForm{
	"control": {
		kind: plant.KindControlState, button: "Review…", confirm: true,
		parse: func(in *input) []plant.Command { return []plant.Command{plant.SetControl{State: in.Get("state")}} },
		show:  templates.ControlForm,
	},
	"clock": {
		kind: plant.KindSetClock, button: "Review…", confirm: true, parse: always(plant.SetClock{}),
		show: func(f templates.CommandForm) templ.Component {
			return templates.ButtonForm(f, "Sets the machine's clock to the plant's time. Linewatch's own history does not depend on it.")
		},
	},
	"query": {
		kind: plant.KindQuery, button: "Ask", parse: parseQuery, show: templates.QueryForm,
		options: func(_ context.Context, _ *server, m plant.Machine) (options []templates.Option, _ error) {
			for _, q := range m.Abilities.Queries {
				options = append(options, templates.Option{Value: q.Name, Label: q.Label})
			}
			return options, nil
		},
	},
	"constant": {
		kind: plant.KindSetConstants, button: "Review…", confirm: true, parse: parseConstant, show: templates.ConstantForm,
		fields: map[string]string{"values": "value"},
		options: func(_ context.Context, _ *server, m plant.Machine) (options []templates.Option, _ error) {
			for _, c := range m.Abilities.Constants {
				options = append(options, templates.Option{Value: c.Name, Label: c.Label})
			}
			return options, nil
		},
	},
}

func parseQuery(in *input) []plant.Command {
	query, _ := plant.FindAction(in.machine.Abilities.Queries, in.Get("name")) // the desk refuses an unknown one
	return []plant.Command{plant.Query{Name: in.Get("name"), Parameters: in.parameters(query.Parameters)}}
}

func parseConstant(in *input) []plant.Command {
	name, value := in.Get("constant"), in.text("value")
	if slices.ContainsFunc(in.machine.Abilities.Constants, func(c plant.Parameter) bool { return c.Name == name && c.Type != plant.TextType }) {
		value = in.number("value")
	}
	return []plant.Command{plant.SetConstants{Values: map[string]string{name: value}}}
}

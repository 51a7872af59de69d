package web

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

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
	run := templ.Component(templ.NopComponent)
	if m.Abilities.ModuleActions {
		form, _ := s.blankForm(v, m, "run") // actions come with remote commands
		run = templates.Card("Remote commands", form)
	}
	for i, action := range m.Abilities.Actions {
		card(action.Label, actionName(i))
	}
	card("Control state", "control")
	card("Clock", "clock")
	card("Substrate map", "map")
	card("Diagnosis", "query")
	form, ok := s.blankForm(v, m, "constant")
	if !ok {
		return templates.Stack(run, templates.Columns(cards...)), nil
	}
	constants := v.region("constants", watch(m, plant.SubjectValues, 0), func(ctx context.Context) (templ.Component, error) {
		values, err := s.Store.Values(ctx, m.ID)
		return templates.Constants(constantsOf(m, values), values), err
	})
	return templates.Stack(run, templates.Columns(cards...), templates.Card("Equipment constants", form, constants)), nil
}

// constantsOf returns those that a machine declares or, without any, those that it has reported.
func constantsOf(m plant.Machine, values []plant.Value) (constants []plant.Parameter) {
	if len(m.Abilities.Constants) > 0 {
		return m.Abilities.Constants
	}
	for _, v := range values {
		if v.Constant {
			constants = append(constants, plant.Parameter{Name: v.Name, Label: v.Label, Unit: v.Unit, Type: plant.TextType})
		}
		if v.Constant && v.Number != nil {
			constants[len(constants)-1].Type = plant.NumberType
		}
	}
	return constants
}

func (s *server) constants(ctx context.Context, m plant.Machine) ([]plant.Parameter, error) {
	values, err := s.Store.Values(ctx, m.ID)
	return constantsOf(m, values), err
}

func actionName(i int) string { return fmt.Sprint("action-", i) }

// actionForm is made from what the machine declares.
func actionForm(action plant.Action) commandForm {
	return commandForm{
		kind: plant.KindRemoteCommand, button: "Review…", confirm: true, needs: action.Needs, effect: actionEffect,
		options: heldRecipeNames,
		parse: func(in *input) []plant.Command {
			return []plant.Command{plant.RemoteCommand{Name: action.Name, Parameters: in.parameters(action.Parameters)}}
		},
		show: func(f templates.CommandForm) templ.Component { return templates.ActionForm(f, action) },
	}
}

// actionEffect names the modules, which the command knows only by their IDs.
func actionEffect(m plant.Machine, c plant.Command) string {
	remote := c.(plant.RemoteCommand)
	action, _ := plant.FindAction(m.Abilities.Actions, remote.Name) // the desk has checked it
	var titles []string
	for _, o := range m.Modules {
		if slices.Contains(remote.Modules, o.ID) {
			titles = append(titles, o.Title())
		}
	}
	if !m.Abilities.ModuleActions {
		return action.Effect
	}
	return "It goes to " + cmp.Or(strings.Join(titles, ", "), "the whole machine") + ". " + action.Effect +
		" The selected recipe is " + cmp.Or(append(m.Programs(), "not known")...) + "."
}

func parseModuleAction(in *input) []plant.Command {
	if in.Has("whole") == in.Has("modules") {
		in.bad.Add("modules", "tick either the whole machine or some modules")
	}
	return []plant.Command{plant.RemoteCommand{Name: in.required("name"), Modules: in.Values["modules"]}}
}

func always(c plant.Command) func(*input) []plant.Command {
	return func(*input) []plant.Command { return []plant.Command{c} }
}

var controlForms = map[string]commandForm{
	"run": {
		kind: plant.KindRemoteCommand, button: "Review…", confirm: true, effect: actionEffect, parse: parseModuleAction,
		show: templates.ModuleActionForm, fields: map[string]string{"modules": "modules", "module": "modules"},
		options: func(_ context.Context, _ *server, m plant.Machine) ([]templates.Option, error) {
			return append([]templates.Option{{Label: "Choose…"}}, actionOptions(m.Abilities.Actions)...), nil
		},
	},
	"map": {
		kind: plant.KindSubstrateMap, button: "Send", uploads: true, show: templates.SubstrateMapForm,
		fields: map[string]string{"file": "file", "content": "file"},
		parse: func(in *input) []plant.Command {
			return []plant.Command{plant.SetSubstrateMap{Module: in.Get("module"), Material: in.text("material"), MaterialName: in.text("material_name"), Content: in.file}}
		},
		options: func(_ context.Context, _ *server, m plant.Machine) ([]templates.Option, error) {
			options := []templates.Option{{Label: "Choose…"}}
			for _, o := range m.Modules {
				options = append(options, templates.Option{Value: o.ID, Label: o.Title()})
			}
			return options, nil
		},
	},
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
		options: func(_ context.Context, _ *server, m plant.Machine) ([]templates.Option, error) {
			return actionOptions(m.Abilities.Queries), nil
		},
	},
	"constant": {
		kind: plant.KindSetConstants, button: "Review…", confirm: true, parse: parseConstant, show: templates.ConstantForm,
		fields: map[string]string{"values": "value"},
		options: func(ctx context.Context, s *server, m plant.Machine) (options []templates.Option, _ error) {
			constants, err := s.constants(ctx, m)
			for _, c := range constants {
				options = append(options, templates.Option{Value: c.Name, Label: c.Label})
			}
			return options, err
		},
	},
}

func actionOptions(actions []plant.Action) (options []templates.Option) {
	for _, a := range actions {
		options = append(options, templates.Option{Value: a.Name, Label: a.Label})
	}
	return options
}

func parseQuery(in *input) []plant.Command {
	query, _ := plant.FindAction(in.machine.Abilities.Queries, in.Get("name")) // the desk refuses an unknown one
	return []plant.Command{plant.Query{Name: in.Get("name"), Parameters: in.parameters(query.Parameters)}}
}

func parseConstant(in *input) []plant.Command {
	name, value := in.Get("constant"), in.text("value")
	if slices.ContainsFunc(in.constants, func(c plant.Parameter) bool { return c.Name == name && c.Type != plant.TextType }) {
		value = in.number("value")
	}
	return []plant.Command{plant.SetConstants{Values: map[string]string{name: value}}}
}

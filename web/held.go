package web

import (
	"cmp"
	"context"

	"github.com/a-h/templ"

	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) heldTab(v *view, m plant.Machine) (templ.Component, error) {
	if m.Abilities.Recipes == nil {
		return nil, plant.ErrNotFound
	}
	var forms []templ.Component
	for _, name := range []string{"recipe-send", "recipe-select", "recipe-fetch", "recipe-rename", "recipe-delete", "recipe-list"} {
		if form, ok := s.blankForm(v, m, name, "name", v.query.Get("name"), "version", v.query.Get("version")); ok {
			forms = append(forms, form)
		}
	}
	list := v.region("held", watch(m, plant.SubjectRecipes|plant.SubjectStates, 0), func(ctx context.Context) (templ.Component, error) {
		return s.heldRecipes(ctx, m.ID)
	})
	return templates.HeldRecipesPage(list, forms...), nil
}

func (s *server) heldRecipes(ctx context.Context, id plant.MachineID) (templ.Component, error) {
	m, err := s.Floor.Machine(ctx, id)
	if err != nil {
		return nil, err
	}
	held, err := s.Store.HeldRecipes(ctx, id)
	var drifts []templates.Drift
	for _, h := range held {
		if h.Gone || h.ReadAt.IsZero() || h.Latest == 0 || !h.Drifted && h.Equals > 0 {
			continue
		}
		meant, err := s.Store.RecipeVersion(ctx, h.Family, h.Name, cmp.Or(h.Baseline, h.Latest))
		if err != nil {
			return nil, err
		}
		drifts = append(drifts, templates.Drift{HeldRecipe: h, Changes: plant.Changes(meant.Settings, h.Settings)})
	}
	return templates.HeldRecipes(m, held, drifts), err
}

func heldRecipeNames(ctx context.Context, s *server, m plant.Machine) (options []templates.Option, _ error) {
	held, err := s.Store.HeldRecipes(ctx, m.ID)
	for _, h := range held {
		if !h.Gone {
			options = append(options, templates.Option{Value: h.Name})
		}
	}
	return options, err
}

func libraryNames(ctx context.Context, s *server, m plant.Machine) ([]templates.Option, error) {
	options := []templates.Option{{Label: "Choose…"}}
	recipes, err := s.Store.Recipes(ctx)
	for _, r := range recipes {
		if r.Family == m.Abilities.Recipes.Family {
			options = append(options, templates.Option{Value: r.Name, Label: r.Name})
		}
	}
	return options, err
}

func (in *input) ticked() []string {
	if len(in.Values["recipe"]) == 0 {
		in.bad.Add("recipes", "tick at least one in the list")
	}
	return in.Values["recipe"]
}

func (in *input) tickedOne() string {
	if len(in.Values["recipe"]) != 1 {
		in.bad.Add("recipes", "tick exactly one in the list")
	}
	return in.Get("recipe")
}

func forTicked(legend string) func(templates.CommandForm) templ.Component {
	return func(f templates.CommandForm) templ.Component { return templates.TickedRecipesForm(f, legend) }
}

var recipeForms = map[string]commandForm{
	"recipe-send": {
		kind: plant.KindRecipeUpload, button: "Review…", confirm: true, options: libraryNames, show: templates.SendRecipeForm,
		parse: func(in *input) []plant.Command {
			send := plant.SendRecipe{Name: in.Get("name")}
			if in.text("version") != "" {
				send.Version = in.whole("version")
			}
			return []plant.Command{send}
		},
	},
	"recipe-fetch": {
		kind: plant.KindRecipeFetch, button: "Fetch", show: forTicked("Fetch the ticked ones into the library"),
		parse: func(in *input) (commands []plant.Command) {
			for _, name := range in.ticked() {
				commands = append(commands, plant.FetchRecipe{Name: name})
			}
			return commands
		},
	},
	"recipe-select": {
		kind: plant.KindRecipeSelect, button: "Review…", confirm: true, show: forTicked("Select the ticked one for production"),
		parse: func(in *input) []plant.Command { return []plant.Command{plant.SelectRecipe{Name: in.tickedOne()}} },
	},
	"recipe-rename": {
		kind: plant.KindRecipeRename, button: "Review…", confirm: true, show: templates.RenameRecipeForm,
		parse: func(in *input) []plant.Command {
			return []plant.Command{plant.RenameRecipe{Name: in.tickedOne(), NewName: in.text("new_name")}}
		},
	},
	"recipe-delete": {
		kind: plant.KindRecipeDelete, button: "Review…", confirm: true, show: forTicked("Delete the ticked ones from the machine"),
		parse: func(in *input) []plant.Command { return []plant.Command{plant.DeleteRecipes{Names: in.ticked()}} },
	},
	"recipe-list": {
		kind: plant.KindRecipeList, button: "Read again", parse: always(plant.ListRecipes{}),
		show: func(f templates.CommandForm) templ.Component {
			return templates.ButtonForm(f, "The list is read on connecting, and when the machine reports a change.")
		},
	},
}

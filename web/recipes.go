package web

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/internal/recipe"
	"linewatch/templates"
)

const recipesPath = "/recipes"

// recipeFormat is false for a family that no link takes any longer. Its recipes can still be read.
func (s *server) recipeFormat(family string) (plant.RecipeFormat, bool) {
	formats := s.Floor.RecipeFormats()
	if i := slices.IndexFunc(formats, func(f plant.RecipeFormat) bool { return f.Family == family }); i >= 0 {
		return formats[i], true
	}
	return plant.RecipeFormat{Family: family}, false
}

// holders returns the machines that take a family of recipes, or any for "", and what they have.
func (s *server) holders(ctx context.Context, family string) ([]plant.Machine, []plant.HeldRecipe, error) {
	machines, err := s.Floor.Machines(ctx)
	if err != nil {
		return nil, nil, err
	}
	machines = slices.DeleteFunc(machines, func(m plant.Machine) bool {
		return m.Abilities.Recipes == nil || family != "" && m.Abilities.Recipes.Family != family
	})
	held, err := s.Store.HeldRecipes(ctx, plant.Line{Machines: machines}.MachineIDs()...)
	return machines, held, err
}

func (s *server) recipes(upload templates.Form) builder {
	upload.ID = "upload"
	return func(v *view) error {
		list := v.region("library", live.Fragment{Key: recipesPath, Subjects: plant.SubjectRecipes}, func(ctx context.Context) (templ.Component, error) {
			recipes, err := s.Store.Recipes(ctx)
			if err != nil {
				return nil, err
			}
			_, held, err := s.holders(ctx, "")
			return templates.RecipeList(recipes, held), err
		})
		v.title, v.section = "Recipes", recipesPath
		v.content = templates.RecipesPage(s.Floor.RecipeFormats(), upload, v.may(plant.Engineer), list)
		return nil
	}
}

// versionOf returns the version that an address names.
func (s *server) versionOf(ctx context.Context, query url.Values) (plant.RecipeVersion, error) {
	number, _ := strconv.Atoi(query.Get("version"))
	return s.Store.RecipeVersion(ctx, query.Get("family"), query.Get("name"), number)
}

func (s *server) recipe(v *view) error {
	query := v.query.Values
	if _, err := s.versionOf(v.request.Context(), query); err != nil {
		return err
	}
	v.title, v.section = query.Get("name"), recipesPath
	v.content = v.regionFor(plant.Engineer, "recipe", live.Fragment{Subjects: plant.SubjectRecipes}, func(ctx context.Context, mayEdit bool) (_ templ.Component, err error) {
		r := templates.RecipeView{MayEdit: mayEdit}
		if r.Shown, err = s.versionOf(ctx, query); err != nil {
			return nil, err
		}
		if r.Versions, err = s.Store.RecipeVersions(ctx, r.Shown.Family, r.Shown.Name); err != nil {
			return nil, err
		}
		against, _ := strconv.Atoi(query.Get("against"))
		if i := slices.IndexFunc(r.Versions, func(o plant.RecipeVersion) bool { return o.Number == cmp.Or(against, r.Shown.Number-1) }); i >= 0 {
			r.Against = r.Versions[i]
		}
		r.Format, _ = s.recipeFormat(r.Shown.Family)
		r.Machines, r.Held, err = s.holders(ctx, r.Shown.Family)
		return templates.Recipe(r), err
	})
	return nil
}

func (s *server) recipeFile(w http.ResponseWriter, r *http.Request) error {
	version, err := s.versionOf(r.Context(), r.Form)
	if err == nil {
		format, _ := s.recipeFormat(version.Family)
		name, data := recipe.WriteFile(format, version)
		download(w, name, data)
	}
	return err
}

func editor(format plant.RecipeFormat, name, note string, values map[string]string, invalid plant.Invalid) builder {
	form := templates.Form{ID: "recipe", Values: url.Values{"name": {name}, "note": {note}}, Errors: invalid}
	for _, p := range format.Parameters {
		form.Values.Set(parameterPrefix+p.Name, values[p.Name])
	}
	return func(v *view) error {
		v.title, v.section, v.content = "New version", recipesPath, templates.RecipeEditor(format, form)
		return nil
	}
}

// editRecipe starts from a version or, for a new recipe, from the defaults.
func (s *server) editRecipe(v *view) error {
	format, ok := s.recipeFormat(v.query.Get("family"))
	if !ok || format.Document != nil {
		return plant.ErrNotFound
	}
	version, err := s.versionOf(v.request.Context(), v.query.Values)
	if err != nil && !errors.Is(err, plant.ErrNotFound) {
		return err
	}
	values := plant.Values(version.Settings)
	for _, p := range format.Parameters {
		values[p.Name] = cmp.Or(values[p.Name], p.Default)
	}
	return editor(format, version.Name, "", values, nil)(v)
}

func (s *server) postRecipe(w http.ResponseWriter, r *http.Request) error {
	format, ok := s.recipeFormat(r.PostFormValue("family"))
	if !ok {
		return plant.ErrNotFound
	}
	in := &input{Values: r.PostForm}
	return s.saveRecipe(w, r, format, recipe.Draft{Name: in.text("name"), Values: in.parameters(format.Parameters)})
}

func (s *server) uploadRecipe(w http.ResponseWriter, r *http.Request) error {
	name, data, err := uploaded(r)
	format, ok := s.recipeFormat(r.FormValue("family"))
	if err == nil && !ok {
		err = plant.Refuse("family", "choose the machines that the recipe is for")
	}
	var draft recipe.Draft
	if err == nil {
		draft, err = recipe.ReadFile(format, name, data, r.FormValue("encoding"))
	}
	draft.Name = cmp.Or(strings.TrimSpace(r.FormValue("name")), draft.Name)
	if invalid := (plant.Invalid{}); errors.As(err, &invalid) {
		return s.show(w, r, http.StatusUnprocessableEntity, s.recipes(templates.Form{Values: r.Form, Errors: invalid}))
	} else if err != nil {
		return err
	}
	return s.saveRecipe(w, r, format, draft)
}

// saveRecipe opens a recipe that is outside its limits in the editor, with each such field marked.
func (s *server) saveRecipe(w http.ResponseWriter, r *http.Request, format plant.RecipeFormat, draft recipe.Draft) error {
	note := strings.TrimSpace(r.FormValue("note"))
	settled, err := format.SettleAny(draft.Name, draft.Values, draft.Body)
	var invalid plant.Invalid
	invalid.Include(err)
	if invalid.Include(recipe.CheckNote(note)); invalid != nil && format.Document != nil {
		return s.show(w, r, http.StatusUnprocessableEntity, s.recipes(templates.Form{Values: r.Form, Errors: invalid}))
	} else if invalid != nil {
		return s.show(w, r, http.StatusUnprocessableEntity, editor(format, draft.Name, note, draft.Values, invalid))
	}
	number, err := s.Store.AddRecipeVersion(r.Context(), settled, actorOf(r).Name, note)
	if err == nil {
		http.Redirect(w, r, templates.RecipeURL("/recipe", settled.Family, settled.Name, number), http.StatusSeeOther)
	}
	return err
}

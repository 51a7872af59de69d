package gem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/plant"
)

// maxRecipesRead is how many of a tool's recipes are read unasked. The others are listed, and can be fetched.
const maxRecipesRead = 200

var errNoSuchRecipe = errors.New("the machine has no recipe of that name")

// encodeRecipe builds the body of S7F23 and S7F26. The error is a plant.Invalid.
func (d *driver) encodeRecipe(recipe plant.Recipe, tool identity) (secs2.Item, error) {
	schema, values := d.profile.recipe, plant.Values(recipe.Settings)
	var bad plant.Invalid
	var blocks, block []secs2.Item
	for i, p := range schema.parameters {
		block = append(block, d.encodeParameter(&bad, "parameters.", p, values[p.Name]))
		if i+1 == len(schema.parameters) || schema.parameters[i+1].ccode != p.ccode {
			ccode, _ := encodeValue(schema.ccodeFormat, p.ccode) // the profile has checked it
			blocks, block = append(blocks, secs2.L(ccode, secs2.L(block...))), nil
		}
	}
	return secs2.L(secs2.A(recipe.Name), secs2.A(tool.model), secs2.A(tool.revision), secs2.L(blocks...)), bad.Err()
}

// decodeRecipe does not apply the limits: what is on the machine is a fact, within them or not.
func (d *driver) decodeRecipe(body item) (plant.Recipe, error) {
	schema := d.profile.recipe
	recipe := plant.Recipe{Family: schema.Family, Name: body.at(0).text(d.Charset)}
	var values []item
	for _, block := range body.at(3).list() {
		values = append(values, block.at(1).list()...)
	}
	if recipe.Name == "" {
		return recipe, errors.New("the recipe has no name")
	} else if len(values) != len(schema.parameters) {
		return recipe, fmt.Errorf("the recipe has %d parameters, and the profile %d; the link may need another profile", len(values), len(schema.parameters))
	}
	for i, p := range schema.parameters {
		recipe.Settings = append(recipe.Settings, plant.Setting{Name: p.Name, Value: d.usual(p, values[i])})
	}
	return recipe, nil
}

// usual returns a value in the form that Parameter.Check gives, so that 150.0 equals 150.
func (d *driver) usual(p parameter, value item) string {
	if n, ok := value.number(); ok && p.Type != plant.TextType {
		return plant.FormatNumber(n)
	}
	return value.text(d.Charset)
}

// takeRecipe puts a recipe that the operator sends into the library.
func (s *session) takeRecipe(m message, report plant.Report) {
	if s.profile.recipe == nil {
		s.acknowledge(m, report, 5)
		return
	}
	recipe, err := s.decodeRecipe(m.body)
	if err != nil {
		report.Problem = err.Error()
		s.acknowledge(m, report, 2)
		return
	}
	if _, err := s.profile.recipe.Settle(recipe.Name, plant.Values(recipe.Settings)); err != nil {
		report.Problem = "the library does not take this recipe: " + err.Error()
		s.acknowledge(m, report, 1)
		return
	}
	report.Events = []plant.Event{plant.RecipeOffered{Origin: s.whole(), Recipe: recipe}, plant.RecipeRead{Origin: s.whole(), Recipe: recipe}}
	s.acknowledge(m, report, 0)
}

// giveRecipe answers with the library's latest version, or with an empty list
// if there is none within the limits.
func (s *session) giveRecipe(m message, report plant.Report) {
	s.replier.After(report, func(bool) {
		recipe, body, err := s.libraryRecipe(m.body.text(s.Charset))
		if err != nil {
			s.port.Log.Warn("the machine asked for a recipe and got none", "recipe", m.body.text(s.Charset), "reason", err)
			s.answer(m, 26, secs2.L())
			return
		}
		s.port.Note(plant.Report{Events: []plant.Event{plant.RecipeAgreed{Origin: s.whole(), Recipe: recipe}}})
		s.answer(m, 26, body)
		s.later(chore{readRecipes, recipe.Name})
	})
}

func (s *session) libraryRecipe(name string) (plant.Recipe, secs2.Item, error) {
	if s.profile.recipe == nil {
		return plant.Recipe{}, nil, errors.New("the profile has no recipes")
	}
	version, err := s.port.Recipe(s.life, s.profile.recipe.Family, name)
	if err == nil {
		_, err = s.profile.recipe.Settle(name, plant.Values(version.Settings))
	}
	if err != nil {
		return plant.Recipe{}, nil, err
	}
	body, err := s.encodeRecipe(version.Recipe, *s.identity.Load())
	return version.Recipe, body, err
}

// readRecipe reads one recipe from the tool. more adds events to those of the reading.
func (s *session) readRecipe(ctx context.Context, name string, more func(plant.Recipe) []plant.Event) (plant.Recipe, error) {
	raw, err := s.Charset.Encode(name)
	if err != nil {
		return plant.Recipe{}, err
	}
	absent := func(reply message) bool { return len(reply.body.list()) == 0 }
	reply, err := s.ask(ctx, request{kind: kind{7, 25}, body: secs2.A(raw), meaning: func(reply message) ([]plant.Event, error) {
		if absent(reply) { // or denied: only the list tells which
			return nil, nil
		}
		recipe, err := s.decodeRecipe(reply.body)
		if err != nil {
			return nil, err
		}
		events := []plant.Event{plant.RecipeRead{Origin: s.whole(), Recipe: recipe}}
		if more != nil {
			events = append(events, more(recipe)...)
		}
		return events, nil
	}})
	if err != nil {
		return plant.Recipe{}, err
	} else if absent(reply) {
		if names, err := s.listRecipes(ctx); err == nil && slices.Contains(names, name) {
			return plant.Recipe{}, errors.New("the machine lists the recipe, and does not give it")
		}
		return plant.Recipe{}, errNoSuchRecipe
	}
	return s.decodeRecipe(reply.body)
}

func (s *session) listRecipes(ctx context.Context) ([]string, error) {
	names := func(reply message) (names []string) {
		for _, name := range reply.body.list() {
			names = append(names, name.text(s.Charset))
		}
		return slices.DeleteFunc(names, func(name string) bool { return name == "" })
	}
	reply, err := s.ask(ctx, request{kind: kind{7, 19}, meaning: func(reply message) ([]plant.Event, error) {
		if !reply.body.isList() {
			return nil, errors.New("it is not a list")
		}
		return []plant.Event{plant.RecipesListed{Origin: s.whole(), Family: s.profile.recipe.Family, Names: names(reply)}}, nil
	}})
	return names(reply), err
}

// refreshRecipes reads one recipe or, for "", lists and reads all.
func (s *session) refreshRecipes(ctx context.Context, name string) (err error) {
	if s.profile.recipe == nil {
		return nil
	}
	names := []string{name}
	if name == "" {
		if names, err = s.listRecipes(ctx); err != nil {
			return err
		}
	}
	var first error
	for _, name := range names[:min(len(names), maxRecipesRead)] {
		if _, err := s.readRecipe(ctx, name, nil); errors.Is(err, errNoReply) {
			return err
		} else if !errors.Is(err, errNoSuchRecipe) {
			first = cmp.Or(first, err)
		}
	}
	return first
}

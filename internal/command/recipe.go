package command

import (
	"context"
	"errors"

	"linewatch/internal/plant"
	"linewatch/internal/recipe"
)

// fillRecipe gives a command that names a library version that version's content.
func (d *Desk) fillRecipe(ctx context.Context, m plant.Machine, c plant.Command) (plant.Command, error) {
	send, ok := c.(plant.SendRecipe)
	if !ok {
		return c, nil
	}
	switch given := send.Parameters != nil || send.Body != ""; {
	case given && send.Version != 0:
		return nil, plant.Refuse("version", "give a version or the recipe's content, not both")
	case given:
		if _, err := m.Abilities.Recipes.SettleAny(send.Name, send.Parameters, send.Body); err != nil {
			return nil, err
		}
		return c, recipe.CheckNote(send.Note)
	}
	version, err := d.store.RecipeVersion(ctx, m.Abilities.Recipes.Family, send.Name, send.Version)
	if errors.Is(err, plant.ErrNotFound) {
		return nil, plant.Refuse("name", "the library has no such recipe or version; give its content")
	}
	if send.Version, send.Body = version.Number, version.Body; send.Body == "" {
		send.Parameters = plant.Values(version.Settings)
	}
	return send, err
}

// saveRecipe sees to it that nothing goes to a machine that is not in the library.
func (d *Desk) saveRecipe(ctx context.Context, author plant.Actor, order plant.Order) (plant.Command, error) {
	send, ok := order.Command.(plant.SendRecipe)
	if !ok || send.Version != 0 {
		return order.Command, nil
	}
	content, err := order.Machine.Abilities.Recipes.SettleAny(send.Name, send.Parameters, send.Body)
	if err == nil {
		send.Version, err = d.store.AddRecipeVersion(ctx, content, author.Name, send.Note)
	}
	return send, err
}

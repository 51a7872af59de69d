package store

import (
	"context"
	"time"

	"linewatch/internal/plant"
)

// equalVersion is the latest library version that a held recipe equals.
const equalVersion = `(SELECT max(number) FROM recipe_version v
	WHERE (v.family, v.name, v.settings) = (held_recipe.family, held_recipe.name, held_recipe.settings))`

func (s scene) holdRecipe(family, name string) error {
	s.touch(plant.SubjectRecipes)
	return s.exec(`INSERT INTO held_recipe (machine, name, family) VALUES (?, ?, ?3)
		ON CONFLICT DO UPDATE SET gone = 0, family = ?3, baseline = iif(family = ?3, baseline, NULL)`, s.machine.id, name, family)
}

func (s scene) listRecipes(e plant.RecipesListed) error {
	s.touch(plant.SubjectRecipes)
	if err := s.exec(`UPDATE held_recipe SET gone = 1 WHERE machine = ?`, s.machine.id); err != nil {
		return err
	}
	for _, name := range e.Names {
		if err := s.holdRecipe(e.Family, name); err != nil {
			return err
		}
	}
	return nil
}

func (s scene) touchRecipe(e plant.RecipeTouched) error {
	if err := s.holdRecipe(e.Family, e.Name); err != nil {
		return err
	}
	return s.exec(`UPDATE held_recipe SET read_at = NULL, gone = ?1, baseline = iif(?1 AND ?2, NULL, baseline) WHERE machine = ? AND name = ?`,
		e.Gone, e.ByHost, s.machine.id, e.Name)
}

func (s scene) readRecipe(e plant.RecipeRead) error {
	if err := s.holdRecipe(e.Family, e.Name); err != nil {
		return err
	}
	if err := s.exec(`UPDATE held_recipe SET changed_at = iif(settings != ?1, ?2, changed_at), settings = ?1, read_at = ?2 WHERE machine = ? AND name = ?`,
		settingsText(e.Recipe), s.at, s.machine.id, e.Name); err != nil {
		return err
	}
	return s.adoptBaselines(e.Recipe)
}

// adoptBaselines lets a machine's copy that nobody sent count as the version that it equals.
func (t *tx) adoptBaselines(r plant.Recipe) error {
	return t.exec(`UPDATE held_recipe SET baseline = `+equalVersion+`
		WHERE family = ? AND name = ? AND baseline IS NULL AND NOT gone AND read_at IS NOT NULL`, r.Family, r.Name)
}

func (s scene) offerRecipe(e plant.RecipeOffered) error {
	user, asked, err := find(s.tx, scalar[string], `SELECT user FROM command WHERE id = ?`, e.Order)
	if err != nil {
		return err
	}
	v := plant.RecipeVersion{Recipe: e.Recipe, Author: e.Machine, Note: "Sent by the machine's operator", CreatedAt: time.UnixMilli(s.at)}
	if asked {
		v.Author, v.Note = user, "Fetched from "+e.Machine
	}
	_, err = s.addVersion(v)
	return err
}

func (s scene) agreeRecipe(e plant.RecipeAgreed) error {
	if err := s.holdRecipe(e.Family, e.Name); err != nil {
		return err
	}
	return s.exec(`UPDATE held_recipe SET read_at = iif(settings = ?1, read_at, NULL),
		baseline = (SELECT max(number) FROM recipe_version WHERE family = ?2 AND name = ?3 AND settings = ?1)
		WHERE machine = ?4 AND name = ?3`, settingsText(e.Recipe), e.Family, e.Name, s.machine.id)
}

// HeldRecipes returns the recipes on these machines, by name. One that a
// machine no longer has is listed only while it is meant to have it.
func (s *Store) HeldRecipes(ctx context.Context, machines ...plant.MachineID) ([]plant.HeldRecipe, error) {
	return all(ctx, s, func(r row, h *plant.HeldRecipe) error {
		return r.Scan(&h.Machine, &h.MachineName, &h.Family, &h.Name, document[[]plant.Setting]{&h.Settings},
			instant{&h.ReadAt}, &h.Gone, &h.Baseline, &h.Equals, &h.Latest, &h.Drifted)
	}, `SELECT m.key, m.name, held_recipe.family, held_recipe.name, coalesce(held_recipe.settings, 'null'), read_at, gone,
			coalesce(baseline, 0), coalesce(`+equalVersion+`, 0),
			(SELECT coalesce(max(number), 0) FROM recipe_version v WHERE (v.family, v.name) = (held_recipe.family, held_recipe.name)),
			b.number IS NOT NULL AND (gone OR read_at IS NOT NULL AND b.settings != held_recipe.settings)
		FROM machine m JOIN held_recipe ON held_recipe.machine = m.id
		LEFT JOIN recipe_version b ON (b.family, b.name, b.number) = (held_recipe.family, held_recipe.name, baseline)
		WHERE m.key IN (SELECT value FROM json_each(?)) AND (NOT gone OR baseline IS NOT NULL)
		ORDER BY held_recipe.name, m.key`, list(machines))
}

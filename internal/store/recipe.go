package store

import (
	"context"
	"encoding/json"
	"time"

	"linewatch/internal/plant"
)

func settingsText(r plant.Recipe) string {
	text, _ := json.Marshal(append([]plant.Setting{}, r.Settings...)) // strings always marshal
	return string(text)
}

// addVersion returns the number of the new version or, if the latest is the same, of that one.
func (t *tx) addVersion(v plant.RecipeVersion) (int, error) {
	type head struct {
		number int
		same   bool
	}
	latest, _, err := find(t, func(r row, h *head) error { return r.Scan(&h.number, &h.same) },
		`SELECT number, settings = ? FROM recipe_version WHERE family = ? AND name = ? ORDER BY number DESC LIMIT 1`,
		settingsText(v.Recipe), v.Family, v.Name)
	if err != nil || latest.same {
		return latest.number, err
	}
	t.touch("", plant.SubjectRecipes)
	if err := t.exec(`INSERT INTO recipe_version (family, name, number, settings, body, author, note, created_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
		v.Family, v.Name, latest.number+1, settingsText(v.Recipe), v.Body, v.Author, v.Note, v.CreatedAt.UnixMilli()); err != nil {
		return 0, err
	}
	return latest.number + 1, t.adoptBaselines(v.Recipe)
}

// AddRecipeVersion saves a recipe, and returns its version's number. A recipe
// that equals the latest version makes no new one.
func (s *Store) AddRecipeVersion(ctx context.Context, recipe plant.Recipe, author, note string) (int, error) {
	var number int
	err := s.write(ctx, func(t *tx) (err error) {
		number, err = t.addVersion(plant.RecipeVersion{Recipe: recipe, Author: author, Note: note, CreatedAt: time.Now()})
		return err
	})
	if err != nil {
		return 0, err
	}
	return number, nil
}

const versionColumns = `SELECT family, name, number, settings, body, author, note, created_at FROM recipe_version v`

func scanVersion(r row, v *plant.RecipeVersion) error {
	return r.Scan(&v.Family, &v.Name, &v.Number, document[[]plant.Setting]{&v.Settings}, &v.Body, &v.Author, &v.Note, instant{&v.CreatedAt})
}

// RecipeVersion returns a version of a recipe or, for number 0, its latest.
func (s *Store) RecipeVersion(ctx context.Context, family, name string, number int) (plant.RecipeVersion, error) {
	return one(ctx, s, scanVersion, versionColumns+` WHERE family = ? AND name = ? AND ? IN (0, number) ORDER BY number DESC LIMIT 1`,
		family, name, number)
}

// RecipeVersions returns every version of a recipe, newest first.
func (s *Store) RecipeVersions(ctx context.Context, family, name string) ([]plant.RecipeVersion, error) {
	return all(ctx, s, scanVersion, versionColumns+` WHERE family = ? AND name = ? ORDER BY number DESC`, family, name)
}

// Recipes returns the latest version of every recipe, by family and name.
func (s *Store) Recipes(ctx context.Context) ([]plant.RecipeVersion, error) {
	return all(ctx, s, scanVersion, versionColumns+
		` WHERE number = (SELECT max(number) FROM recipe_version WHERE (family, name) = (v.family, v.name)) ORDER BY family, name`)
}

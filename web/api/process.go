package api

import (
	"encoding/json"
	"time"

	"linewatch/internal/plant"
)

type valueJSON struct {
	Name     string       `json:"name"`
	Label    string       `json:"label"`
	Value    numberOrText `json:"value"`
	Text     string       `json:"text"`
	Unit     string       `json:"unit"`
	At       *time.Time   `json:"at"`
	Current  bool         `json:"current"`
	Constant bool         `json:"constant"`
}

// numberOrText is a JSON number where the value is one, and a string otherwise.
type numberOrText plant.Value

func (v numberOrText) MarshalJSON() ([]byte, error) {
	if v.Number != nil {
		return json.Marshal(*v.Number)
	}
	return json.Marshal(v.Text)
}

func (s *server) values(c call) error {
	return ofMachine(s, c, func(m plant.Machine) ([]plant.Value, error) { return s.Store.Values(c.Context(), m.ID) },
		func(v plant.Value) valueJSON {
			return valueJSON{
				Name: v.Name, Label: v.Label, Value: numberOrText(v), Text: v.Text, Unit: v.Unit,
				At: instant(v.At), Current: !v.Stale, Constant: v.Constant,
			}
		})
}

type lotJSON struct {
	ID          int64             `json:"id"`
	Name        string            `json:"name"`
	Machine     plant.MachineID   `json:"machine"`
	Product     string            `json:"product"`
	Version     *int              `json:"version"`
	Quantity    *int              `json:"quantity"`
	Status      plant.LotStatus   `json:"status"`
	Unconfirmed bool              `json:"unconfirmed"`
	StartedAt   *time.Time        `json:"started_at"`
	EndedAt     *time.Time        `json:"ended_at"`
	Custom      map[string]string `json:"custom_data"`
	Finished    int               `json:"finished"`
	Good        int               `json:"good"`
	Bad         int               `json:"bad"`
}

func (s *server) lots(c call) error {
	query := c.URL.Query()
	return history(c, func(page plant.Page) ([]plant.Lot, int64, error) {
		return s.Store.Lots(c.Context(), plant.LotFilter{Site: c.URL.Query().Get("site"),
			Machines: MachineFilter(query), Status: plant.LotStatus(query.Get("status")), Search: query.Get("q"), Page: page,
		})
	}, func(l plant.Lot) lotJSON {
		return lotJSON{
			ID: l.ID, Name: l.Name, Machine: l.Machine, Product: l.Product, Version: orNull(l.Version), Quantity: l.Quantity,
			Status: l.Status, Unconfirmed: l.Unconfirmed, StartedAt: instant(l.StartedAt), EndedAt: instant(l.EndedAt),
			Custom: plant.Values(l.Custom), Finished: l.Finished, Good: l.Good, Bad: l.Bad,
		}
	})
}

type recipeJSON struct {
	Family     string            `json:"family"`
	Name       string            `json:"name"`
	Version    int               `json:"version"`
	Parameters map[string]string `json:"parameters"`
	Author     string            `json:"author"`
	Note       string            `json:"note"`
	CreatedAt  *time.Time        `json:"created_at"`
}

func (s *server) recipes(c call) error {
	recipes, err := s.Store.Recipes(c.Context())
	if err != nil {
		return err
	}
	return present(c, recipes, func(v plant.RecipeVersion) recipeJSON {
		return recipeJSON{
			Family: v.Family, Name: v.Name, Version: v.Number, Parameters: plant.Values(v.Settings),
			Author: v.Author, Note: v.Note, CreatedAt: instant(v.CreatedAt),
		}
	})
}

type heldRecipeJSON struct {
	Name       string            `json:"name"`
	Parameters map[string]string `json:"parameters"`
	ReadAt     *time.Time        `json:"read_at"`
	Version    *int              `json:"version"`
	Meant      *int              `json:"meant_version"`
	Drifted    bool              `json:"drifted"`
	Deleted    bool              `json:"deleted"`
}

func (s *server) heldRecipes(c call) error {
	return ofMachine(s, c, func(m plant.Machine) ([]plant.HeldRecipe, error) { return s.Store.HeldRecipes(c.Context(), m.ID) },
		func(h plant.HeldRecipe) heldRecipeJSON {
			return heldRecipeJSON{
				Name: h.Name, Parameters: plant.Values(h.Settings), ReadAt: instant(h.ReadAt),
				Version: orNull(h.Equals), Meant: orNull(h.Baseline), Drifted: h.Drifted, Deleted: h.Gone,
			}
		})
}

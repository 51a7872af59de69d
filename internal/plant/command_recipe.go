package plant

import (
	"fmt"
	"strings"
)

// SendRecipe puts a recipe on a machine: a Version from the library, or
// Parameters or a Body, which are saved as one first.
type SendRecipe struct {
	Name       string            `json:"name"`
	Version    int               `json:"version,omitempty"`
	Parameters map[string]string `json:"parameters,omitempty"`
	Body       string            `json:"body,omitempty"`
	Note       string            `json:"note,omitempty"`
}

// Kind implements Command.
func (SendRecipe) Kind() CommandKind { return KindRecipeUpload }

// Check implements Command.
func (c SendRecipe) Check() error { return required("name", c.Name) }

// Effect implements Command.
func (c SendRecipe) Effect() string {
	return fmt.Sprintf("Send version %d of recipe %s. It replaces any recipe of that name on the machine.", c.Version, c.Name)
}

// FetchRecipe reads a recipe from a machine into the library.
type FetchRecipe struct {
	Name string `json:"name"`
}

// Kind implements Command.
func (FetchRecipe) Kind() CommandKind { return KindRecipeFetch }

// Check implements Command.
func (c FetchRecipe) Check() error { return required("name", c.Name) }

// Effect implements Command.
func (c FetchRecipe) Effect() string { return "Fetch recipe " + c.Name + " into the library." }

// ListRecipes reads which recipes a machine has, and compares them with the library.
type ListRecipes struct{}

// Kind implements Command.
func (ListRecipes) Kind() CommandKind { return KindRecipeList }

// Check implements Command.
func (ListRecipes) Check() error { return nil }

// Effect implements Command.
func (ListRecipes) Effect() string { return "List the machine's recipes." }

// DeleteRecipes removes recipes from a machine. The library keeps them.
type DeleteRecipes struct {
	Names []string `json:"names"`
}

// Kind implements Command.
func (DeleteRecipes) Kind() CommandKind { return KindRecipeDelete }

// Check implements Command. To a GEM tool an empty list means every recipe.
func (c DeleteRecipes) Check() error {
	const most = 200
	var bad Invalid
	if len(c.Names) == 0 || len(c.Names) > most {
		bad.Add("names", "give 1 to %d recipes", most)
	}
	for _, name := range c.Names {
		require(&bad, "names", name)
	}
	return bad.Err()
}

// Effect implements Command.
func (c DeleteRecipes) Effect() string {
	return "Delete " + strings.Join(c.Names, ", ") + " from the machine. The library keeps its versions."
}

// SelectRecipe makes one of a machine's recipes the one that it runs.
type SelectRecipe struct {
	Name string `json:"name"`
}

// Kind implements Command.
func (SelectRecipe) Kind() CommandKind { return KindRecipeSelect }

// Check implements Command.
func (c SelectRecipe) Check() error { return required("name", c.Name) }

// Effect implements Command.
func (c SelectRecipe) Effect() string { return "Select recipe " + c.Name + " for production." }

// RenameRecipe renames a recipe on a machine.
type RenameRecipe struct {
	Name    string `json:"name"`
	NewName string `json:"new_name"`
}

// Kind implements Command.
func (RenameRecipe) Kind() CommandKind { return KindRecipeRename }

// Check implements Command.
func (c RenameRecipe) Check() error {
	var bad Invalid
	require(&bad, "name", c.Name)
	require(&bad, "new_name", c.NewName)
	return bad.Err()
}

// Effect implements Command.
func (c RenameRecipe) Effect() string {
	return "Rename recipe " + c.Name + " to " + c.NewName + " on the machine. The library keeps the versions of the old name."
}

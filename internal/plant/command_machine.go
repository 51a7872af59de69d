package plant

import (
	"fmt"
	"strings"
)

// RemoteCommand has a machine carry out one of its Actions.
type RemoteCommand struct {
	Name       string            `json:"name"`
	Module     string            `json:"module,omitempty"`
	Parameters map[string]string `json:"parameters,omitempty"`
}

// Kind implements Command.
func (RemoteCommand) Kind() CommandKind { return KindRemoteCommand }

// Check implements Command.
func (c RemoteCommand) Check() error { return required("name", c.Name) }

// Effect implements Command.
func (c RemoteCommand) Effect() string { return spellAction("Send", c.Name, c.Parameters) }

func spellAction(verb, name string, parameters map[string]string) string {
	if len(parameters) == 0 {
		return verb + " " + name + "."
	}
	return verb + " " + name + " with " + spellValues(parameters) + "."
}

// Query asks a machine one of its Queries, for diagnosis.
type Query struct {
	Name       string            `json:"name"`
	Parameters map[string]string `json:"parameters,omitempty"`
}

// Kind implements Command.
func (Query) Kind() CommandKind { return KindQuery }

// Check implements Command.
func (c Query) Check() error { return required("name", c.Name) }

// Effect implements Command.
func (c Query) Effect() string { return spellAction("Ask for", c.Name, c.Parameters) }

// SetControl asks a machine to take one of its Controls.
type SetControl struct {
	State string `json:"state"`
}

// Kind implements Command.
func (SetControl) Kind() CommandKind { return KindControlState }

// Check implements Command.
func (c SetControl) Check() error { return required("state", c.State) }

// Effect implements Command.
func (c SetControl) Effect() string {
	if c.State == string(Offline) {
		return "Take the machine off-line: it stops reporting and takes no commands."
	}
	return "Set the machine's control state to " + c.State + "."
}

// SetConstants changes some of a machine's Constants.
type SetConstants struct {
	Values map[string]string `json:"values"`
}

// Kind implements Command.
func (SetConstants) Kind() CommandKind { return KindSetConstants }

// Check implements Command.
func (c SetConstants) Check() error {
	var bad Invalid
	if len(c.Values) == 0 {
		bad.Add("values", "give at least one constant")
	}
	for name, value := range c.Values {
		require(&bad, "values."+name, value)
	}
	return bad.Err()
}

// Effect implements Command.
func (c SetConstants) Effect() string { return "Set " + spellValues(c.Values) + "." }

// SetClock sets a machine's clock to the plant's time at the moment of sending.
type SetClock struct{}

// Kind implements Command.
func (SetClock) Kind() CommandKind { return KindSetClock }

// Check implements Command.
func (SetClock) Check() error { return nil }

// Effect implements Command.
func (SetClock) Effect() string { return "Set the machine's clock to the plant's time." }

// ShowMessage puts text on a machine's screen.
type ShowMessage struct {
	Text string `json:"text"`
}

// Kind implements Command.
func (ShowMessage) Kind() CommandKind { return KindTerminalMessage }

// Check implements Command.
func (c ShowMessage) Check() error { return required("text", c.Text) }

// Effect implements Command.
func (c ShowMessage) Effect() string { return "Show “" + c.Text + "” to the operator." }

// SendRecipe puts a recipe on a machine: a Version from the library, or
// Parameters, which are saved as one first.
type SendRecipe struct {
	Name       string            `json:"name"`
	Version    int               `json:"version,omitempty"`
	Parameters map[string]string `json:"parameters,omitempty"`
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

func required(field, value string) error {
	var bad Invalid
	require(&bad, field, value)
	return bad.Err()
}

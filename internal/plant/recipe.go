package plant

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
)

// RecipeFormat describes the recipes of a family of machines, which share them in the library.
type RecipeFormat struct {
	Family     string
	Parameters []Parameter
	NameLength int
	ASCIINames bool
	Document   *DocumentFormat // in place of Parameters
}

// DocumentFormat is for recipes that are a file, whatever parameters it holds.
type DocumentFormat struct {
	Extension string
	// Decode turns a file as people save it into a Body. encoding may be "".
	Decode func(file []byte, encoding string) (string, error)
	// Settings lists a Body's parameters. Bodies that mean the same give the same list.
	Settings func(body string) ([]Setting, error)
}

// Recipe is what a machine needs to make one product.
type Recipe struct {
	Family   string    `json:"family"`
	Name     string    `json:"name"`
	Settings []Setting `json:"settings"`
	Body     string    `json:"body"` // of a document
}

// CheckName refuses a name that the machines could not take.
func (f RecipeFormat) CheckName(name string) error {
	switch {
	case strings.TrimSpace(name) == "":
		return fmt.Errorf("is needed")
	case name != strings.TrimSpace(name) || strings.ContainsFunc(name, unicode.IsControl):
		return fmt.Errorf("must not hold a control character, or start or end with a space")
	case f.ASCIINames && strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }):
		return fmt.Errorf("must be ASCII: the machine takes no other letters here")
	case len([]rune(name)) > f.NameLength:
		return fmt.Errorf("is longer than %d characters", f.NameLength)
	}
	return nil
}

// Settle returns the recipe that a name and values make, or an Invalid with every field that is refused.
func (f RecipeFormat) Settle(name string, values map[string]string) (Recipe, error) {
	var bad Invalid
	if err := f.CheckName(name); err != nil {
		bad.Add("name", "%v", err)
	}
	settings, err := Settle("parameters.", f.Parameters, values)
	bad.Include(err)
	return Recipe{Family: f.Family, Name: name, Settings: settings}, bad.Err()
}

// SettleAny is Settle for whichever of values and body the format takes.
func (f RecipeFormat) SettleAny(name string, values map[string]string, body string) (Recipe, error) {
	switch {
	case f.Document == nil && body != "":
		return Recipe{}, Refuse("body", "this machine's recipes are parameters, not a document")
	case f.Document == nil:
		return f.Settle(name, values)
	case values != nil:
		return Recipe{}, Refuse("parameters", "this machine's recipes are documents; give a body")
	}
	var bad Invalid
	if err := f.CheckName(name); err != nil {
		bad.Add("name", "%v", err)
	}
	recipe := Recipe{Family: f.Family, Name: name}
	var err error
	if recipe.Body, err = f.Document.Decode([]byte(body), ""); err == nil {
		recipe.Settings, err = f.Document.Settings(recipe.Body)
	}
	if err != nil {
		bad.Add("body", "%v", err)
	}
	return recipe, bad.Err()
}

// RecipeVersion is a recipe as it once was saved. It never changes.
type RecipeVersion struct {
	Recipe
	Number    int
	Author    string
	Note      string
	CreatedAt time.Time
}

// HeldRecipe is a recipe on a machine, beside the library.
type HeldRecipe struct {
	Machine     MachineID
	MachineName string
	Recipe                // its Settings are nil until it has been read
	ReadAt      time.Time // zero if it has not been read since it last changed
	Gone        bool      // the machine no longer has it
	Baseline    int       // the version that was sent, fetched or first found there; 0 for none
	Equals      int       // the latest version that it equals; 0 for none
	Latest      int       // the library's latest version; 0 if it is not in the library
	Drifted     bool      // it was changed or deleted at the machine, and is no longer its Baseline
}

// Difference is one parameter of two recipes. A side that lacks it is "".
type Difference struct{ Name, Old, New string }

// Changed reports whether the two sides differ.
func (d Difference) Changed() bool { return d.Old != d.New }

// Compare lists every parameter of two recipes, in the order of the newer.
func Compare(older, newer []Setting) []Difference {
	before, after := Values(older), Values(newer)
	var all []Difference
	for _, s := range newer {
		all = append(all, Difference{s.Name, before[s.Name], s.Value})
	}
	for _, s := range older {
		if _, kept := after[s.Name]; !kept {
			all = append(all, Difference{Name: s.Name, Old: s.Value})
		}
	}
	return all
}

// Changes is Compare without what stayed the same.
func Changes(older, newer []Setting) []Difference {
	return slices.DeleteFunc(Compare(older, newer), func(d Difference) bool { return !d.Changed() })
}

// RecipesListed names every recipe that a machine has.
type RecipesListed struct {
	Origin `json:"-"`
	Family string   `json:"family"`
	Names  []string `json:"names"`
}

// RecipeRead is a recipe as it is on a machine now.
type RecipeRead struct {
	Origin `json:"-"`
	Recipe
}

// RecipeTouched says that a recipe on a machine has changed, and not how.
type RecipeTouched struct {
	Origin `json:"-"`
	Family string `json:"family"`
	Name   string `json:"name"`
	Gone   bool   `json:"gone"`
	ByHost bool   `json:"by_host"` // and so it is no drift
}

// RecipeOffered adds a machine's recipe to the library, unless it equals the latest version.
type RecipeOffered struct {
	Origin `json:"-"`
	Recipe
	Order int64 `json:"order"` // the command that fetched it; 0 if the machine sent it unasked
}

// RecipeAgreed makes the library version with this content the one that the machine is meant to have.
type RecipeAgreed struct {
	Origin `json:"-"`
	Recipe
}

package gem

import (
	"fmt"
	"slices"
	"strings"

	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

// parameter is an input with its form on the wire.
type parameter struct {
	plant.Parameter
	format   string
	id       uint64    // of a constant
	ccode    string    // of a recipe's parameter
	confirms *variable // of a command's: it shows the value once the command has taken effect
}

type remoteCommand struct {
	plant.Action
	parameters []parameter
}

// recipeSchema is a formatted process program: its parameters in order, grouped by CCODE.
type recipeSchema struct {
	plant.RecipeFormat
	parameters  []parameter
	ccodeFormat string
}

func parametersOf(all []parameter) []plant.Parameter {
	plain := make([]plant.Parameter, len(all))
	for i, p := range all {
		plain[i] = p.Parameter
	}
	return plain
}

func readFormat(t *settings.Table, key, fallback string) string {
	return t.Choice(key, append([]string{fallback}, slices.DeleteFunc(slices.Clone(formats), func(f string) bool { return f == fallback })...)...)
}

// readParameter reads the keys that all inputs share. earlier are its siblings so far.
func readParameter(t *settings.Table, format string, text bool, earlier []parameter) parameter {
	p := parameter{format: readFormat(t, "format", format)}
	p.Name = t.Required("name")
	p.Label, p.Unit, p.Default = t.String("label", p.Name), t.String("unit", ""), t.String("default", "")
	p.Min, p.Max, p.AtLeast = t.Limit("min"), t.Limit("max"), t.String("at_least", "")
	p.Length = int(t.Int("length", 0, 0, 10000))
	types := []string{"number", "integer", "text"}
	if p.format == "A" && text {
		types = []string{"text", "number", "integer"}
	} else if p.format != "A" && !strings.HasPrefix(p.format, "F") {
		types = []string{"integer"}
	}
	p.Type = plant.ParameterType(t.Choice("type", types...))
	choices := t.Table("choices")
	for _, value := range choices.Keys() {
		p.Choices = append(p.Choices, plant.Choice{Value: value, Label: choices.Required(value)})
	}
	named := func(name string) bool {
		return slices.ContainsFunc(earlier, func(o parameter) bool { return o.Name == name })
	}
	switch {
	case named(p.Name):
		t.Refuse("name", "%q is there twice", p.Name)
	case p.AtLeast != "" && !named(p.AtLeast):
		t.Refuse("at_least", "no parameter before this one is called %q", p.AtLeast)
	case p.Min != nil && p.Max != nil && *p.Min > *p.Max:
		t.Refuse("max", "is below min")
	case p.Type == plant.TextType && (p.Min != nil || p.Max != nil):
		t.Refuse("type", `text has no min or max; say type = "number"`)
	}
	return p
}

func (p *profile) readConstants(file *settings.Table) {
	for _, t := range file.Tables("constant") {
		c := readParameter(t, "U4", true, p.constants)
		c.id, c.Optional = p.readID(t), true
		if slices.ContainsFunc(p.watched, func(v *variable) bool { return v.name == c.Name }) {
			t.Refuse("name", "a watched variable has this name")
		}
		p.constants = append(p.constants, c)
	}
}

func (p *profile) readCommands(file *settings.Table) {
	for _, t := range file.Tables("command") {
		var c remoteCommand
		c.Name = t.Required("name")
		c.Label, c.Effect = t.String("label", c.Name), t.String("effect", "")
		for _, state := range t.Strings("needs") {
			if c.Needs = append(c.Needs, plant.Control(state)); state != string(plant.Local) && state != string(plant.Remote) {
				t.Refuse("needs", "%q is neither local nor remote", state)
			}
		}
		for _, t := range t.Tables("parameter") {
			input := readParameter(t, "A", true, c.parameters)
			input.Optional, input.Recipe, input.confirms = t.Bool("optional", false), t.Bool("recipe", false), p.watch(p.refer(t, "confirms"))
			c.parameters = append(c.parameters, input)
		}
		c.Parameters = parametersOf(c.parameters)
		p.commands = append(p.commands, c)
	}
}

func readRecipeSchema(t *settings.Table) *recipeSchema {
	r := &recipeSchema{ccodeFormat: readFormat(t, "ccode_format", "A")}
	r.Family, r.NameLength, r.ASCIINames = t.Required("family"), int(t.Int("name_length", 80, 1, 1000)), true
	format := readFormat(t, "format", "A")
	read := func(key string) (all []parameter) {
		for _, entry := range t.Tables(key) {
			p := readParameter(entry, format, false, all)
			p.ccode = entry.String("ccode", "1")
			if _, err := encodeValue(r.ccodeFormat, p.ccode); err != nil {
				entry.Refuse("ccode", "%v", err)
			}
			all = append(all, p)
		}
		return all
	}
	step := read("step")
	for n := range t.Int("steps", 1, 1, 100) {
		for _, p := range step {
			prefix := fmt.Sprintf("Step%d.", n+1)
			if p.Name, p.Label = prefix+p.Name, fmt.Sprintf("Step %d %s", n+1, p.Label); p.AtLeast != "" {
				p.AtLeast = prefix + p.AtLeast
			}
			r.parameters = append(r.parameters, p)
		}
	}
	if r.parameters = append(r.parameters, read("parameter")...); len(r.parameters) == 0 {
		t.Refuse("parameter", "is needed")
	}
	r.Parameters = parametersOf(r.parameters)
	return r
}

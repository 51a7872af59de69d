package oven

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/arloliu/go-secs/v2/secs2"
)

const commandCode = "1" // the only CCODE

// program is a recipe as S7F23 and S7F26 carry it.
type program struct {
	name   string
	codes  []string
	values []float64
}

func (r *reader) program(body secs2.Item) program {
	fields := r.fields(body, 4)
	p := program{name: r.text(fields[0])}
	r.text(fields[1])
	r.text(fields[2])
	for _, command := range r.list(fields[3]) {
		pair := r.fields(command, 2)
		p.codes = append(p.codes, r.text(pair[0]))
		p.values = append(p.values, each(r.list(pair[1]), r.recipeValue)...)
	}
	return p
}

// recipeValue takes text, as the message layout has it, or F4, as the recipe
// table has it. Text that is no number gives NaN, which is outside all limits.
func (r *reader) recipeValue(item secs2.Item) float64 {
	var text string
	if v, err := item.FloatAt(0); err == nil && item.IsFloat32() && item.Size() == 1 {
		text = strconv.FormatFloat(v, 'f', -1, 32) // 150.1 stays 150.1
	} else {
		text = r.text(item)
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

func decimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func programItem(name string, values []float64) secs2.Item {
	parameters := listOf(each(values, decimal), secs2.A)
	return secs2.L(secs2.A(name), secs2.A(model), secs2.A(revision), secs2.L(secs2.L(secs2.A(commandCode), parameters)))
}

func (o *Oven) hasRoomFor(name string) bool {
	return o.recipes[name] != nil || len(o.recipes) < maxRecipes
}

func (o *Oven) store(p program) *refusal {
	switch {
	case !validName(p.name):
		return &refusal{notPermitted, fmt.Sprintf("recipe name %q is not 1 to %d ASCII characters", p.name, maxName)}
	case !slices.Equal(p.codes, []string{commandCode}):
		return &refusal{unsupported, fmt.Sprintf("the command codes are %q, want only %q", p.codes, commandCode)}
	case !o.hasRoomFor(p.name):
		return &refusal{libraryFull, "the recipe library is full"}
	}
	if refused := checkValues(p.values, o.opts.Stepped); refused != nil {
		return refused
	}
	o.recipes[p.name] = slices.Clone(p.values)
	return nil
}

// grantRecipe lets the host overwrite a recipe, so it never says "already have".
func (o *Oven) grantRecipe(r *reader, body secs2.Item) secs2.Item {
	const noSpace, badName = 2, 3 // PPGNT
	fields := r.fields(body, 2)
	switch name, length := r.text(fields[0]), r.id(fields[1]); {
	case !validName(name):
		return ack(badName)
	case length > maxBody, !o.hasRoomFor(name):
		return ack(noSpace)
	}
	return ack(0)
}

func (o *Oven) takeRecipe(r *reader, body secs2.Item) secs2.Item {
	p := r.program(body)
	if r.err != nil {
		return nil
	}
	if refused := o.store(p); refused != nil {
		return ack(refused.code)
	}
	return ack(0)
}

func (o *Oven) giveRecipe(r *reader, body secs2.Item) secs2.Item {
	if name := r.text(body); o.recipes[name] != nil {
		return programItem(name, o.recipes[name])
	}
	return secs2.L()
}

func (o *Oven) recipeNames() []string { return slices.Sorted(maps.Keys(o.recipes)) }

func (o *Oven) listRecipes(r *reader, body secs2.Item) secs2.Item {
	r.headerOnly(body)
	return listOf(o.recipeNames(), secs2.A)
}

// deleteRecipes spares no recipe in use: a lot runs on its own copy.
func (o *Oven) deleteRecipes(r *reader, body secs2.Item) secs2.Item {
	names := each(r.list(body), r.text)
	switch {
	case r.err != nil:
		return nil
	case len(names) == 0:
		clear(o.recipes)
	case slices.ContainsFunc(names, func(name string) bool { return o.recipes[name] == nil }):
		return ack(recipeNotFound)
	}
	for _, name := range names {
		delete(o.recipes, name)
	}
	return ack(0)
}

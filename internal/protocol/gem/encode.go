package gem

import (
	"slices"
	"strings"
	"unicode"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/plant"
)

func (d *driver) Check(_ plant.Machine, c plant.Command) error {
	_, err := d.encode(c, identity{})
	return err
}

// encode returns the message that carries a command. The error is a plant.Invalid.
func (d *driver) encode(command plant.Command, tool identity) (r request, err error) {
	var bad plant.Invalid
	switch c := command.(type) {
	case plant.RemoteCommand:
		return d.encodeRemoteCommand(c)
	case plant.Query:
		return d.encodeQuery(c)
	case plant.SetControl:
		var known bool
		if r.kind, known = map[string]kind{"online": {1, 17}, "offline": {1, 15}}[c.State]; !known {
			bad.Add("state", "must be online or offline")
		}
	case plant.SetConstants:
		r.kind = kind{2, 15}
		r.body = d.encodePairs(&bad, "values.", d.profile.constants, c.Values, func(p parameter) secs2.Item { return d.profile.id(p.id) })
	case plant.SetClock:
		r.kind = kind{2, 31}
	case plant.ShowMessage:
		if c.Dialog != (plant.Dialog{}) {
			bad.Add("args", "this machine shows a message's text, and takes nothing else")
		}
		r.kind, r.body = kind{10, 3}, secs2.L(secs2.B(0), d.encodeText(&bad, "text", c.Text, d.profile.textLength))
	case plant.SendRecipe:
		recipe, err := d.profile.recipe.Settle(c.Name, c.Parameters)
		if r.kind = (kind{7, 23}); err == nil {
			r.body, err = d.encodeRecipe(recipe, tool)
		}
		return r, err
	case plant.FetchRecipe:
		r.kind, r.body = kind{7, 25}, d.encodeText(&bad, "name", c.Name, d.profile.recipe.NameLength)
	case plant.ListRecipes:
		r.kind = kind{7, 19}
	case plant.DeleteRecipes:
		bad.Include(c.Check()) // once more, as an empty list would delete them all
		r.kind = kind{7, 17}
		r.body = listOf(c.Names, func(name string) secs2.Item { return d.encodeText(&bad, "names", name, d.profile.recipe.NameLength) })
	default:
		bad.Add("kind", "a GEM tool takes no %s", command.Kind())
	}
	return r, bad.Err()
}

func (d *driver) encodeText(bad *plant.Invalid, field, text string, longest int) secs2.Item {
	raw, err := d.Charset.Encode(text)
	switch {
	case strings.ContainsFunc(text, unicode.IsControl):
		bad.Add(field, "must not hold a tab, a line break or another control character")
	case err != nil:
		bad.Add(field, "%v", err)
	case len(raw) > longest:
		bad.Add(field, "is %d bytes long, and the machine takes %d", len(raw), longest)
	}
	return secs2.A(raw)
}

func (d *driver) encodeParameter(bad *plant.Invalid, prefix string, p parameter, value string) secs2.Item {
	const longest = 10000
	if p.format == "A" {
		return d.encodeText(bad, prefix+p.Name, value, longest)
	}
	encoded, err := encodeValue(p.format, value)
	if err != nil {
		bad.Add(prefix+p.Name, "%v", err)
		return secs2.L()
	}
	return encoded
}

// encodePairs lists the given values in the order of the profile, each behind its key.
func (d *driver) encodePairs(bad *plant.Invalid, prefix string, all []parameter, values map[string]string, key func(parameter) secs2.Item) secs2.Item {
	settings, err := plant.Settle(prefix, parametersOf(all), values)
	bad.Include(err)
	return listOf(settings, func(s plant.Setting) secs2.Item {
		p := all[slices.IndexFunc(all, func(p parameter) bool { return p.Name == s.Name })]
		return secs2.L(key(p), d.encodeParameter(bad, prefix, p, s.Value))
	})
}

func (p *profile) command(name string) remoteCommand {
	return p.commands[slices.IndexFunc(p.commands, func(c remoteCommand) bool { return c.Name == name })]
}

func (d *driver) encodeRemoteCommand(c plant.RemoteCommand) (request, error) {
	if _, err := plant.FindAction(d.abilities.Actions, c.Name); err != nil {
		return request{}, err
	}
	var bad plant.Invalid
	if slices.ContainsFunc(c.Targets(), func(id string) bool { return id != plant.WholeMachine }) {
		bad.Add("module", "this machine takes commands as a whole")
	}
	parameters := d.encodePairs(&bad, "parameters.", d.profile.command(c.Name).parameters, c.Parameters,
		func(p parameter) secs2.Item { return secs2.A(p.Name) })
	return request{kind: kind{2, 41}, body: secs2.L(secs2.A(c.Name), parameters)}, bad.Err()
}

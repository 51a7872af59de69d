package gem

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/plant"
)

// Discover implements link.Discoverer.
func (d *driver) Discover(ctx context.Context) (string, error) {
	return d.visit(ctx, func(x *exchange, tool string) (string, error) {
		lists := map[kind][]item{}
		dr := draft{driver: d, names: map[string]bool{}}
		fmt.Fprintf(&dr, "# Drafted from the name lists of %s.\n"+
			"# Set watch or trend on the variables that matter, and add what no list tells:\n"+
			"# states, zones, commands and the recipe. See docs/protocols/gem-profiles.md.\n\nmachine = %s\n", quoted(tool), quoted(d.machine))
		for _, k := range []kind{{1, 11}, {2, 29}, {1, 23}} {
			reply, err := x.ask(ctx, request{kind: k, body: secs2.L()})
			switch {
			case errors.Is(err, errAborted) && k == (kind{1, 11}):
				return "", errors.New("the machine is off-line; have its operator take it on-line")
			case errors.Is(err, errNotSent), errors.Is(err, errDropped):
				return "", err
			case err != nil:
				fmt.Fprintf(&dr, "# %s (%s): %v.\n", k.title(), k, err)
			default:
				lists[k] = reply.body.list()
			}
		}
		dr.table("variable", lists[kind{1, 11}], dr.variable)
		dr.table("constant", lists[kind{2, 29}], dr.constant)
		dr.table("event", lists[kind{1, 23}], func(item) string { return "" })
		dr.status(lists[kind{1, 11}])
		return dr.String(), nil
	})
}

// draft is a profile being written.
type draft struct {
	strings.Builder
	*driver
	names map[string]bool
}

// quoted writes text as a TOML string.
func quoted(text string) string {
	out, _ := json.Marshal(strings.ReplaceAll(text, "\x7f", "")) // JSON's escapes are all TOML's too
	return string(out)
}

// table writes the entries of a name list, which all start with an ID and a name.
func (dr *draft) table(key string, entries []item, more func(item) string) {
	fmt.Fprintf(dr, "\n%s = [\n", key)
	var ids []uint64
	for _, entry := range entries {
		id, ok := entry.at(0).whole()
		if !ok || id > math.MaxUint32 || slices.Contains(ids, id) {
			fmt.Fprintf(dr, "  # left out: %s\n", quoted(entry.text(dr.Charset)))
			continue
		}
		name := entry.at(1).text(dr.Charset)
		for name == "" || dr.names[name] {
			name += fmt.Sprint("_", id)
		}
		ids, dr.names[name] = append(ids, id), true
		fmt.Fprintf(dr, "  { id = %d, name = %s%s },\n", id, quoted(name), more(entry))
	}
	dr.WriteString("]\n")
}

func (dr *draft) unit(unit item) string {
	if text := unit.text(dr.Charset); text != "" {
		return ", unit = " + quoted(text)
	}
	return ""
}

func (dr *draft) variable(entry item) string { return dr.unit(entry.at(2)) }

// constant takes the format from the default value.
func (dr *draft) constant(entry item) string {
	format := "A"
	if value := entry.at(4).secs; value != nil {
		if name, _, _ := strings.Cut(strings.TrimPrefix(value.ToSML(), "<"), "["); slices.Contains(formats, name) {
			format = name
		}
	}
	keys := dr.unit(entry.at(5)) + ", format = " + quoted(format)
	low, hasLow := entry.at(2).number()
	if high, hasHigh := entry.at(3).number(); hasLow && hasHigh && low < high && format != "A" {
		keys += fmt.Sprintf(", min = %g, max = %g", low, high)
	}
	return keys
}

// standardNames are what SEMI E30 calls the variables that mean something to Linewatch.
var standardNames = []struct {
	key  string
	name *regexp.Regexp
}{
	{"control", regexp.MustCompile(`(?i)^_?(gem)?_?control_?state_?$`)},
	{"state", regexp.MustCompile(`(?i)^_?(gem)?_?(process|equipment)_?state_?$`)},
	{"recipe", regexp.MustCompile(`(?i)^_?(gem)?_?pp_?exec_?name_?$`)},
	{"alarms", regexp.MustCompile(`(?i)^_?(gem)?_?alarms?_?set_?$`)},
}

func (dr *draft) status(variables []item) {
	dr.WriteString("\n[status] # found by their names; check them\n")
	for _, standard := range standardNames {
		for _, entry := range variables {
			if id, ok := entry.at(0).whole(); ok && id <= math.MaxUint32 && standard.name.MatchString(entry.at(1).text(dr.Charset)) {
				fmt.Fprintf(dr, "%s = %d\n", standard.key, id)
				break
			}
		}
	}
	fmt.Fprintf(dr, "\n[states] # each code of the state variable, as one of %v\n# 2 = { state = \"running\", words = \"Run\" }\n", plant.States)
}

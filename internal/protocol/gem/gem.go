// Package gem is a SECS/GEM host (SEMI E5 and E30) over HSMS or SECS-I. What is
// particular to a tool is in its profile; this code knows only the standard.
package gem

import (
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

// Protocol is this package's entry in the list of protocols.
var Protocol = link.Protocol{Name: "gem", Configure: configure}

type driver struct {
	link.Site
	transport
	profile   *profile
	machine   string
	period    time.Duration // between samples
	abilities plant.Abilities
}

func configure(t *settings.Table, site link.Site) link.Driver {
	d := &driver{
		Site:      site,
		transport: readTransport(t),
		period:    t.Duration("sample_period", 5*time.Second, time.Second, time.Hour).Truncate(time.Second),
	}
	var err error
	if d.profile, err = loadProfile(t.Required("profile"), t.Resolve); err != nil {
		t.Refuse("profile", "%v", err)
		d.profile = new(profile)
	}
	if d.machine = t.String("name", d.profile.machine); d.machine == "" && err == nil {
		t.Refuse("name", "must not be empty")
	}
	for i := range d.profile.zones {
		d.profile.zones[i].Tolerance = t.Number("tolerance", d.profile.zones[i].Tolerance, 0, 1e6)
	}
	d.abilities = d.describe()
	return d
}

func (d *driver) Abilities() plant.Abilities { return d.abilities }

func (d *driver) describe() plant.Abilities {
	p := d.profile
	a := plant.Abilities{
		Commands: []plant.CommandKind{plant.KindControlState, plant.KindSetClock, plant.KindTerminalMessage, plant.KindQuery},
		Controls: []plant.Choice{{Value: "online", Label: "On-line"}, {Value: "offline", Label: "Off-line"}},
		Zones:    p.zones, Lots: p.status.lot != nil, SamplePeriod: d.period,
	}
	if p.status.holding != nil {
		a.ZonePhase = p.status.holding.name
	}
	for _, q := range queries {
		a.Queries = append(a.Queries, q.Action)
	}
	for _, c := range p.commands {
		a.Actions = append(a.Actions, c.Action)
	}
	if len(a.Actions) > 0 {
		a.Commands = append(a.Commands, plant.KindRemoteCommand)
	}
	if a.Constants = parametersOf(p.constants); len(a.Constants) > 0 {
		a.Commands = append(a.Commands, plant.KindSetConstants)
	}
	if p.recipe != nil {
		a.Recipes = &p.recipe.RecipeFormat
		a.Commands = append(a.Commands, plant.KindRecipeUpload, plant.KindRecipeFetch, plant.KindRecipeList, plant.KindRecipeDelete)
	}
	return a
}

// whole is the origin of alarms, recipes and values; states and programs need a module.
func (d *driver) whole() plant.Origin { return plant.Origin{Machine: d.machine} }

func (d *driver) module() plant.Origin {
	return plant.Origin{Machine: d.machine, Module: plant.WholeMachine}
}

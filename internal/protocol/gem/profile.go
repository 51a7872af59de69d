package gem

import (
	"embed"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

//go:embed profiles/*.toml
var builtIn embed.FS

// profile is what is particular to a kind of tool.
type profile struct {
	machine    string
	idFormat   string
	textLength int // of a terminal message, in bytes
	variables  []*variable
	watched    []*variable // traced or polled, in this order
	status     status
	states     map[string]nativeState
	hcack      map[string]string // codes beyond the standard's
	zones      []plant.Zone
	events     []event
	constants  []parameter
	commands   []remoteCommand
	recipe     *recipeSchema
}

type variable struct {
	id                uint64
	name, label, unit string
	trend             bool
	words             map[string]string
}

// status names the variables that have a meaning to Linewatch. Each may be nil.
type status struct {
	state, control, recipe, lot, quantity, alarms *variable
	holding                                       *variable
	holdingValues                                 []string
}

type nativeState struct {
	state plant.State
	words string
}

// event is a collection event. Its report, if it has variables, has the ID of the event.
type event struct {
	id          uint64
	name, means string
	variables   []*variable
	optional    bool // a tool that lacks it is not warned of
}

func (p *profile) variable(id uint64) *variable {
	if i := slices.IndexFunc(p.variables, func(v *variable) bool { return v.id == id }); i >= 0 {
		return p.variables[i]
	}
	return nil
}

func (p *profile) event(id uint64) (event, bool) {
	if i := slices.IndexFunc(p.events, func(e event) bool { return e.id == id }); i >= 0 {
		return p.events[i], true
	}
	return event{}, false
}

func openBuiltIn(name string) (*settings.File, error) {
	text, err := builtIn.ReadFile("profiles/" + name + ".toml")
	if err != nil {
		return nil, err
	}
	return settings.Parse(name, text)
}

// loadProfile reads a built-in profile by its name, or a file.
func loadProfile(name string, resolve func(string) string) (*profile, error) {
	file, err := openBuiltIn(name)
	if err != nil {
		file, err = settings.Open(resolve(name))
	}
	if os.IsNotExist(err) {
		return nil, fmt.Errorf("%q is neither a file nor one of gp-oven, gp-oven-stepped, generic", name)
	} else if err != nil {
		return nil, err
	}
	return readProfile(file)
}

func readProfile(file *settings.File) (*profile, error) {
	for f := file; f.Has("base"); {
		base, err := openBuiltIn(f.String("base", ""))
		if err != nil {
			file.Refuse("base", "is not a built-in profile")
			break
		}
		file.Inherit(base)
		f = base
	}
	p := &profile{
		machine:    file.String("machine", "Tool"),
		idFormat:   file.Choice("id_format", "U4", "U1", "U2", "U8", "I1", "I2", "I4", "I8", "A"),
		textLength: int(file.Int("text_length", 160, 1, 10000)),
		hcack:      file.Words("hcack"),
	}
	p.readVariables(file.Table)
	p.readStatus(file.Table)
	p.readZones(file.Table)
	p.readEvents(file.Table)
	p.readConstants(file.Table)
	p.readCommands(file.Table)
	if file.Has("recipe") {
		p.recipe = readRecipeSchema(file.Table.Table("recipe"))
	}
	return p, file.Err()
}

// readID reads the ID of a variable, event or constant, which must fit the profile's format.
func (p *profile) readID(t *settings.Table) uint64 {
	id := t.Int("id", -1, 0, math.MaxInt64)
	if _, err := encodeValue(p.idFormat, strconv.FormatInt(id, 10)); id < 0 || err != nil {
		t.Refuse("id", "is needed, as a whole number that fits %s", p.idFormat)
	}
	return uint64(max(id, 0))
}

func (p *profile) readVariables(file *settings.Table) {
	for _, t := range file.Tables("variable") {
		v := &variable{id: p.readID(t), name: t.Required("name"), unit: t.String("unit", ""), trend: t.Bool("trend", false), words: t.Words("words")}
		v.label = t.String("label", v.name)
		if slices.ContainsFunc(p.variables, func(o *variable) bool { return o.id == v.id || o.name == v.name }) {
			t.Refuse("id", "another variable has this ID or name")
		}
		if p.variables = append(p.variables, v); t.Bool("watch", false) || v.trend {
			p.watched = append(p.watched, v)
		}
	}
}

// lookUp returns the variable that a key refers to.
func (p *profile) lookUp(t *settings.Table, key string, id int64) *variable {
	v := p.variable(uint64(id))
	if v == nil {
		t.Refuse(key, "there is no variable with the ID %d", id)
		return new(variable)
	}
	return v
}

// refer returns nil for an absent key.
func (p *profile) refer(t *settings.Table, key string) *variable {
	if !t.Has(key) {
		return nil
	}
	return p.lookUp(t, key, t.Int(key, 0, 0, math.MaxInt64))
}

// watch sees to it that a variable with a meaning is read.
func (p *profile) watch(v *variable) *variable {
	if v != nil && !slices.Contains(p.watched, v) {
		p.watched = append(p.watched, v)
	}
	return v
}

func (p *profile) readStatus(file *settings.Table) {
	t := file.Table("status")
	holding := t.Table("holding")
	p.status = status{
		state: p.watch(p.refer(t, "state")), control: p.watch(p.refer(t, "control")), recipe: p.watch(p.refer(t, "recipe")),
		lot: p.watch(p.refer(t, "lot")), quantity: p.watch(p.refer(t, "quantity")), alarms: p.refer(t, "alarms"),
		holding: p.watch(p.refer(holding, "variable")), holdingValues: holding.Strings("values"),
	}
	p.states = map[string]nativeState{}
	states := file.Table("states")
	for _, code := range states.Keys() {
		t := states.Table(code)
		state := plant.State(t.Required("state"))
		if !slices.Contains(plant.States, state) {
			t.Refuse("state", "%q is not one of %v", state, plant.States)
		}
		p.states[code] = nativeState{state, t.String("words", "Code "+code)}
	}
}

func (p *profile) readZones(file *settings.Table) {
	for _, t := range file.Tables("zone") {
		trended := func(key string) string {
			v := p.watch(p.lookUp(t, key, t.Int(key, 0, 0, math.MaxInt64)))
			v.trend = true
			return v.name
		}
		zone := plant.Zone{Name: t.Required("name"), SetPoint: trended("set_point"), Actual: trended("actual"), Tolerance: t.Number("tolerance", 0, 0, 1e6)}
		zone.Alarm = fmt.Sprint("ZONE", len(p.zones)+1)
		for _, id := range t.Ints("others") {
			zone.Others = append(zone.Others, p.watch(p.lookUp(t, "others", id)).name)
		}
		p.zones = append(p.zones, zone)
	}
}

func (p *profile) readEvents(file *settings.Table) {
	for _, t := range file.Tables("event") {
		e := event{
			id: p.readID(t), name: t.Required("name"), optional: t.Bool("optional", false),
			means: t.Choice("means", "nothing", "local", "remote", "offline", "recipe_changed", "constant_changed", "message_recognised"),
		}
		for _, id := range t.Ints("variables") {
			e.variables = append(e.variables, p.lookUp(t, "variables", id))
		}
		if _, twice := p.event(e.id); twice {
			t.Refuse("id", "another event has this ID")
		}
		p.events = append(p.events, e)
	}
}

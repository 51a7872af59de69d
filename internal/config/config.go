// Package config reads and checks linewatch.toml.
package config

import (
	_ "embed" // for Example
	"fmt"
	"net/netip"
	"slices"
	"time"
	_ "time/tzdata" // a plant's computer may have no zone database

	"linewatch/internal/charset"
	"linewatch/internal/escalate"
	"linewatch/internal/hub"
	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/settings"
	"linewatch/internal/shift"
	"linewatch/internal/upkeep"
	"linewatch/internal/uplink"
)

// Example is a commented file to start from.
//
//go:embed example.toml
var Example []byte

// Config is a checked configuration.
type Config struct {
	Listen         string
	Data           string // the folder of the database
	Zone           *time.Location
	StoreTimeout   time.Duration // the longest that a reply waits for the disk
	MissLimit      float64       // a higher share of missed picks is marked
	LifeWarning    time.Duration // before the end of a reel's floor life
	Calendar       shift.Version
	StopReasons    []string
	Webhooks       []escalate.Hook
	Upkeep         upkeep.Settings
	TLS            TLS
	Proxies        []netip.Prefix
	PrivateMetrics bool
	Uplink         *uplink.Settings // nil without one, like Hub
	Hub            *hub.Settings
	Layout         plant.Layout
	Links          []link.Config
}

// Load reads the file at path. Its error lists every mistake, a line each.
func Load(path string, protocols []link.Protocol) (Config, error) {
	file, err := settings.Open(path)
	if err != nil {
		return Config{}, err
	}
	return read(file, protocols)
}

// Parse is Load for a file that is already in memory.
func Parse(path string, data []byte, protocols []link.Protocol) (Config, error) {
	file, err := settings.Parse(path, data)
	if err != nil {
		return Config{}, err
	}
	return read(file, protocols)
}

func read(file *settings.File, protocols []link.Protocol) (Config, error) {
	c := Config{
		Listen:       file.Address("listen", "127.0.0.1:8080"),
		Data:         file.Resolve(file.String("data", "data")),
		Zone:         zone(file.Table),
		StoreTimeout: file.Duration("store_timeout", 3*time.Second, 50*time.Millisecond, 20*time.Second),
		MissLimit:    file.Number("miss_limit_percent", 1, 0, 100) / 100,
		LifeWarning:  file.Duration("floor_life_warning", 4*time.Hour, 0, 7*24*time.Hour),
	}
	lines := file.Tables("line")
	for _, line := range lines {
		c.readLine(line, protocols)
	}
	// A claim may name a link of a later line.
	for i, line := range lines {
		for _, claim := range line.Tables("machine") {
			c.readClaim(&c.Layout[i], claim)
		}
	}
	c.readCalendar(file.Table)
	c.readUpkeep(file.Table)
	c.readExposure(file.Table)
	c.readSites(file.Table)
	if c.StopReasons = file.Strings("stop_reasons"); len(c.StopReasons) == 0 {
		c.StopReasons = defaultStopReasons
	}
	for _, t := range file.Tables("webhook") {
		c.readWebhook(t)
	}
	return c, file.Err()
}

var defaultStopReasons = []string{
	"Material missing", "Feeder or splice fault", "Nozzle or head fault", "Panel jam", "Quality check", "Program or set-up error", "No operator", "Breakdown", "Other",
}

func zone(t *settings.Table) *time.Location {
	name := t.String("timezone", "Local")
	zone, err := time.LoadLocation(name)
	if err != nil {
		t.Refuse("timezone", `%q is not a time zone; use a name such as "Europe/Berlin"`, name)
		return time.UTC
	}
	return zone
}

func id(t *settings.Table, key string) string {
	id := t.Required(key)
	if !plant.ValidID.MatchString(id) {
		t.Refuse(key, "%q must be 1 to 40 letters, digits, - or _", id)
	}
	return id
}

func (c *Config) readLine(t *settings.Table, protocols []link.Protocol) {
	plan := plant.LinePlan{ID: id(t, "id")}
	plan.Name, plan.OutputAt = t.String("name", plan.ID), t.String("output_at", "")
	if _, taken := c.Layout.Plan(plan.ID); taken {
		t.Refuse("id", "another line is already called %q", plan.ID)
	}
	for _, entry := range t.Tables("link") {
		l := c.readLink(entry, protocols)
		l.Line = plan.ID
		plan.Links = append(plan.Links, l.ID)
		c.Links = append(c.Links, l)
	}
	c.Layout = append(c.Layout, plan)
}

func (c *Config) readLink(t *settings.Table, protocols []link.Protocol) link.Config {
	l := link.Config{ID: id(t, "id"), Protocol: t.Required("protocol"), Ignore: t.Strings("ignore")}
	if slices.Contains(l.Ignore, "") {
		t.Refuse("ignore", "holds an empty name")
	}
	if _, err := c.Link(l.ID); err == nil {
		t.Refuse("id", "another link is already called %q", l.ID)
	}
	encoding, err := charset.Lookup(t.String("encoding", "utf-8"))
	if err != nil {
		t.Refuse("encoding", "%v", err)
	}
	names := make([]string, len(protocols))
	for i, p := range protocols {
		names[i] = p.Name
	}
	i := slices.Index(names, l.Protocol)
	if i < 0 {
		t.Choice("protocol", names...)
		t.Keys() // without a protocol, nobody can tell which keys are wrong
		return l
	}
	l.Driver = protocols[i].Configure(t, link.Site{Link: l.ID, Zone: c.Zone, Charset: encoding})
	for _, other := range c.Links {
		if other.Protocol == l.Protocol && other.Driver.Endpoint() == l.Driver.Endpoint() {
			t.Refuse("id", "link %q already uses %s; to share its machines, claim them with [[line.machine]]",
				other.ID, l.Driver.Endpoint())
		}
	}
	return l
}

func (c *Config) readClaim(plan *plant.LinePlan, t *settings.Table) {
	linkID, name := t.Required("link"), t.Required("name")
	if _, err := c.Link(linkID); err != nil {
		t.Refuse("link", "%v", err)
	}
	machine := plant.NewMachineID(linkID, name)
	for _, other := range c.Layout {
		if slices.Contains(other.Claims, machine) {
			t.Refuse("name", "line %q already claims %q", other.ID, name)
		}
	}
	plan.Claims = append(plan.Claims, machine)
}

// Link returns the link with this ID.
func (c *Config) Link(id string) (link.Config, error) {
	if i := slices.IndexFunc(c.Links, func(l link.Config) bool { return l.ID == id }); i >= 0 {
		return c.Links[i], nil
	}
	return link.Config{}, fmt.Errorf("there is no link called %q", id)
}

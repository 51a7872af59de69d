package journal

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

// Description is the part of a site's configuration that a hub needs to show it.
type Description struct {
	plant.Origin `json:"-"`
	Name         string     `json:"name"`
	URL          string     `json:"url"`
	Release      string     `json:"release"`
	Lines        []Line     `json:"lines"`
	Links        []Link     `json:"links"`
	Calendars    []Calendar `json:"calendars"` // oldest first
}

// Line is a plant.LinePlan, without the links that name it.
type Line struct {
	ID       string            `json:"id"`
	Name     string            `json:"name"`
	Claims   []plant.MachineID `json:"claims"`
	OutputAt string            `json:"output_at"`
}

// Link is a link with those of its plant.Abilities that concern showing.
type Link struct {
	ID           string        `json:"id"`
	Line         string        `json:"line"`
	Protocol     string        `json:"protocol"`
	Ignore       []string      `json:"ignore"`
	Stateless    bool          `json:"stateless"`
	Lots         bool          `json:"lots"`
	Items        bool          `json:"items"`
	Zones        []plant.Zone  `json:"zones"`
	ZonePhase    string        `json:"zone_phase"`
	SamplePeriod time.Duration `json:"sample_period_ns"`
}

// Calendar is a site's shifts from a time on.
type Calendar struct {
	Since time.Time `json:"since"`
	shift.Rules
}

// CheckURL refuses an address that a page could not link to.
func CheckURL(address string) error {
	if u, err := url.Parse(address); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || u.RawQuery+u.Fragment != "" {
		return fmt.Errorf(`%.80q is not the address of a site's pages, such as "http://127.0.0.1:8080"`, address)
	}
	return nil
}

// mostDescribed is far more lines, links, calendars or shifts than a site has.
const mostDescribed = 1000

func (d Description) check() error {
	if len(d.Calendars) == 0 || max(len(d.Lines), len(d.Links), len(d.Calendars)) > mostDescribed {
		return fmt.Errorf("it must have a calendar, and at most %d lines, links and calendars", mostDescribed)
	}
	err, taken := CheckURL(d.URL), map[string]bool{}
	claim := func(kind, id string) {
		if !plant.ValidID.MatchString(id) || taken[kind+id] {
			err = fmt.Errorf("%.50q cannot be the ID of a %s, or is that of two", id, kind)
		}
		taken[kind+id] = true
	}
	for _, line := range d.Lines {
		claim("line", line.ID)
	}
	for _, link := range d.Links {
		if claim("link", link.ID); !taken["line"+link.Line] {
			err = fmt.Errorf("link %.50q is on no line", link.ID)
		}
	}
	for _, line := range d.Lines {
		if slices.ContainsFunc(line.Claims, func(m plant.MachineID) bool { return !taken["link"+m.Link()] }) {
			err = fmt.Errorf("line %.50q claims a machine of no link", line.ID)
		}
	}
	_, fault := d.Calendar()
	return errors.Join(err, fault)
}

// Calendar returns the site's shifts, with its lines under the IDs that they have there.
func (d Description) Calendar() (calendar shift.Calendar, err error) {
	const day = 24 * 60
	for _, c := range d.Calendars {
		zone, err := time.LoadLocation(c.Zone)
		if err != nil || c.Zone == "Local" {
			return nil, fmt.Errorf("the time zone %.50q is not known", c.Zone)
		}
		if len(c.Shifts) > mostDescribed || slices.ContainsFunc(c.Shifts, func(p shift.Pattern) bool { return p.From < 0 || p.From >= day || p.To <= p.From || p.To > p.From+day }) {
			return nil, errors.New("a shift must start within a day and last up to one")
		}
		calendar = append(calendar, shift.Version{Since: c.Since, Rules: c.Rules, Location: zone})
	}
	return calendar, nil
}

// StatusRoot with a dot and a site's ID is the subject of its heartbeats. No stream stores them, so one that arrives is fresh.
const StatusRoot = Root + "-status"

// HeartbeatEvery is the time between them.
const HeartbeatEvery = 2 * time.Second

// Heartbeat says that a site is alive, and how far its events go.
type Heartbeat struct {
	Version  int           `json:"version"`
	Site     string        `json:"site"`
	Run      string        `json:"run"`
	Sequence int64         `json:"sequence"` // of its latest committed event
	At       time.Time     `json:"at"`
	Stopping bool          `json:"stopping"` // it is the last of this run
	Trouble  string        `json:"trouble"`  // why its store cannot write
	Links    []LinkTrouble `json:"links"`    // those that are down or impaired
}

// LinkTrouble is a plant.LinkHealth.
type LinkTrouble struct {
	ID        string    `json:"id"`
	Connected bool      `json:"connected"`
	Since     time.Time `json:"since"`
	Reason    string    `json:"reason"`
	Warning   string    `json:"warning"`
}

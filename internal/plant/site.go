package plant

import (
	"cmp"
	"regexp"
	"strings"
	"time"
)

// ValidID is the form of the ID of a site, a line or a link.
var ValidID = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$`)

// siteMark is in no such ID, and is safe in a URL and a file's name.
const siteMark = "~"

// AtSite returns the ID that a site's line, link or machine has on a hub.
func AtSite[ID ~string](site string, id ID) ID { return ID(site+siteMark) + id }

// SiteOf undoes AtSite. For an ID of this Linewatch's own, the site is "".
func SiteOf[ID ~string](id ID) (site string, own ID) {
	if site, rest, marked := strings.Cut(string(id), siteMark); marked && !strings.Contains(site, ".") {
		return site, ID(rest)
	}
	return "", id
}

// Contact is how well a hub knows a site's present.
type Contact string

// Unless it is Current, the site's states are unknown.
const (
	Current Contact = "current"
	Behind  Contact = "behind" // it is heard, and its events have yet to arrive
	Silent  Contact = "silent"
)

// Site is a plant as a hub knows it.
type Site struct {
	ID      string
	Name    string // "" until it has described itself, like URL and Release
	URL     string
	Release string
	Zone    *time.Location
	Contact Contact
	Known   time.Time     // up to when, by its own clock
	Drift   time.Duration // its clock minus ours
	Waiting int64         // events that it has committed and the hub has not
	Trouble string        // why its store cannot write
	SiteCounts
}

// SiteCounts is what has become of a site's events.
type SiteCounts struct {
	Applied  int64
	Missed   int64 // they never arrived
	SetAside int64
}

// Title is what people call the site.
func (s Site) Title() string { return cmp.Or(s.Name, s.ID) }

// Prefix is what a hub puts before the name of something at the site; "" for no site.
func (s Site) Prefix() string {
	if s.ID == "" {
		return ""
	}
	return s.Title() + " · "
}

// Doubt says why the site's present is not known, or is "".
func (s Site) Doubt() string {
	switch {
	case s.Contact == Silent:
		return "no word from the site"
	case s.Contact == Behind:
		return "the site's events are still on their way"
	case s.Trouble != "":
		return "the site's store cannot write"
	}
	return ""
}

// SetAside is a message that a hub could not use.
type SetAside struct {
	ID       int64
	At       time.Time
	Position uint64 // in the stream
	Subject  string
	Reason   string
	Start    string // of its body
}

// Backlog is what an uplink has yet to send.
type Backlog struct {
	Committed, Sent int64 // the sequence numbers of the latest such events
	Bytes           int64
	Oldest          time.Time
	Dropped         int64 // ever, for want of room
}

// Events is how many wait.
func (b Backlog) Events() int64 { return b.Committed - b.Sent }

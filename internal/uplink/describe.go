package uplink

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	"linewatch/internal/journal"
	"linewatch/internal/plant"
)

func (u *Uplink) describe(pages, release string) (journal.Description, error) {
	d := journal.Description{Name: cmp.Or(u.Name, u.Site), URL: cmp.Or(u.PublicURL, reachable(pages)), Release: release}
	for _, plan := range u.Floor.Layout() {
		d.Lines = append(d.Lines, journal.Line{ID: plan.ID, Name: plan.Name, Claims: plan.Claims, OutputAt: plan.OutputAt})
	}
	for _, l := range u.Floor.Health() {
		can := u.Floor.Abilities(plant.NewMachineID(l.ID, ""))
		d.Links = append(d.Links, journal.Link{
			ID: l.ID, Line: l.Line, Protocol: l.Protocol, Ignore: u.Floor.Runner(l.ID).Ignore,
			Stateless: can.Stateless, Lots: can.Lots, Items: can.Items, Zones: can.Zones, ZonePhase: can.ZonePhase, SamplePeriod: can.SamplePeriod,
		})
	}
	for _, v := range u.Floor.Calendar {
		c := journal.Calendar{Since: v.Since, Rules: v.Rules}
		// The calendars of the past may be from before the zone had to be named.
		if c.Zone = cmp.Or(ZoneName(v.Location), ZoneName(u.Floor.Calendar.Zone())); c.Zone == "" {
			return d, errors.New("a hub needs the name of this site's time zone; set timezone")
		}
		d.Calendars = append(d.Calendars, c)
	}
	return d, nil
}

// reachable puts this computer's name in place of an address that stands for all of its own.
func reachable(pages string) string {
	u, err := url.Parse(pages)
	if name, fault := os.Hostname(); err == nil && fault == nil && net.ParseIP(u.Hostname()).IsUnspecified() {
		u.Host = net.JoinHostPort(name, u.Port())
		return u.String()
	}
	return pages
}

// ZoneName returns the name by which another computer knows a zone, or "" if this one does not say what its own is called.
func ZoneName(zone *time.Location) string {
	if zone.String() != "Local" {
		return zone.String()
	}
	target, _ := os.Readlink("/etc/localtime")
	_, linked, _ := strings.Cut(target, "zoneinfo/")
	written, _ := os.ReadFile("/etc/timezone")
	for _, name := range []string{strings.TrimPrefix(os.Getenv("TZ"), ":"), linked, strings.TrimSpace(string(written)), "UTC"} {
		if named, err := time.LoadLocation(name); err == nil && name != "" && name != "Local" && agree(zone, named) {
			return name
		}
	}
	return ""
}

// agree compares two zones' clocks over the coming year.
func agree(a, b *time.Location) bool {
	for t, day := time.Now(), 0; day < 366; t, day = t.Add(24*time.Hour), day+1 {
		_, here := t.In(a).Zone()
		if _, there := t.In(b).Zone(); here != there {
			return false
		}
	}
	return true
}

package metrics

import (
	"context"

	"linewatch/internal/plant"
)

func (c collector) collectSites(ctx context.Context, s sink) {
	const brokerHelp = "Whether the broker works."
	if c.uplink != nil {
		status, err := c.uplink.Status(ctx)
		if s.add(gauge, "broker_up", brokerHelp, one(status.Trouble == "")); err == nil {
			s.add(gauge, "uplink_backlog_events", "Events that the broker has not confirmed.", float64(status.Events()))
			s.add(gauge, "uplink_backlog_bytes", "What they take of the uplink's room.", float64(status.Bytes))
			s.add(counter, "uplink_dropped_total", "Events that were dropped for want of room.", float64(status.Dropped))
		}
	}
	if c.hub == nil {
		return
	}
	const asideHelp = "Messages that could not be used."
	status := c.hub.Status()
	s.add(gauge, "broker_up", brokerHelp, one(status.Trouble == ""))
	s.add(gauge, "hub_backlog_events", "Messages of the stream that are not stored yet.", float64(status.Waiting))
	s.add(counter, "hub_set_aside_total", asideHelp, float64(status.Strays), "site", "")
	for _, site := range c.hub.Sites() {
		s.add(gauge, "hub_site_current", "Whether a site's present is known.", one(site.Contact == plant.Current), "site", site.ID)
		s.add(counter, "hub_events_total", "Events that were stored.", float64(site.Applied), "site", site.ID)
		s.add(counter, "hub_missed_total", "Events that never arrived.", float64(site.Missed), "site", site.ID)
		s.add(counter, "hub_set_aside_total", asideHelp, float64(site.SetAside), "site", site.ID)
	}
}

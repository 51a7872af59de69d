package config

import (
	"net/url"
	"slices"
	"time"

	"linewatch/internal/escalate"
	"linewatch/internal/settings"
)

func (c *Config) readWebhook(t *settings.Table) {
	const longest = 24 * time.Hour
	h := escalate.Hook{
		URL: t.Required("url"), Token: t.String("token", ""), Lines: c.lineIDs(t),
		AlarmAfter: t.Duration("alarm_after", 5*time.Minute, 0, longest),
		LinkAfter:  t.Duration("link_down_after", time.Minute, 0, longest),
		PartsAhead: t.Duration("parts_out_within", 10*time.Minute, 0, longest),
	}
	address, err := url.Parse(h.URL)
	if err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
		t.Refuse("url", "must start with http:// or https://, and name a host")
		address = new(url.URL)
	}
	h.Name = t.String("name", address.Host)
	if slices.ContainsFunc(c.Webhooks, func(o escalate.Hook) bool { return o.Name == h.Name }) {
		t.Refuse("url", "another webhook is already called %q; give each a name", h.Name)
	}
	c.Webhooks = append(c.Webhooks, h)
}

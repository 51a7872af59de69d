package config

import (
	"strings"
	"time"

	"linewatch/internal/broker"
	"linewatch/internal/hub"
	"linewatch/internal/journal"
	"linewatch/internal/settings"
	"linewatch/internal/uplink"
)

func (c *Config) readSites(file *settings.Table) {
	if file.Has("uplink") {
		c.readUplink(file, file.Table("uplink"))
	}
	if !file.Has("hub") {
		return
	}
	t := file.Table("hub")
	c.Hub = &hub.Settings{Broker: readBroker(t, "hub"), SilentAfter: t.Duration("silent_after", 15*time.Second, 2*journal.HeartbeatEvery, 2*time.Minute)}
	for _, key := range []string{"uplink", "line", "shift", "holidays", "webhook"} {
		if file.Has(key) {
			file.Refuse(key, "belongs to a site, and this file has [hub]; a hub shows what its sites send")
		}
	}
}

func (c *Config) readUplink(file, t *settings.Table) {
	site := id(t, "site")
	c.Uplink = &uplink.Settings{
		Broker: readBroker(t, "site."+site), Site: site, Name: t.String("name", ""), PublicURL: strings.TrimSuffix(t.String("public_url", ""), "/"),
		Replicas: int(t.Int("replicas", 1, 1, 5)), StreamAge: time.Duration(t.Int("stream_days", 30, 0, 36500)) * 24 * time.Hour,
		Room: t.Int("backlog_mb", 4096, 1, 1<<30) << 20,
	}
	if err := journal.CheckURL(c.Uplink.PublicURL); err != nil && c.Uplink.PublicURL != "" {
		t.Refuse("public_url", "%v", err)
	}
	if uplink.ZoneName(c.Zone) == "" {
		file.Refuse("timezone", `is needed with [uplink], since a hub cannot know this computer's; use a name such as "Europe/Berlin"`)
	}
}

func readBroker(t *settings.Table, client string) broker.Settings {
	path := func(key string) string {
		if name := t.String(key, ""); name != "" {
			return t.Resolve(name)
		}
		return ""
	}
	s := broker.Settings{
		Client: client, URL: t.Required("url"), User: t.String("user", ""), Password: t.String("password", ""), Token: t.String("token", ""),
		Credentials: path("credentials"), CA: path("tls_ca"), Cert: path("tls_cert"), Key: path("tls_key"),
	}
	if _, err := s.Address(); err != nil && s.URL != "" {
		t.Refuse("url", "%v", err)
	}
	if (s.Cert == "") != (s.Key == "") {
		t.Refuse("tls_cert", "and tls_key go together: give both, or neither")
	}
	if s.Password != "" && s.User == "" {
		t.Refuse("password", "needs a user")
	}
	return s
}

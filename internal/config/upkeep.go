package config

import (
	"crypto/tls"
	"fmt"
	"net/netip"
	"path/filepath"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/settings"
	"linewatch/internal/store"
	"linewatch/internal/upkeep"
)

func (c *Config) readUpkeep(file *settings.Table) {
	backup, retention := file.Table("backup"), file.Table("retention")
	days := func(key string, fallback int64) time.Duration {
		return time.Duration(retention.Int(key, fallback, 0, 36500)) * 24 * time.Hour
	}
	c.Upkeep = upkeep.Settings{
		BackupFolder: filepath.Join(c.Data, store.BackupFolder),
		BackupEvery:  backup.Duration("every", 24*time.Hour, 0, 366*24*time.Hour),
		BackupsKept:  int(backup.Int("keep", 3, 1, 1000)),
		LowSpace:     file.Int("low_space_mb", 1024, 0, 1<<40) << 20,
		Retention: plant.Retention{
			Traffic: days("traffic_days", 30), FineTrends: days("fine_trend_days", 30), Detail: days("detail_days", 400),
			Alarms: days("alarm_days", 0), Traces: days("trace_days", 0), Audit: days("audit_days", 0),
		},
	}
	if folder := backup.String("folder", ""); folder != "" {
		c.Upkeep.BackupFolder = file.Resolve(folder)
	}
	if every := c.Upkeep.BackupEvery; every > 0 && every < time.Second {
		backup.Refuse("every", `must be a second or more, or "0s" for none`)
	}
}

func (c *Config) readExposure(file *settings.Table) {
	c.PrivateMetrics = file.Bool("metrics_need_token", false)
	if cert, key := file.String("tls_cert", ""), file.String("tls_key", ""); (cert == "") != (key == "") {
		file.Refuse("tls_cert", "and tls_key go together: give both, or neither")
	} else if cert != "" {
		c.TLS = TLS{file.Resolve(cert), file.Resolve(key)}
	}
	for _, text := range file.Strings("trusted_proxies") {
		prefix, err := netip.ParsePrefix(text)
		if address, fault := netip.ParseAddr(text); fault == nil {
			prefix, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			file.Refuse("trusted_proxies", `%q is not an address such as "127.0.0.1", or a network such as "127.0.0.0/8"`, text)
		}
		c.Proxies = append(c.Proxies, prefix)
	}
}

// TLS is the files of a certificate and its key; zero for plain HTTP.
type TLS struct{ Cert, Key string }

// Load reads them. It is no part of Load, since a command such as backup may run as someone who cannot read the key.
func (t TLS) Load() (*tls.Certificate, error) {
	pair, err := tls.LoadX509KeyPair(t.Cert, t.Key)
	if err != nil {
		return nil, fmt.Errorf("tls_cert and tls_key: %w", err)
	}
	return &pair, nil
}

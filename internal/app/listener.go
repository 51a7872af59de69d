package app

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"linewatch/internal/config"
	"linewatch/web"
)

// MaxConnections keeps browsers from taking the file handles that the machines and the database need. One more waits its turn.
const MaxConnections = 2 * web.MaxSockets

func listen(ctx context.Context, c config.Config, log *slog.Logger) (net.Listener, error) {
	certificate := &certificate{files: c.TLS, log: log}
	if c.TLS.Cert != "" {
		if err := certificate.refresh(); err != nil {
			return nil, err
		}
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", c.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve pages at %s: %w", c.Listen, err)
	}
	if listener = netutil.LimitListener(listener, MaxConnections); c.TLS.Cert == "" {
		return listener, nil
	}
	return tls.NewListener(listener, &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: certificate.get}), nil
}

// certificate follows its files, so that a renewal needs no restart: that would be a gap on every link.
type certificate struct {
	files config.TLS
	log   *slog.Logger

	mu      sync.Mutex
	pair    *tls.Certificate
	changed [2]time.Time
}

func (c *certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.refresh(); err != nil {
		c.log.Error("the new certificate cannot be used, so the old one stays", "reason", err)
	}
	return c.pair, nil
}

func (c *certificate) refresh() error {
	var changed [2]time.Time
	for i, path := range []string{c.files.Cert, c.files.Key} {
		if info, err := os.Stat(path); err == nil {
			changed[i] = info.ModTime()
		}
	}
	if c.pair != nil && changed == c.changed {
		return nil
	}
	pair, err := c.files.Load()
	if c.changed = changed; err == nil {
		c.pair = pair
	}
	return err
}

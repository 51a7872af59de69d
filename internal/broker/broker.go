// Package broker is the connection to NATS that an uplink and a hub have in common.
package broker

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Stream is the name of the one stream that all sites share.
const Stream = "LINEWATCH"

// Headers of an event.
const (
	// EagerHeader marks one that was sent before the broker had confirmed the one before it.
	EagerHeader = "Linewatch-Eager"
	// EncodingHeader is "gzip" on one that would else be too large for the broker.
	EncodingHeader = "Content-Encoding"
)

// Patience is how long a broker may take to answer.
const Patience = 5 * time.Second

// Settings says how to reach a broker. All but URL and Client may be "".
type Settings struct {
	URL                   string // of one node or, with commas between them, of several
	User, Password, Token string
	Credentials           string // a file
	CA, Cert, Key         string // files
	Client                string // "site.NAME" or "hub"; its answers come below _INBOX and this, so that permissions can keep them from others
}

// Address is the URL without any secret in it, or an error if it is none.
func (s Settings) Address() (string, error) {
	var nodes []string
	for node := range strings.SplitSeq(s.URL, ",") {
		u, err := url.Parse(strings.TrimSpace(node))
		if err != nil || u.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return "", errors.New(`must be like "nats://127.0.0.1:4222", with commas between the nodes of a cluster`)
		}
		nodes = append(nodes, u.Scheme+"://"+u.Host)
	}
	return strings.Join(nodes, ", "), nil
}

func (s Settings) options() []nats.Option {
	options := []nats.Option{nats.UserInfo(s.User, s.Password), nats.Token(s.Token), nats.Name("linewatch." + s.Client), nats.CustomInboxPrefix(nats.InboxPrefix + s.Client)}
	if s.Credentials != "" {
		options = append(options, nats.UserCredentials(s.Credentials))
	}
	if s.CA != "" {
		options = append(options, nats.RootCAs(s.CA))
	}
	if s.Cert != "" {
		options = append(options, nats.ClientCert(s.Cert, s.Key))
	}
	return options
}

// Probe connects once, changes nothing, and says what it has found.
func (s Settings) Probe(ctx context.Context) (string, error) {
	conn, err := nats.Connect(s.URL, append(s.options(), nats.Timeout(Patience), nats.NoReconnect())...)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	js, _ := jetstream.New(conn) // only options can fail
	ctx, cancel := context.WithTimeout(ctx, Patience)
	defer cancel()
	stream, err := js.Stream(ctx, Stream)
	found := "NATS " + conn.ConnectedServerVersion()
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return found + ", where the first uplink will make the stream", nil
	} else if err != nil {
		return "", Explain(err)
	}
	return fmt.Sprintf("%s. Events in the stream: %d. Replicas: %d", found, stream.CachedInfo().State.Msgs, stream.CachedInfo().Config.Replicas), nil
}

// Explain puts the commonest failures in an engineer's words.
func Explain(err error) error {
	switch {
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrJetStreamNotEnabled):
		return fmt.Errorf("JetStream does not answer: it is switched off, or the cluster has no leader (%w)", err)
	case errors.Is(err, context.DeadlineExceeded):
		return errors.New("the broker does not answer in time")
	}
	return err
}

// Connection keeps connecting to a broker, and knows why that or its use fails.
type Connection struct {
	Settings Settings
	Log      *slog.Logger

	mu      sync.Mutex
	socket  net.Conn
	cause   error // of the latest failure below JetStream
	trouble string
	since   time.Time
}

// Use calls work with a connection, and again a moment after it fails, until it returns nil or ctx ends.
// The end of ctx cuts the socket, so that a broker that hangs holds nothing up.
func (c *Connection) Use(ctx context.Context, work func(*nats.Conn, jetstream.JetStream) error) {
	defer context.AfterFunc(ctx, func() { c.hold(nil) })()
	blame := func(_ *nats.Conn, err error) { c.blame(err) }
	var conn *nats.Conn
	var js jetstream.JetStream
	defer func() { conn.Close() }()
	for ctx.Err() == nil {
		var err error
		if conn == nil || conn.IsClosed() {
			// Nothing is buffered while it is down: what is to be sent is in the store.
			conn, err = nats.Connect(c.Settings.URL, append(c.Settings.options(), nats.SetCustomDialer(dialer{ctx, c}), nats.SkipHostLookup(),
				nats.MaxReconnects(-1), nats.ReconnectWait(time.Second/2), nats.ReconnectBufSize(-1), nats.IgnoreAuthErrorAbort(), nats.Timeout(Patience),
				nats.PingInterval(Patience), nats.MaxPingsOutstanding(3), nats.DisconnectErrHandler(blame), nats.ReconnectErrHandler(blame),
				nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { c.blame(err) }))...)
			if err == nil {
				js, err = jetstream.New(conn, jetstream.WithPublishAsyncTimeout(2*time.Minute))
			}
		}
		if err == nil && conn.IsConnected() {
			if err = work(conn, js); err == nil {
				return
			}
		}
		if ctx.Err() == nil {
			c.fail(err, conn != nil && conn.IsConnected())
		}
		select {
		case <-ctx.Done():
		case <-time.After(time.Second / 2):
		}
	}
}

type dialer struct {
	ctx context.Context
	c   *Connection
}

func (d dialer) Dial(network, address string) (net.Conn, error) {
	socket, err := (&net.Dialer{Timeout: Patience}).DialContext(d.ctx, network, address)
	if d.c.blame(err); err == nil {
		if d.c.hold(socket); d.ctx.Err() != nil {
			d.c.hold(nil)
		}
	}
	return socket, err
}

// hold closes the last socket, and keeps the next.
func (c *Connection) hold(socket net.Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.socket != nil {
		_ = c.socket.Close() // it mostly is already
	}
	c.socket = socket
}

func (c *Connection) blame(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cause = err
}

func (c *Connection) fail(err error, connected bool) {
	c.mu.Lock()
	cause := c.cause
	c.mu.Unlock()
	switch {
	case errors.Is(cause, nats.ErrPermissionViolation), !connected && cause != nil:
		err = cause
	case err == nil:
		err = nats.ErrDisconnected
	}
	c.setTrouble(strings.TrimPrefix(Explain(err).Error(), "nats: "))
}

// Works says that all is well.
func (c *Connection) Works() { c.setTrouble("") }

func (c *Connection) setTrouble(trouble string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if (trouble == "") != (c.trouble == "") || c.since.IsZero() {
		if c.since = time.Now(); trouble == "" {
			c.Log.Info("the broker works")
		} else {
			c.Log.Warn("the broker does not work", "reason", trouble)
		}
	}
	if c.trouble = trouble; trouble == "" {
		c.cause = nil
	}
}

// Health is whether a broker works.
type Health struct {
	Address string
	Trouble string    // "" if it does
	Since   time.Time // zero before the first attempt has ended
}

// Health returns the present.
func (c *Connection) Health() Health {
	address, _ := c.Settings.Address() // the configuration has checked it
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.since.IsZero() {
		return Health{Address: address, Trouble: "connecting"}
	}
	return Health{address, c.trouble, c.since}
}

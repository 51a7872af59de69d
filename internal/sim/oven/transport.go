package oven

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/hsmsss"
	"github.com/arloliu/go-secs/v2/logger"
	"github.com/arloliu/go-secs/v2/secs1"
)

const redialDelay = 50 * time.Millisecond

// serve talks to one host after the other. The oven obtains each socket itself
// and gives it a go-secs connection of its own: the library would close the
// port between hosts, and it reports a reconnect out of step with the messages.
func (o *Oven) serve() {
	for {
		raw, err := o.connect()
		if err == nil {
			err = o.converse(newSocket(raw, o.opts.Conn != nil))
		}
		if err != nil {
			o.opts.Log.Debug("no host", "error", err)
		}
		if !pause(o.ctx, redialDelay) {
			return
		}
	}
}

func (o *Oven) connect() (net.Conn, error) {
	switch {
	case o.listener != nil:
		return o.listener.Accept()
	case o.opts.Conn != nil:
		return o.opts.Conn, o.opts.Conn.SetDeadline(time.Time{})
	}
	dialer := net.Dialer{Timeout: 5 * time.Second}
	return dialer.DialContext(o.ctx, "tcp", o.opts.Dial)
}

func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// newTransport frames messages on s. The address in the configuration is
// never used, because the hooks return s.
func (o *Oven) newTransport(s *socket) (hsms.Connection, error) {
	source := newSingleUse(s)
	quiet := hsms.WithLogger(logger.NewSlog(logger.FatalLevel, false))
	if o.opts.SECS1 {
		config, err := secs1.NewConfig("127.0.0.1", 1, secs1.WithEquipment(), secs1.WithDeviceID(o.opts.DeviceID),
			secs1.WithActive(), secs1.WithDialer(source.dial), secs1.WithConnectionOption(quiet))
		if err != nil {
			return nil, err
		}
		return secs1.New(config)
	}
	side := hsmsss.WithPassive()
	if o.listener == nil {
		side = hsmsss.WithActive()
	}
	config, err := hsmsss.NewConfig("127.0.0.1", 1, hsmsss.WithEquipRole(), side,
		hsmsss.WithDialer(source.dial), hsmsss.WithListener(source.listen), hsmsss.WithConnectionOption(quiet))
	if err != nil {
		return nil, err
	}
	return hsmsss.New(config)
}

// socket is the line to one host, which tells when it is first written and closed.
type socket struct {
	net.Conn
	serial bool // the line outlives the socket

	written, closed    chan struct{}
	onWritten, onClose sync.Once
}

func newSocket(raw net.Conn, serial bool) *socket {
	return &socket{Conn: raw, serial: serial, written: make(chan struct{}), closed: make(chan struct{})}
}

func (s *socket) isClosed() bool {
	select {
	case <-s.closed:
		return true
	default:
		return false
	}
}

func (s *socket) Read(p []byte) (int, error) {
	if s.isClosed() {
		return 0, net.ErrClosed
	}
	return s.Conn.Read(p)
}

func (s *socket) Write(p []byte) (int, error) {
	if s.isClosed() {
		return 0, net.ErrClosed
	}
	defer s.onWritten.Do(func() { close(s.written) })
	return s.Conn.Write(p)
}

func (s *socket) Close() (err error) {
	s.onClose.Do(func() {
		close(s.closed)
		if s.serial {
			err = s.SetDeadline(time.Now()) // wakes a blocked Read or Write
		} else {
			err = s.Conn.Close()
		}
	})
	return err
}

// singleUse hands one socket to go-secs, as a dialler or as a listener.
type singleUse struct {
	*socket
	unused chan net.Conn
}

func newSingleUse(s *socket) singleUse {
	u := singleUse{s, make(chan net.Conn, 1)}
	u.unused <- s
	return u
}

func (u singleUse) Addr() net.Addr { return u.LocalAddr() }

func (u singleUse) Accept() (net.Conn, error) {
	select {
	case conn := <-u.unused:
		return conn, nil
	case <-u.closed:
		return nil, net.ErrClosed
	}
}

func (u singleUse) dial(context.Context, string, string) (net.Conn, error) { return u.Accept() }

func (u singleUse) listen(context.Context, string, string) (net.Listener, error) {
	if u.isClosed() {
		return nil, net.ErrClosed
	}
	return u, nil
}

package oven

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/secs2"
)

// ErrNoHost is the panel's answer when a message needs a host and none is communicating.
var ErrNoHost = errors.New("no host is communicating")

const maxQueued = 10000 // messages; a host that reads none of them is hung up on

// connection is the oven's dealings with one host.
type connection struct {
	socket        *socket
	communicating bool
	queue         []*transaction          // not yet written
	queued        chan struct{}           // wakes the writer
	open          map[uint32]*transaction // awaiting a reply, by system bytes
}

func (o *Oven) communicating() bool { return o.host != nil && o.host.communicating }

// converse returns when the socket or the oven is closed.
func (o *Oven) converse(s *socket) error {
	defer s.Close()
	transport, err := o.newTransport(s)
	if err != nil {
		return err
	}
	c := &connection{socket: s, queued: make(chan struct{}, 1), open: map[uint32]*transaction{}}
	o.mu.Lock()
	o.host = c
	o.mu.Unlock()

	selected := make(chan struct{})
	onSelected := sync.OnceFunc(func() { close(selected) })
	transport.AddConnStateChangeHandler(func(_, next hsms.ConnState) {
		if next == hsms.SelectedState {
			onSelected()
		}
	})
	transport.AddDataMessageHandler(func(msg *hsms.DataMessage, _ hsms.SECS2Endpoint) {
		defer o.lock()()
		if o.host == c {
			o.receive(msg)
		}
	})

	ctx, cancel := context.WithCancel(o.ctx)
	var workers sync.WaitGroup
	workers.Go(func() { o.write(ctx, c, transport) })
	workers.Go(func() {
		// go-secs reports Selected before its Select.rsp is out, and S1F13 must not overtake that.
		if await(ctx, selected) && (o.opts.SECS1 || await(ctx, s.written)) {
			o.establish(ctx, c)
		}
	})
	if err = transport.Open(ctx, hsms.OpenBackground); err == nil {
		await(ctx, s.closed)
	}
	cancel()
	o.mu.Lock()
	o.hangUp(c)
	o.mu.Unlock()
	workers.Wait()
	return errors.Join(err, transport.Close())
}

func await(ctx context.Context, signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	case <-ctx.Done():
		return false
	}
}

func (o *Oven) hangUp(c *connection) {
	if o.host != c {
		return
	}
	o.host = nil
	_ = c.socket.Close() // nothing more can be done with it either way
	for _, t := range c.queue {
		t.finish(nil, ErrNoHost)
	}
	for _, t := range c.open {
		t.finish(nil, ErrNoHost)
	}
	c.queue = nil
}

// write sends the queue in order. It forwards messages instead of using the
// library's transactions, so that replies arrive in order with the host's
// primaries and the oven sees each wrong one.
func (o *Oven) write(ctx context.Context, c *connection, transport hsms.Connection) {
	for await(ctx, c.queued) {
		o.mu.Lock()
		batch := c.queue
		c.queue = nil
		o.mu.Unlock()
		for _, t := range batch {
			err := transport.ForwardDataMessage(ctx, t.msg)
			o.mu.Lock()
			if err != nil {
				t.finish(nil, ErrNoHost)
				o.hangUp(c)
			} else if !t.msg.WaitBit() {
				t.finish(nil, nil)
			}
			o.mu.Unlock()
		}
	}
}

// establish repeats S1F13 until it succeeds, or the host's own does.
func (o *Oven) establish(ctx context.Context, c *connection) {
	for {
		unlock := o.lock()
		if o.host != c || c.communicating {
			unlock()
			return
		}
		t := o.send(kind{1, 13}, true, identity())
		t.then = func(reply secs2.Item, err error) {
			var r reader
			if err == nil && r.code(r.fields(reply, 2)[0]) == 0 {
				o.beginCommunicating()
			}
		}
		delay := time.Duration(o.constants[ecEstablishDelay]) * time.Second
		unlock()
		if !await(ctx, t.done) || !pause(ctx, delay) {
			return
		}
	}
}

func (o *Oven) beginCommunicating() {
	if o.host.communicating {
		return
	}
	o.host.communicating = true
	if o.control == attemptOnline {
		o.attemptOnline()
	}
}

func identity() secs2.Item { return secs2.L(secs2.A(model), secs2.A(revision)) }

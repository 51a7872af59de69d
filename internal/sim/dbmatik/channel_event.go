package dbmatik

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"
)

const redial = 200 * time.Millisecond // wall time

var errLate = errors.New("did not come in time")

func (l *Line) dialHost() {
	dialer := net.Dialer{Timeout: l.opts.Timeout}
	for {
		if conn, err := dialer.DialContext(l.ctx, "tcp", l.opts.Events); err == nil {
			l.useEventChannel(conn)
		} else {
			l.locked(func() {
				if l.link.expected {
					l.halt(err)
				}
			})
		}
		if !await(l.ctx, time.After(redial)) {
			return
		}
	}
}

// eventChannel is one connection to the host's event port.
type eventChannel struct {
	line    *Line
	conn    net.Conn
	arrived chan *node
	ctx     context.Context // its cause is why the connection ended
}

func (l *Line) useEventChannel(conn net.Conn) {
	ctx, end := context.WithCancelCause(l.ctx)
	defer end(nil)
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	c := &eventChannel{line: l, conn: conn, arrived: make(chan *node), ctx: ctx}
	l.locked(func() { l.link.events = conn })
	l.running.Go(func() { end(c.read()) })
	err := c.run()
	l.locked(func() {
		if l.link.events == conn {
			l.link.dropEvents()
			l.halt(fmt.Errorf("event channel: %w", err))
		}
	})
}

func (c *eventChannel) read() error {
	for in := newStream(c.conn); ; {
		doc, err := in.next()
		if err != nil {
			return err
		}
		select {
		case c.arrived <- doc:
		case <-c.ctx.Done():
			return nil
		}
	}
}

// run opens with a WatchDog unless an event waits: only an answer shows that
// the channel works.
func (c *eventChannel) run() error {
	l := c.line
	watchdog := time.NewTimer(l.opts.Watchdog)
	defer watchdog.Stop()
	var err error
	if l.Drained() {
		err = c.sendWatchdog()
	}
	wake(l.sendable)
	for err == nil {
		select {
		case <-watchdog.C:
			watchdog.Reset(l.opts.Watchdog)
			err = c.sendWatchdog()
		case <-l.sendable:
			err = c.sendEvent()
		case doc := <-c.arrived:
			err = c.unasked(doc)
		case <-c.ctx.Done():
			err = context.Cause(c.ctx)
		}
	}
	return err
}

func (c *eventChannel) sendWatchdog() error {
	isAck := func(doc *node) bool { return doc.name() == "WatchDogAck" }
	return c.exchange(c.line.watchdog("WatchDog"), "WatchDogAck", isAck, func(*node) {})
}

func (c *eventChannel) sendEvent() error {
	l := c.line
	var e numberedEvent
	var ready bool
	l.locked(func() { e, ready = l.outbox.first() })
	if !ready {
		return nil
	}
	return c.exchange(e.document(l.opts.EquipmentID), "EvtAck for "+e.id, e.acknowledgedBy, l.settleEvent)
}

// exchange sends a document and waits for the answer that isAck knows. settle
// runs under the lock.
func (c *eventChannel) exchange(doc markup, wanted string, isAck func(*node) bool, settle func(*node)) error {
	l := c.line
	if err := l.write(c.conn, doc); err != nil {
		return err
	}
	timeout := time.After(l.opts.Timeout)
	for {
		select {
		case answer := <-c.arrived:
			if isAck(answer) {
				return c.accept(answer, settle)
			}
			if err := c.unasked(answer); err != nil {
				return err
			}
		case <-timeout:
			return fmt.Errorf("%s %w", wanted, errLate)
		case <-c.ctx.Done():
			return context.Cause(c.ctx)
		}
	}
}

func (c *eventChannel) accept(ack *node, settle func(*node)) error {
	l := c.line
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.link.events != c.conn {
		return net.ErrClosed
	}
	l.checkEquipment(ack)
	if settle(ack); l.link.events != c.conn {
		return net.ErrClosed
	}
	l.link.answered = true
	l.recoverLink()
	return nil
}

func (c *eventChannel) unasked(doc *node) error {
	l := c.line
	if doc.name() == "WatchDog" {
		l.locked(func() { l.checkEquipment(doc) })
		return l.write(c.conn, l.watchdog("WatchDogAck"))
	}
	l.locked(func() {
		l.fault(fmt.Sprintf("event channel: unexpected %s with ID %q and EvtSeqID %q", doc.name(), doc.attr("ID"), doc.attr("EvtSeqID")))
	})
	return nil
}

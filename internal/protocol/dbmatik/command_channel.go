package dbmatik

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

var (
	errNotSent    = errors.New("the link had dropped")
	errBusy       = errors.New("the command channel was busy for too long")
	errNoAck      = errors.New("no acknowledgement came in time")
	errNoResponse = errors.New("the machine took it, and its response did not come in time")
	errDropped    = errors.New("the link dropped before an answer came")
)

// commandChannel carries one message at a time. A watchdog that is due goes before any command.
type commandChannel struct {
	*channel
	life  context.Context
	end   context.CancelCauseFunc
	queue chan *outgoing
	acks  chan *node

	watched time.Time // when the last watchdog went out
}

type outgoing struct {
	*request
	done chan error // nil once it is acknowledged
}

func (d *driver) newCommandChannel(ctx context.Context, conn net.Conn, log func(plant.Report)) *commandChannel {
	c := &commandChannel{channel: d.newChannel(conn, log), queue: make(chan *outgoing), acks: make(chan *node, 16)}
	c.life, c.end = context.WithCancelCause(ctx)
	return c
}

// serve returns why the connection ended.
func (c *commandChannel) serve() error {
	var reading sync.WaitGroup
	reading.Go(c.listen)
	tick := time.NewTicker(c.watchdogPeriod / 2)
	defer tick.Stop()
	for c.watch(); c.life.Err() == nil; {
		select {
		case <-tick.C:
			c.watch()
			continue
		default:
		}
		select {
		case <-c.life.Done():
		case <-tick.C:
			c.watch()
		case o := <-c.queue:
			o.done <- c.exchange(o.request)
		}
	}
	_ = c.conn.Close()
	reading.Wait()
	return context.Cause(c.life)
}

func (c *commandChannel) listen() {
	for {
		a, err := c.receive()
		switch {
		case err != nil:
			c.end(err)
			return
		case c.watchdog.is(a.name):
			c.answerWatchdog(a)
			continue
		case a.report.Problem != "" && c.cmdAck.is(a.name) && refusalIn("", a.node) == nil: // it may have said no
			c.log(a.report)
			continue
		case a.report.Problem != "":
		case c.watchdogAck.is(a.name):
			a.report.Events = c.clock(a.node)
		case c.cmdAck.is(a.name):
			a.report.Events = c.acknowledged(a.node)
		default:
			a.report.Problem = "it is no acknowledgement; check command_ack_name and watchdog_ack_name"
		}
		c.log(a.report)
		select {
		case c.acks <- a.node:
		default:
		}
	}
}

// await waits for the acknowledgement that fits. A watchdog that would be late
// goes out meanwhile: two messages at once are better than a stopped line.
func (c *commandChannel) await(fits func(*node) bool) (*node, error) {
	timeout := time.NewTimer(c.timeout)
	defer timeout.Stop()
	for {
		select {
		case ack := <-c.acks:
			if fits(ack) {
				return ack, nil
			}
		case <-time.After(c.watchdogPeriod*9/10 - time.Since(c.watched)):
			c.sendWatchdog()
		case <-timeout.C:
			return nil, errNoAck
		case <-c.life.Done():
			return nil, errDropped
		}
	}
}

func (c *commandChannel) sendWatchdog() {
	c.watched = time.Now()
	if err := c.write(c.watchdog.String(), c.ping(c.watchdog)); err != nil {
		c.end(link.Ended(err, c.timeout))
	}
}

func (c *commandChannel) watch() {
	c.sendWatchdog()
	if _, err := c.await(func(n *node) bool { return c.watchdogAck.is(n.name) }); err != nil {
		c.end(fmt.Errorf("%w: a watchdog got no <%s> within %s", link.ErrSilent, c.watchdogAck, c.timeout))
	}
}

func (c *commandChannel) exchange(r *request) error {
	if time.Since(c.watched) > c.watchdogPeriod/10 { // so that the acknowledgement has most of a period
		c.watch()
	}
	if c.life.Err() != nil {
		return errNotSent
	}
	c.register(r)
	document := element(cmd, []attribute{{id, r.command.String()}, {equipID, c.equipment}, {cmdSeqID, r.commandSeq}, {seqID, r.seq}}, r.body...)
	if err := c.write(r.command.String(), document); err != nil {
		return errDropped
	}
	ack, err := c.await(func(n *node) bool { return c.cmdAck.is(n.name) && r.acknowledgedBy(n) })
	if err != nil {
		return err
	}
	return refusalIn(r.command, ack)
}

// send returns once the machine has acknowledged the request.
func (c *commandChannel) send(ctx context.Context, r *request) error {
	o := &outgoing{r, make(chan error, 1)}
	select {
	case c.queue <- o:
		return <-o.done
	case <-time.After(2 * c.timeout):
		return errBusy
	case <-ctx.Done():
	case <-c.life.Done():
	}
	return errNotSent
}

// ask also waits for the response, which comes on the event channel.
func (c *commandChannel) ask(ctx context.Context, r *request) (*node, error) {
	err := c.send(ctx, r)
	if errors.Is(err, errNotSent) || errors.Is(err, errBusy) {
		return nil, err
	}
	if err == nil {
		select {
		case got := <-r.answered:
			return got.response, got.err
		case <-time.After(c.responseTimeout):
			err = errNoResponse
		case <-ctx.Done():
			err = errDropped
		case <-c.life.Done():
			err = errDropped
		}
	}
	if c.abandon(r) || errors.As(err, new(refusal)) {
		return nil, err
	}
	got := <-r.answered // it is on its way to the store this moment
	return got.response, got.err
}

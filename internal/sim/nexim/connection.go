package nexim

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// A connection is one host's visit. What it selected ends with it.
type connection struct {
	server  *Server
	conn    net.Conn
	gone    chan struct{}
	hangUp  func()
	sawRaw  atomic.Bool
	writing sync.Mutex

	mu       sync.Mutex
	selected map[string]selection // by machine; "" is every machine
	started  map[string]bool      // likewise
	waiting  []*question          // oldest first; a replayed SeqID may equal a keep-alive's
}

// A question is an event that awaits its reply.
type question struct {
	seq     string
	text    string
	settled chan struct{}
	reply   response // valid once settled is closed
}

type response struct {
	text string
	answer
	malformed bool
}

func newConnection(s *Server, conn net.Conn) *connection {
	c := &connection{
		server: s, conn: conn, gone: make(chan struct{}),
		selected: map[string]selection{}, started: map[string]bool{},
	}
	c.hangUp = sync.OnceFunc(func() {
		close(c.gone)
		_ = conn.Close()
	})
	return c
}

func (c *connection) open() bool {
	select {
	case <-c.gone:
		return false
	default:
		return true
	}
}

func (c *connection) listening() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.open() && len(c.started) > 0
}

// form returns the form in which the host wants a machine's event, or "".
func (c *connection) form(machine, event string) (name string, ack bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.started[machine] && !c.started[""] {
		return "", false
	}
	if own, ok := c.selected[machine]; ok {
		return own.form(event)
	}
	return c.selected[""].form(event)
}

func (c *connection) write(b []byte) error {
	c.writing.Lock()
	defer c.writing.Unlock()
	err := c.conn.SetWriteDeadline(time.Now().Add(c.server.timing.reply))
	if err == nil {
		_, err = c.conn.Write(b)
	}
	if err != nil {
		c.hangUp()
		return fmt.Errorf("%w: %w", ErrNoHost, err)
	}
	return nil
}

// ask sends an event and waits for its reply. If ctx ends first the question
// stays open, so that the host is not blamed for answering it.
func (c *connection) ask(ctx context.Context, text string) (response, error) {
	if err := ctx.Err(); err != nil {
		return response{}, err
	}
	name, seq := header(text)
	q := &question{seq: seq, text: text, settled: make(chan struct{})}
	c.mu.Lock()
	c.waiting = append(c.waiting, q)
	c.mu.Unlock()
	withdraw := func() bool { return c.take(func(open *question) bool { return open == q }) != nil }
	if err := c.write(frame(text)); err != nil {
		withdraw()
		return response{}, err
	}
	select {
	case <-q.settled:
	case <-ctx.Done():
		return response{}, ctx.Err()
	case <-c.gone:
		if withdraw() {
			return response{}, ErrNoHost
		}
	case <-time.After(c.server.timing.reply):
		if withdraw() {
			c.server.fault(fmt.Sprintf("no reply to %s %s within %v", name, seq, c.server.timing.reply))
			return response{}, ErrNoReply
		}
	}
	<-q.settled // the reader has taken the question and is about to settle it
	return q.reply, nil
}

// take closes the oldest question that matches and returns it, or nil.
func (c *connection) take(match func(*question) bool) *question {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.waiting, match)
	if i < 0 {
		return nil
	}
	q := c.waiting[i]
	c.waiting = slices.Delete(c.waiting, i, i+1)
	return q
}

func (c *connection) keepAlive() {
	tick := time.NewTicker(c.server.timing.keepAlive)
	defer tick.Stop()
	for {
		select {
		case <-c.gone:
			return
		case <-tick.C:
			if _, err := c.ask(context.Background(), tabs("KEEPALIVE", c.server.nextSeq())); err != nil {
				c.hangUp()
			}
		}
	}
}

func (c *connection) read() {
	defer c.hangUp()
	r := bufio.NewReader(c.conn)
	for {
		text, err := readFrame(r)
		if err != nil {
			if errors.Is(err, errFraming) {
				c.server.fault(err.Error())
			}
			c.server.log.Info("host gone", "reason", err)
			return
		}
		c.receive(text)
	}
}

func (c *connection) receive(text string) {
	switch name, seq := header(text); name {
	case "SETEV":
		c.setEvents(seq, text)
	case "STARTEV":
		c.startEvents(seq, text)
	case "SLOTSTTCHG", "PARTSREFILL", "FEEDERLIST":
		c.server.remember(&c.server.commands, text)
		reply, err := obey(c.server.attached(), text)
		c.respond(text, reply, err)
	default:
		if strings.HasSuffix(name, ackSuffix) {
			c.settle(seq, text)
		} else {
			c.server.fault("unknown message " + excerpt(text))
		}
	}
}

// respond answers a request, first noting the problem with it if there is one.
func (c *connection) respond(request, reply string, problem error) {
	if problem != nil {
		c.server.fault(fmt.Sprintf("malformed message %s: %v", excerpt(request), problem))
	}
	_ = c.write(frame(reply)) // a failure hangs up, which ends the reader
}

func (c *connection) knows(machine string) bool {
	return machine == "" || c.server.attached().hasMachine(machine)
}

func (c *connection) setEvents(seq, text string) {
	machine, events, err := parseSetEvents(text)
	ok := err == nil && c.knows(machine)
	if ok {
		c.mu.Lock()
		if machine == "" {
			clear(c.selected)
		}
		c.selected[machine] = events
		c.mu.Unlock()
	}
	c.respond(text, tabs("SETEV_ACK", seq, machine, result(ok)), err)
}

func (c *connection) startEvents(seq, text string) {
	machine, err := parseStartEvents(text)
	ok := err == nil && c.knows(machine)
	// The reply goes first: no event may overtake it.
	c.respond(text, tabs("STARTEV_ACK", seq, machine, result(ok)), err)
	if ok {
		c.mu.Lock()
		c.started[machine] = true
		c.mu.Unlock()
		c.server.announceStart()
	}
}

func (c *connection) settle(seq, text string) {
	q := c.take(func(open *question) bool { return open.seq == seq })
	if q == nil {
		if !c.sawRaw.Load() && c.open() {
			c.server.fault("late or unasked reply " + excerpt(text))
		}
		return
	}
	a, err := checkReply(q.text, text)
	if err != nil {
		c.server.fault(fmt.Sprintf("wrong reply %s: %v", excerpt(text), err))
	}
	q.reply = response{text: text, answer: a, malformed: err != nil}
	close(q.settled)
}

//go:build linux

package faults

import (
	"bufio"
	"context"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"linewatch/internal/link/linktest"
)

// proxy stands between a machine and the host, and passes on whole frames.
type proxy struct {
	dialect
	name         string
	ledger       *ledger
	machineDials bool

	listener net.Listener
	close    func()
	latest   atomic.Pointer[connection]
	current  sync.Map // of *connection
	served   atomic.Int64
	muted    atomic.Bool // the machine's frames go nowhere
}

// connection is one visit through a proxy.
type connection struct {
	*proxy
	machine, host net.Conn
	open          map[string]question // guarded by the ledger
	passed        atomic.Int64        // frames to the host
	fault         atomic.Int32
	ended         context.Context
	end           context.CancelFunc
}

const (
	cutToHost    = iota + 1 // the next frame that way ends in its middle, and the connection with it
	cutToMachine            // likewise
	halfOpen                // the machine is gone, and the host is not told
	deaf                    // nothing is read from the host
)

func (p *proxy) start(t *testing.T, target string) *proxy {
	p.listener = linktest.Listen(t)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		for {
			caller, err := p.listener.Accept()
			if err != nil {
				return
			}
			running.Go(func() { p.serve(ctx, caller, target) })
		}
	})
	p.close = func() {
		_ = p.listener.Close()
		cancel()
		running.Wait()
	}
	t.Cleanup(p.close)
	return p
}

func (p *proxy) address() string { return p.listener.Addr().String() }

func (p *proxy) serve(ctx context.Context, caller net.Conn, target string) {
	defer caller.Close()
	called, err := new(net.Dialer).DialContext(ctx, "tcp", target)
	if err != nil {
		return
	}
	c := &connection{proxy: p, host: caller, machine: called, open: map[string]question{}}
	if p.machineDials {
		c.host, c.machine = called, caller
	}
	c.ended, c.end = context.WithCancel(ctx)
	p.latest.Store(c)
	p.served.Add(1)
	p.current.Store(c, nil)
	defer p.current.Delete(c)
	var pumps sync.WaitGroup
	pumps.Go(c.toHost)
	pumps.Go(c.toMachine)
	<-c.ended.Done()
	_, _ = c.host.Close(), c.machine.Close()
	pumps.Wait()
}

func frames(conn net.Conn, split bufio.SplitFunc) *bufio.Scanner {
	s := bufio.NewScanner(conn)
	s.Buffer(nil, 32<<20)
	s.Split(split)
	return s
}

func (c *connection) toHost() {
	for in := frames(c.machine, c.fromMachine); in.Scan(); {
		switch frame, fault := in.Bytes(), c.fault.Load(); {
		case fault == cutToHost:
			c.cut(c.host, frame)
			return
		case fault == halfOpen, c.muted.Load():
		case c.pass(frame) != nil:
			return // the other pump ends the connection, after the host's last answers
		}
	}
	if c.fault.Load() < halfOpen {
		c.end()
	}
}

func (c *connection) pass(frame []byte) error {
	c.ledger.noteMessage(c.open, c.message(frame))
	c.passed.Add(1)
	_, err := c.host.Write(frame)
	return err
}

func (c *connection) toMachine() {
	defer c.end()
	for in := frames(c.host, c.fromHost); in.Scan(); {
		frame := in.Bytes()
		ticket, yes := c.answer(frame)
		c.ledger.noteAnswer(c.open, ticket, yes)
		c.ledger.noteCommand(frame)
		switch c.fault.Load() {
		case cutToMachine:
			c.cut(c.machine, frame)
			return
		case deaf:
			<-c.ended.Done()
			return
		default:
			_, _ = c.machine.Write(frame) // the other pump notices a machine that has left
		}
	}
}

func (c *connection) cut(to net.Conn, frame []byte) {
	_, _ = to.Write(frame[:len(frame)/2])
	c.end()
}

// inflict returns the connection that it has struck.
func (p *proxy) inflict(fault int32) *connection {
	c := p.latest.Load()
	if c.fault.Store(fault); fault == halfOpen {
		_ = c.machine.Close()
	}
	return c
}

func (p *proxy) dropAll() {
	for c := range p.current.Range {
		c.(*connection).end()
	}
}

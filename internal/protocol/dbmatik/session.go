package dbmatik

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// redial is the pause between attempts at the command channel. The machine stands still meanwhile.
const redial = 500 * time.Millisecond

// session is both channels. Each comes and goes by itself, so that trouble on
// one never makes an acknowledgement on the other late. The link is up while both are.
type session struct {
	*driver
	port    *link.Port
	offline atomic.Bool
	wake    chan struct{}

	state    sync.Mutex
	commands *commandChannel // nil while down
	down     error           // why
	events   []*eventChannel
	giveUp   context.CancelFunc // ends what the conductor is asking; may be nil
	chores   []string           // products to read again, or everything
}

func (d *driver) Run(ctx context.Context, port *link.Port) error {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	listener, err := link.Listen(ctx, d.listen)
	if err != nil {
		return err
	}
	s := &session{driver: d, port: port, wake: make(chan struct{}, 1), down: errors.New("connecting")}
	running.Go(func() { s.dial(ctx) })
	for {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		e := s.admit(conn)
		running.Go(func() { s.dismiss(ctx, e, s.serveEvents(ctx, e)) })
	}
}

func (s *session) dial(ctx context.Context) {
	for ctx.Err() == nil {
		conn, err := link.Dial(ctx, s.address)
		if err == nil {
			c := s.newCommandChannel(ctx, conn, s.port.Note)
			s.change(func() { s.commands = c })
			var conducting sync.WaitGroup
			conducting.Go(func() { s.conduct(c) })
			err = c.serve()
			conducting.Wait()
		}
		if ctx.Err() != nil {
			return
		}
		s.change(func() {
			if s.commands != nil {
				s.gap(err)
			}
			s.commands, s.down = nil, err
		})
		select {
		case <-ctx.Done():
		case <-time.After(redial):
		}
	}
}

// change runs with the lock held, and then says how the link is.
func (s *session) change(do func()) {
	s.state.Lock()
	defer s.state.Unlock()
	switch do(); {
	case s.commands == nil:
		s.port.Waiting(fmt.Sprint("command channel: ", s.down))
	case len(s.events) == 0:
		s.port.Waiting("event channel: waiting for the machine to dial " + s.listen)
	default:
		s.port.Note(plant.Report{Events: []plant.Event{plant.MachineSeen{Origin: s.whole()}}})
		s.port.Up(&sender{s, s.commands})
		s.signal()
	}
}

// gap needs the lock. All is read again once both channels are there.
func (s *session) gap(why error) {
	s.port.Gap(why)
	s.offline.Store(false)
	if s.chores = []string{everything}; s.giveUp != nil {
		s.giveUp()
	}
}

// later has the conductor read a product, or everything.
func (s *session) later(chore string) {
	s.state.Lock()
	defer s.state.Unlock()
	if len(s.chores) > maxProductsRead {
		chore = everything
	}
	if !slices.Contains(s.chores, chore) {
		s.chores = append(s.chores, chore)
	}
	s.signal()
}

func (s *session) signal() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// takeChores is false while no response could come. A gap calls giveUp.
func (s *session) takeChores(giveUp context.CancelFunc) (chores []string, ok bool) {
	s.state.Lock()
	defer s.state.Unlock()
	if len(s.events) == 0 {
		return nil, false
	}
	chores, s.chores, s.giveUp = s.chores, nil, giveUp
	return chores, true
}

// Probe leaves the event channel alone: an event that it took would be lost.
func (d *driver) Probe(ctx context.Context) (string, error) {
	listener, err := link.Listen(ctx, d.listen)
	if err != nil {
		return "", err
	}
	_ = listener.Close()
	conn, err := link.Dial(ctx, d.address)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	c := d.newChannel(conn, func(plant.Report) {})
	c.idle = d.timeout
	if err := c.write("", d.ping(d.watchdog)); err != nil {
		return "", err
	}
	a, err := c.receive()
	switch {
	case err != nil:
		return "", fmt.Errorf("no answer to a watchdog (%w); check watchdog_name", err)
	case a.report.Problem != "":
		return "", errors.New("the answer to a watchdog is wrong: " + a.report.Problem)
	case !d.watchdogAck.is(a.name) && !d.watchdog.is(a.name):
		return "", fmt.Errorf("a watchdog was answered with <%.60s>; check watchdog_name and watchdog_ack_name", a.name)
	}
	return "the command channel answers, and " + d.listen + " is free for events", nil
}

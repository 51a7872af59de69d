package dbmatik

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// maxCallers is how many connections the event port serves at once. Serving more
// than one keeps a stray caller from pushing the machine off, which would stop it.
const maxCallers = 8

type eventChannel struct {
	*channel
	proven bool // it has sent a message as our machine; guarded by session.state
}

func (s *session) admit(conn net.Conn) *eventChannel {
	e := &eventChannel{channel: s.newChannel(conn, s.port.Note)}
	s.change(func() {
		if len(s.events) >= maxCallers {
			i := slices.IndexFunc(s.events, func(o *eventChannel) bool { return !o.proven }) // at most one is proven
			_ = s.events[i].conn.Close()
			s.events = slices.Delete(s.events, i, i+1)
		}
		s.events = append(s.events, e)
	})
	return e
}

// prove takes a connection for the machine's. An earlier one is dead, and something may have been lost with it.
func (s *session) prove(e *eventChannel) {
	s.state.Lock()
	defer s.state.Unlock()
	if e.proven {
		return
	}
	for _, old := range s.events {
		if old.proven {
			old.proven = false
			_ = old.conn.Close()
			s.gap(nil)
			s.signal()
		}
	}
	e.proven = true
}

func (s *session) dismiss(ctx context.Context, e *eventChannel, why error) {
	if ctx.Err() != nil {
		return
	}
	s.change(func() {
		if s.events = slices.DeleteFunc(s.events, func(o *eventChannel) bool { return o == e }); e.proven || len(s.events) == 0 {
			s.port.Log.Warn("the event channel has ended", "reason", why)
			s.gap(why)
		}
	})
}

// serveEvents returns why the connection ended, once all that it brought has been answered.
func (s *session) serveEvents(ctx context.Context, e *eventChannel) error {
	ctx, cancel := context.WithCancel(ctx)
	var watching sync.WaitGroup
	defer watching.Wait()
	defer cancel()
	defer e.conn.Close()
	replier := s.port.NewReplier()
	defer replier.Close()
	replier.Within = s.timeout * 3 / 5
	context.AfterFunc(ctx, func() { _ = e.conn.(*net.TCPConn).CloseRead() })
	if s.watchEvents {
		watching.Go(func() {
			link.Every(ctx, s.watchdogPeriod/2, func() { _ = e.write(s.watchdog.String(), s.ping(s.watchdog)) })
		})
	}
	for ctx.Err() == nil {
		a, err := e.receive()
		if err != nil {
			return err
		}
		if problem := a.report.Problem; strings.HasPrefix(problem, foreign) {
			s.port.Warn("messages are refused: " + problem)
		} else if problem == "" && a.get(equipID) != "" {
			s.prove(e)
		}
		switch {
		case s.watchdog.is(a.name):
			e.idle = s.silence // a machine that sends none is not cut off for that
			e.answerWatchdog(a)
		case s.watchdogAck.is(a.name):
			s.port.Note(a.report)
		default:
			s.takeEvent(e, replier, a)
		}
	}
	return ctx.Err()
}

// takeEvent acknowledges an event that it understands even if the store has failed: a refusal might stop the line.
func (s *session) takeEvent(e *eventChannel, replier *link.Replier, a arrival) {
	code, settle := s.interpret(&a)
	replier.After(a.report, func(bool) {
		_ = e.write(strings.TrimSpace(fmt.Sprintf("%.80s %s", a.get(id), s.evtAck)), s.acknowledgement(a.node, code))
		settle()
	})
}

// interpret gives a report its events or its problem. settle tells whoever waits for it.
func (s *session) interpret(a *arrival) (code int, settle func()) {
	settle = func() {}
	mean, command := lookUp(a.get(id))
	switch {
	case a.report.Problem != "":
		return unknownMessage, settle
	case mean == nil || !evt.is(a.name):
		a.report.Problem = fmt.Sprintf("%.60q is not an event in the manual", cmp.Or(a.get(id), a.name))
		return unknownMessage, settle
	}
	var events []plant.Event
	var err error
	if command == "" || refusalIn(command, a.node) == nil {
		events, err = mean(s, a.node)
	}
	if err != nil && command != "" && !slices.Contains(reading, command) {
		events, err = nil, nil
	} else if err != nil {
		a.report.Problem, events, code = err.Error(), nil, unknownParameter
	}
	if command != "" {
		events, settle = s.respond(command, a.node, events, err)
	}
	a.report.Events = events
	return code, settle
}

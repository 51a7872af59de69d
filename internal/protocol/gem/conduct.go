package gem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// The chores.
const (
	setUp         = "set-up"
	readStatus    = "status"
	readConstants = "constants"
	readRecipes   = "recipes"
)

const (
	// establishDelay is the pause between our own S1F13s: the usual GemEstabCommDelay.
	establishDelay = 10 * time.Second
	// retraceAfter is how long a trace may be silent before it is started again.
	retraceAfter = time.Minute
)

// conduct establishes communications, sets the tool up, and keeps its status coming.
// It never asks the tool to go on-line or into remote.
func (s *session) conduct(ctx context.Context) {
	if !s.awaitCommunication(ctx) {
		return
	}
	s.port.Note(plant.Report{Events: []plant.Event{plant.MachineSeen{Origin: s.module()}}})
	s.port.Up(s)
	s.later(chore{what: setUp})
	c := conductor{session: s}
	tick := time.NewTicker(s.period)
	defer tick.Stop()
	for {
		var err error
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
			err = c.keepUp(ctx)
		case <-s.wake:
			err = c.do(ctx, s.takeChores())
		}
		if errors.Is(err, errNoReply) {
			s.end(fmt.Errorf("%w: a request got no answer within %s", link.ErrSilent, s.t3))
		}
	}
}

// awaitCommunication sends S1F13 until ours or the tool's own is accepted.
func (s *session) awaitCommunication(ctx context.Context) bool {
	asking := s.establishing
	for asking.Err() == nil {
		_, err := s.ask(asking, request{kind: kind{1, 13}, body: secs2.L(), meaning: func(reply message) ([]plant.Event, error) {
			if v, ok := s.profile.verdictOf(reply); ok && v.code == 0 {
				s.identify(reply.body.at(1))
				s.communicating()
			}
			return nil, nil
		}})
		if asking.Err() == nil {
			s.port.Waiting(notCommunicating(err).Error())
		}
		select {
		case <-asking.Done():
		case <-time.After(establishDelay):
		}
	}
	return ctx.Err() == nil
}

func notCommunicating(err error) error {
	if err == nil {
		err = errors.New("it was denied")
	}
	return fmt.Errorf("connected, but S1F13 does not establish communications (%w); check that communication is enabled at the machine, and device_id", err)
}

// conductor is what only the conducting goroutine knows.
type conductor struct {
	*session
	warnings   []string
	traceAsked time.Time // zero if the tool has refused a trace
}

func (c *conductor) do(ctx context.Context, chores []chore) error {
	if slices.Contains(chores, chore{what: setUp}) {
		return c.setUp(ctx)
	}
	var errs []error
	for _, next := range chores {
		switch next.what {
		case readStatus:
			_, err := c.readStatus(ctx)
			errs = append(errs, err)
		case readConstants:
			_, err := c.readConstants(ctx)
			errs = append(errs, err)
		case readRecipes:
			errs = append(errs, c.refreshRecipes(ctx, next.recipe))
		}
	}
	return errors.Join(errs...)
}

// keepUp polls while no trace comes. That also finds a tool that is back on-line without a word.
func (c *conductor) keepUp(ctx context.Context) error {
	last := time.Unix(0, c.traced.Load())
	if time.Since(last) < 2*c.period && !c.offline.Load() {
		return nil
	}
	if _, err := c.readStatus(ctx); err != nil {
		return err
	}
	if !c.traceAsked.IsZero() && min(time.Since(c.traceAsked), time.Since(last)) > retraceAfter+2*c.period {
		return c.startTrace(ctx)
	}
	return nil
}

// readStatus reads the watched variables or, for a profile without any, only whether the tool is on-line.
func (s *session) readStatus(ctx context.Context) (sample, error) {
	watched := s.profile.watched
	r := request{kind: kind{1, 3}, body: s.profile.ids(watched), aborted: s.wentOffline}
	if len(watched) == 0 { // an empty list would ask for every variable
		r.kind, r.body = kind{1, 1}, nil
	}
	r.meaning = func(reply message) ([]plant.Event, error) {
		if n := len(reply.body.list()); n != len(watched) && len(watched) > 0 {
			return nil, fmt.Errorf("it has %d values, and %d were asked for", n, len(watched))
		}
		readings := sample(pair(watched, reply.body))
		if _, tells := readings.find(s.profile.status.control); !tells && s.offline.Load() {
			return append(s.controlled("", ""), s.observeAll(readings)...), nil
		}
		return s.observeAll(readings), nil
	}
	reply, err := s.ask(ctx, r)
	return pair(watched, reply.body), err
}

func (s *session) readConstants(ctx context.Context) (values []plant.Value, err error) {
	constants := s.profile.constants
	if len(constants) == 0 {
		return nil, nil
	}
	read := func(reply message) (values []plant.Value) {
		for i, c := range constants {
			if value := reply.body.at(i); value.secs != nil && !value.isList() {
				v := s.value(reading{&variable{name: c.Name, label: c.Label, unit: c.Unit}, value})
				v.Constant = true
				values = append(values, v)
			}
		}
		return values
	}
	reply, err := s.ask(ctx, request{
		kind: kind{2, 13}, body: listOf(constants, func(c parameter) secs2.Item { return s.profile.id(c.id) }),
		meaning: func(reply message) ([]plant.Event, error) {
			return []plant.Event{plant.ValuesRead{Origin: s.whole(), Values: read(reply)}}, nil
		},
	})
	return read(reply), err
}

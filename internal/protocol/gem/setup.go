package gem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/plant"
)

const (
	traceID = 1
	// traceSamples fits the narrowest TOTSMP that tools use. When they are used up, the trace is started again.
	traceSamples = 65535
	// blockSize is the most that a body can have and still be one SECS-I block.
	blockSize = 244
)

// setUp runs on each connection, and when the tool comes back on-line. A step
// that the tool refuses becomes a warning, and the others go on.
func (c *conductor) setUp(ctx context.Context) error {
	c.warnings, c.traceAsked = nil, time.Time{}
	defer func() { c.port.Warn(strings.Join(c.warnings, "; ")) }()
	for i, step := range []struct {
		what string
		run  func(context.Context) error
	}{
		{"its status cannot be read", func(ctx context.Context) error { _, err := c.readStatus(ctx); return err }},
		{"its events cannot be set up", c.setUpEvents},
		{"its alarms cannot be enabled", c.enableAlarms},
		{"its set alarms cannot be read", c.readAlarms},
		{"no trace can be started", c.startTrace},
		{"its constants cannot be read", func(ctx context.Context) error { _, err := c.readConstants(ctx); return err }},
		{"its clock cannot be read", func(ctx context.Context) error { _, err := c.readClock(ctx); return err }},
		{"its recipes cannot be read", func(ctx context.Context) error { return c.refreshRecipes(ctx, "") }},
	} {
		err := step.run(ctx)
		if c.offline.Load() || ctx.Err() != nil {
			c.warnings = nil
			return nil
		}
		if errors.Is(err, errNoReply) {
			// Some tools ignore what they do not know. One that gives no status either is silent.
			if i == 0 {
				return err
			} else if _, err := c.readStatus(ctx); errors.Is(err, errNoReply) {
				return err
			}
		}
		if err != nil {
			c.warnings = append(c.warnings, fmt.Sprintf("%s (%v)", step.what, err))
		}
	}
	c.ready.Store(true)
	return nil
}

// setUpEvents clears what an earlier host left, and takes each event by itself:
// a tool refuses a whole message for one ID that it lacks.
func (c *conductor) setUpEvents(ctx context.Context) error {
	if len(c.profile.events) == 0 {
		return nil
	}
	dataID := c.profile.id(0)
	for _, clear := range []request{
		{kind: kind{2, 37}, body: secs2.L(secs2.BOOLEAN(false), secs2.L())},
		{kind: kind{2, 33}, body: secs2.L(dataID, secs2.L())},
	} {
		if err := c.askOK(ctx, clear.kind, clear.body); err != nil && !errors.As(err, new(denial)) {
			return err
		}
	}
	for _, e := range c.profile.events {
		err := c.setUpEvent(ctx, e)
		if denied := errors.As(err, new(denial)) || errors.As(err, new(refusal)); err != nil && !denied {
			return err
		} else if denied && !e.optional {
			c.warnings = append(c.warnings, fmt.Sprintf("event %d %s is refused (%v)", e.id, e.name, err))
		}
	}
	return nil
}

// setUpEvent enables an event even if its report is refused: that it happened is worth knowing.
func (c *conductor) setUpEvent(ctx context.Context, e event) (err error) {
	id, dataID := c.profile.id(e.id), c.profile.id(0)
	if len(e.variables) > 0 {
		define := secs2.L(dataID, secs2.L(secs2.L(id, c.profile.ids(e.variables))))
		if size := define.EncodedLen(); c.secs1 && size > blockSize {
			err = c.askOK(ctx, kind{2, 39}, secs2.L(dataID, secs2.U4(size)))
		}
		if err == nil {
			err = c.askOK(ctx, kind{2, 33}, define)
		}
		if err == nil {
			err = c.askOK(ctx, kind{2, 35}, secs2.L(dataID, secs2.L(secs2.L(id, secs2.L(id)))))
		}
	}
	return cmp.Or(c.askOK(ctx, kind{2, 37}, secs2.L(secs2.BOOLEAN(true), secs2.L(id))), err)
}

// everyAlarm is an ALID without a value, which stands for all.
func (p *profile) everyAlarm() secs2.Item {
	size, _ := strconv.Atoi(p.idFormat[1:])
	switch p.idFormat[0] {
	case 'A':
		return secs2.A("")
	case 'I':
		return secs2.NewIntItem(size)
	default:
		return secs2.NewUintItem(size)
	}
}

func (c *conductor) enableAlarms(ctx context.Context) error {
	return c.askOK(ctx, kind{5, 3}, secs2.L(secs2.B(0x80), c.profile.everyAlarm()))
}

// readAlarms confirms or clears the alarms that we have. The list of all alarms
// has their texts, but takes a minute on a serial line; the variable is the way there.
func (c *conductor) readAlarms(ctx context.Context) error {
	variable := c.profile.status.alarms
	if variable == nil || !c.secs1 {
		reply, err := c.ask(ctx, request{kind: kind{5, 5}, body: c.profile.everyAlarm(), meaning: c.alarmList})
		if variable == nil || err == nil && len(reply.body.list()) > 0 {
			return err
		}
	}
	_, err := c.ask(ctx, request{kind: kind{1, 3}, body: secs2.L(c.profile.id(variable.id)), meaning: func(reply message) ([]plant.Event, error) {
		if reply.body.at(0).secs == nil {
			return nil, errors.New("it has no value")
		}
		listed := c.noAlarms()
		for _, id := range reply.body.at(0).list() {
			listed.Set = append(listed.Set, plant.AlarmRaised{Origin: c.whole(), Code: c.alarmCode(id), Severity: plant.SeverityError})
		}
		return []plant.Event{listed}, nil
	}})
	return err
}

func (d *driver) noAlarms() plant.AlarmsListed {
	listed := plant.AlarmsListed{Origin: d.whole()}
	for _, zone := range d.profile.zones {
		listed.Ours = append(listed.Ours, zone.Alarm)
	}
	return listed
}

func (s *session) alarmList(reply message) ([]plant.Event, error) {
	if !reply.body.isList() {
		return nil, errors.New("it is not a list")
	}
	listed, alarms := s.noAlarms(), reply.body.list()
	if len(alarms) == 0 && s.profile.status.alarms != nil {
		return nil, nil // a tool without any alarm is less likely than one that does not list them
	}
	for _, alarm := range alarms {
		if e, err := s.raised(alarm); err == nil && isSet(alarm) {
			listed.Set = append(listed.Set, e)
		}
	}
	return []plant.Event{listed}, nil
}

func (d *driver) traceRequest() secs2.Item {
	period := time.Time{}.Add(d.period).Format("150405")
	return secs2.L(d.profile.id(traceID), secs2.A(period), secs2.U4(traceSamples), secs2.U4(1), d.profile.ids(d.profile.watched))
}

// startTrace takes a refusal lightly: keepUp polls instead.
func (c *conductor) startTrace(ctx context.Context) error {
	if c.traceAsked = (time.Time{}); len(c.profile.watched) == 0 {
		return nil
	}
	if err := c.askOK(ctx, kind{2, 23}, c.traceRequest()); err != nil {
		c.port.Log.Info("the machine takes no trace, so it is polled", "reason", err)
		return nil
	}
	c.traceAsked = time.Now()
	c.traced.Store(c.traceAsked.UnixNano())
	return nil
}

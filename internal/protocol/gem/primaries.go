package gem

import (
	"errors"
	"fmt"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/plant"
)

// primaries handle what a tool sends by itself. Any other message is kept and aborted.
var primaries = map[kind]func(*session, message, plant.Report){
	{1, 1}:  (*session).areYouThere,
	{1, 13}: (*session).establish,
	{2, 17}: (*session).tellTime,
	{5, 1}:  acknowledged((*session).alarm),
	{6, 1}:  acknowledged((*session).trace),
	{6, 5}:  acknowledged(granted),
	{6, 11}: acknowledged((*session).event),
	{7, 1}:  acknowledged(granted),
	{7, 23}: (*session).takeRecipe,
	{7, 25}: (*session).giveRecipe,
	{10, 1}: acknowledged((*session).operatorText),
}

// acknowledged answers with 0 once the message is stored, and with 1 if it is
// not: a GEM tool carries on either way.
func acknowledged(mean func(*session, message) ([]plant.Event, error)) func(*session, message, plant.Report) {
	return func(s *session, m message, report plant.Report) {
		events, err := mean(s, m)
		if report.Events = events; err != nil {
			report.Problem, report.Events = err.Error(), nil
		}
		s.acknowledge(m, report, 0)
	}
}

func (s *session) acknowledge(m message, report plant.Report, code byte) {
	s.replier.After(report, func(stored bool) {
		if !stored && m.kind != (kind{7, 1}) { // a PPGNT of 1 would say that we have the recipe
			code = max(code, 1)
		}
		s.answer(m, m.function+1, secs2.B(code))
	})
}

func granted(*session, message) ([]plant.Event, error) { return nil, nil }

// areYouThere is also how an operator's attempt to go on-line begins.
func (s *session) areYouThere(m message, report plant.Report) {
	s.atOnce(report, func() {
		s.answer(m, 2, secs2.L())
		if s.offline.Load() {
			s.later(chore{what: setUp})
		}
	})
}

// establish accepts the tool's S1F13. On a serial line a later one is all that shows of a restart.
func (s *session) establish(m message, report plant.Report) {
	s.identify(m.body)
	if s.ready.Load() {
		report.Events = []plant.Event{plant.LinkLost{Since: time.Now()}}
	}
	s.atOnce(report, func() {
		s.answer(m, 14, acceptCommunication())
		s.later(chore{what: setUp})
		s.communicating()
	})
}

func (s *session) identify(names item) {
	if model, ok := names.at(0).raw(); ok {
		revision, _ := names.at(1).raw()
		s.identity.Store(&identity{model, revision})
	}
}

func (s *session) tellTime(m message, report plant.Report) {
	s.atOnce(report, func() { s.answer(m, 18, secs2.A(formatClock(time.Now().In(s.Zone), ""))) })
}

func isSet(alarm item) bool {
	code, _ := alarm.at(0).whole()
	return code&0x80 != 0
}

// raised reads an ALCD, ALID and ALTX.
func (d *driver) raised(alarm item) (plant.AlarmRaised, error) {
	e := plant.AlarmRaised{Origin: d.whole(), Code: d.alarmCode(alarm.at(1)), Text: alarm.at(2).text(d.Charset), Severity: plant.SeverityError}
	code, ok := alarm.at(0).whole()
	if !ok || e.Code == "" {
		return e, errors.New("an alarm needs an ALCD and an ALID")
	}
	switch code & 0x7F { // the categories of SEMI E5
	case 3, 6:
		e.Severity = plant.SeverityWarning
	case 7:
		e.Severity = plant.SeverityInfo
	}
	return e, nil
}

func (d *driver) alarmCode(id item) string {
	if n, ok := id.whole(); ok {
		return fmt.Sprint(n)
	}
	return id.text(d.Charset)
}

// alarm asks for the status too: no event tells of the state that an alarm brings.
func (s *session) alarm(m message) ([]plant.Event, error) {
	e, err := s.raised(m.body)
	if err != nil {
		return nil, err
	}
	s.later(chore{what: readStatus})
	if !isSet(m.body) {
		return []plant.Event{plant.AlarmCleared{Origin: e.Origin, Code: e.Code}}, nil
	}
	return []plant.Event{e}, nil
}

func (s *session) trace(m message) ([]plant.Event, error) {
	if id, _ := m.body.at(0).whole(); id != traceID {
		return nil, nil // an earlier host's, of variables that we do not know
	}
	values := m.body.at(3)
	if n := len(values.list()); n != len(s.profile.watched) {
		return nil, fmt.Errorf("the trace has %d values, and %d were asked for", n, len(s.profile.watched))
	}
	s.traced.Store(time.Now().UnixNano())
	events := s.observeAll(pair(s.profile.watched, values))
	if clock, err := parseClock(m.body.at(2).text(s.Charset), s.Zone); err == nil {
		events = append(events, plant.MachineSeen{Origin: s.whole(), Clock: clock})
	}
	return events, nil
}

func (s *session) event(m message) ([]plant.Event, error) {
	id, ok := m.body.at(1).whole()
	if !ok {
		return nil, errors.New("an event report needs a CEID that is a number")
	}
	e, _ := s.profile.event(id)
	readings := s.profile.reported(m.body.at(2))
	switch e.means {
	case "offline":
		return s.wentOffline(), nil
	case "local", "remote":
		return s.controlled(plant.Control(e.means), "On-line "+e.means), nil
	case "message_recognised":
		return []plant.Event{plant.MessageRecognised{Origin: s.whole()}}, nil
	case "constant_changed":
		s.later(chore{what: readConstants})
	case "recipe_changed":
		return s.recipeChanged(readings), nil
	}
	return s.observe(readings), nil
}

// recipeChanged takes the event's first variable for the recipe's name, and its second for 1 created, 2 changed, 3 deleted.
func (s *session) recipeChanged(readings []reading) []plant.Event {
	if s.profile.recipe == nil {
		return nil
	}
	e := plant.RecipeTouched{Origin: s.whole(), Family: s.profile.recipe.Family}
	if len(readings) >= 2 {
		how, _ := readings[1].whole()
		e.Name, e.Gone = readings[0].text(s.Charset), how == 3
	}
	if !e.Gone {
		s.later(chore{readRecipes, e.Name})
	}
	if e.Name == "" {
		return nil
	}
	return []plant.Event{e}
}

func (s *session) operatorText(m message) ([]plant.Event, error) {
	if _, ok := m.body.at(1).raw(); !ok {
		return nil, errors.New("the operator's message has no text")
	}
	return []plant.Event{plant.OperatorSaid{Origin: s.whole(), Text: m.body.at(1).text(s.Charset)}}, nil
}

package gem

import (
	"fmt"
	"math"
	"slices"
	"time"

	"linewatch/internal/plant"
)

// reading is a variable with its value.
type reading struct {
	*variable
	item
}

// pair leaves out a variable that the tool does not know, which it answers with an empty list.
func pair(variables []*variable, values item) (readings []reading) {
	for i, v := range variables {
		if value := values.at(i); value.secs != nil && (!value.isList() || value.secs.Size() > 0) {
			readings = append(readings, reading{v, value})
		}
	}
	return readings
}

// reported reads the reports of an event. One that we did not define is left out.
func (p *profile) reported(reports item) (readings []reading) {
	for _, report := range reports.list() {
		id, _ := report.at(0).whole()
		if e, ours := p.event(id); ours && len(report.at(1).list()) == len(e.variables) {
			readings = append(readings, pair(e.variables, report.at(1))...)
		}
	}
	return readings
}

// sample is variables that were read together.
type sample []reading

func (s sample) find(v *variable) (item, bool) {
	if i := slices.IndexFunc(s, func(r reading) bool { return r.variable == v }); i >= 0 {
		return s[i].item, true
	}
	return item{}, false
}

// observe says all that a sample shows, changed or not. The store knows what
// is new, also after a gap of its own.
func (s *session) observe(readings sample) (events []plant.Event) {
	status := s.profile.status
	if value, ok := readings.find(status.control); ok {
		code, _ := value.whole()
		if code >= 1 && code <= 3 { // GEM's numbering: 4 is local and 5 remote
			return s.wentOffline()
		}
		events = s.controlled(map[uint64]plant.Control{4: plant.Local, 5: plant.Remote}[code], s.value(reading{status.control, value}).Text)
	}
	state := plant.Unknown
	if value, ok := readings.find(status.state); ok {
		native := s.profile.state(value.text(s.Charset))
		state = native.state
		events = append(events, plant.StateChanged{Origin: s.module(), State: state, Native: native.words})
	}
	recipe, hasRecipe := readings.find(status.recipe)
	if hasRecipe {
		events = append(events, plant.ProgramChanged{Origin: s.module(), Lane: plant.Lane{Number: 1, Program: recipe.text(s.Charset)}})
	}
	if lot, ok := readings.find(status.lot); ok {
		e := plant.LotObserved{Origin: s.whole(), Name: lot.text(s.Charset), Product: recipe.text(s.Charset), State: state}
		quantity, _ := readings.find(status.quantity)
		if n, ok := quantity.whole(); ok && n <= math.MaxInt32 {
			e.Quantity = new(int(n))
		}
		events = append(events, e)
	}
	read := plant.ValuesRead{Origin: s.whole(), Holding: state == plant.Running}
	if value, ok := readings.find(status.holding); ok {
		read.Holding = slices.Contains(status.holdingValues, value.text(s.Charset))
	}
	for _, r := range readings {
		if slices.Contains(s.profile.watched, r.variable) {
			read.Values = append(read.Values, s.value(r))
		}
	}
	if read.Values == nil {
		return events
	}
	return append(append(events, read), s.judgeZones(read)...)
}

// observeAll is observe for a sample of every watched variable: what it lacks is no longer known.
func (s *session) observeAll(readings sample) []plant.Event {
	events, lost := s.observe(readings), plant.ValuesLost{Origin: s.whole()}
	for _, v := range s.profile.watched {
		if _, ok := readings.find(v); ok || s.offline.Load() {
			continue
		}
		if lost.Names = append(lost.Names, v.name); v == s.profile.status.state {
			events = append(events, plant.StateChanged{Origin: s.module(), State: plant.Unknown, Native: "No value"})
		}
	}
	if lost.Names == nil {
		return events
	}
	return append(events, lost)
}

func (p *profile) state(code string) nativeState {
	if native, listed := p.states[code]; listed {
		return native
	}
	return nativeState{plant.Unknown, fmt.Sprintf("Code %.20s", code)}
}

func (d *driver) value(r reading) plant.Value {
	v := plant.Value{Name: r.name, Label: r.label, Unit: r.unit, Trend: r.trend, Text: r.text(d.Charset)}
	// Text that happens to be digits, such as a lot called 007, is no number.
	if n, ok := r.number(); ok && (r.trend || !r.secs.IsASCII()) {
		v.Number = &n
	}
	if r.variable == d.profile.status.state {
		v.Text = d.profile.state(v.Text).words
	} else if words := r.words[v.Text]; words != "" {
		v.Text = words
	}
	return v
}

// hysteresis is the share of the tolerance that a zone must come back to, so that noise at the edge is one alarm.
const hysteresis = 0.8

// judgeZones raises our own alarm for a zone outside its band. While it heats or cools it has none.
func (d *driver) judgeZones(read plant.ValuesRead) (events []plant.Event) {
	for _, zone := range d.profile.zones {
		setPoint, actual := plant.FindValue(read.Values, zone.SetPoint), plant.FindValue(read.Values, zone.Actual)
		if setPoint.Number == nil || actual.Number == nil {
			continue
		}
		switch off := math.Abs(*actual.Number - *setPoint.Number); {
		case !read.Holding || zone.Tolerance == 0 || off <= hysteresis*zone.Tolerance:
			events = append(events, plant.AlarmCleared{Origin: d.whole(), Code: zone.Alarm})
		case off > zone.Tolerance:
			events = append(events, plant.AlarmRaised{
				Origin: d.whole(), Code: zone.Alarm, Severity: plant.SeverityWarning,
				Text: fmt.Sprintf("%s left its band of %g ± %g %s", zone.Name, *setPoint.Number, zone.Tolerance, actual.Unit),
			})
		}
	}
	return events
}

// controlled is for a tool that shows itself to be on-line.
func (s *session) controlled(control plant.Control, native string) []plant.Event {
	if s.offline.Swap(false) {
		s.later(chore{what: setUp})
	}
	return []plant.Event{plant.ControlChanged{Origin: s.whole(), Control: control, Native: native}}
}

// wentOffline starts a gap: the link stays up, and the tool reports nothing.
func (s *session) wentOffline() (events []plant.Event) {
	if !s.offline.Swap(true) {
		events = []plant.Event{plant.LinkLost{Since: time.Now()}}
	}
	return append(events,
		plant.ControlChanged{Origin: s.whole(), Control: plant.Offline, Native: "Off-line"},
		plant.StateChanged{Origin: s.module(), State: plant.Unknown, Native: "Off-line"})
}

// Package shift is the plant's calendar, and the figures of a shift: OEE by ISO 22400,
// output against target, and what the stops cost. It reads and stores nothing itself.
package shift

import (
	"slices"
	"time"

	"linewatch/internal/plant"
)

const day = 24 * 60

// Minutes is a stretch of the wall clock from the midnight before a shift starts. It runs past day for a night shift.
type Minutes struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// Pattern is a shift as it comes round each week.
type Pattern struct {
	Name string `json:"name"`
	Minutes
	Days   []time.Weekday `json:"days"` // on which it starts
	Breaks []Minutes      `json:"breaks"`
	Lines  []string       `json:"lines"` // none for all
}

// Rules is a calendar as it is configured. It is stored, so its JSON is a format.
type Rules struct {
	Zone     string    `json:"zone"`
	Shifts   []Pattern `json:"shifts"`
	Holidays []string  `json:"holidays"` // dates on which no shift starts
}

// EveryDay is a whole week.
var EveryDay = []time.Weekday{0, 1, 2, 3, 4, 5, 6}

// Default is three shifts around the clock.
var Default = []Pattern{
	{Name: "Early", Minutes: Minutes{6 * 60, 14 * 60}, Days: EveryDay},
	{Name: "Late", Minutes: Minutes{14 * 60, 22 * 60}, Days: EveryDay},
	{Name: "Night", Minutes: Minutes{22 * 60, 30 * 60}, Days: EveryDay},
}

// Version is the rules from a time on.
type Version struct {
	Since time.Time
	Rules
	Location *time.Location
}

// Calendar is every version, oldest first. The first has always held.
type Calendar []Version

// Zone is the time zone of today's rules.
func (c Calendar) Zone() *time.Location { return c[len(c)-1].Location }

// Shifts returns the shifts of a line that overlap a period, in order.
func (c Calendar) Shifts(line string, p plant.Period) (all []plant.Shift) {
	for i, v := range c {
		valid := plant.Always
		if i > 0 {
			valid.From = v.Since
		}
		if i+1 < len(c) {
			valid.To = c[i+1].Since
		}
		for _, s := range v.shifts(line, p.Within(valid)) {
			if s.Period = s.Within(valid); s.Within(p).Length() > 0 {
				all = append(all, s)
			}
		}
	}
	return all
}

func (v Version) shifts(line string, p plant.Period) (all []plant.Shift) {
	y, m, first := p.From.In(v.Location).Date()
	for d := first - 1; p.Length() > 0 && time.Date(y, m, d, 0, 0, 0, 0, v.Location).Before(p.To); d++ {
		date := time.Date(y, m, d, 0, 0, 0, 0, time.UTC)
		at := func(span Minutes) plant.Period {
			return plant.Period{From: wallClock(date, span.From, v.Location), To: wallClock(date, span.To, v.Location)}
		}
		for _, pattern := range v.Shifts {
			if !slices.Contains(pattern.Days, date.Weekday()) || !pattern.serves(line) || slices.Contains(v.Holidays, date.Format(time.DateOnly)) {
				continue
			}
			s := plant.Shift{Name: pattern.Name, Period: at(pattern.Minutes)}
			for _, pause := range pattern.Breaks {
				s.Breaks = append(s.Breaks, at(pause))
			}
			all = append(all, s)
		}
	}
	slices.SortFunc(all, func(a, b plant.Shift) int { return a.From.Compare(b.From) })
	return all
}

// wallClock is the first moment at which the clock shows a time or a later one. So a time that
// the spring change skips is the change itself, and one that autumn has twice is the first.
func wallClock(date time.Time, minute int, zone *time.Location) time.Time {
	want := date.Add(time.Duration(minute) * time.Minute)
	_, before := want.Add(-24 * time.Hour).In(zone).Zone()
	t := want.Add(-time.Duration(before) * time.Second).In(zone)
	changed, _ := t.ZoneBounds()
	if _, after := t.Zone(); after != before {
		if t = want.Add(-time.Duration(after) * time.Second); t.Before(changed) {
			t = changed
		}
	}
	return t.UTC()
}

func (p Pattern) serves(line string) bool { return len(p.Lines) == 0 || slices.Contains(p.Lines, line) }

// Overlaps reports whether two patterns ever claim the same time on the same line.
func (p Pattern) Overlaps(o Pattern) bool {
	if len(p.Lines) > 0 && !slices.ContainsFunc(p.Lines, o.serves) {
		return false
	}
	for _, a := range p.Days {
		for _, b := range o.Days {
			apart := (int(b-a)+10)%7 - 3 // days, the short way round the week
			if p.From < o.To+apart*day && o.From+apart*day < p.To {
				return true
			}
		}
	}
	return false
}

// Planned returns the parts of a period in which a line is meant to run, in order.
func (c Calendar) Planned(line string, p plant.Period) (all []plant.Period) {
	for _, s := range c.Shifts(line, p) {
		rest := s.Within(p)
		for _, pause := range append(s.Breaks, plant.Period{From: s.To, To: s.To}) {
			if work := rest.Within(plant.Period{From: rest.From, To: pause.From}); work.Length() > 0 {
				all = append(all, work)
			}
			rest = rest.Within(plant.Period{From: pause.To, To: rest.To})
		}
	}
	return all
}

// At returns the shift that a moment is in. Between shifts it is the gap, without a name, and at most a week to each side.
func (c Calendar) At(line string, t time.Time) plant.Shift {
	const reach = 7 * 24 * time.Hour
	if now := c.Shifts(line, plant.Period{From: t, To: t.Add(time.Millisecond)}); len(now) > 0 {
		return now[0]
	}
	week := t.Truncate(reach) // so that a long gap has the same ends for every moment in it
	gap := plant.Period{From: week.Add(-reach), To: week.Add(reach)}
	for _, s := range c.Shifts(line, gap) {
		if !s.To.After(t) {
			gap.From = s.To
		} else if s.From.Before(gap.To) {
			gap.To = s.From
		}
	}
	return plant.Shift{Period: gap}
}

// Overlap is how much of a period lies in others that are in order and apart.
func Overlap(p plant.Period, others []plant.Period) (sum time.Duration) {
	first, _ := slices.BinarySearchFunc(others, p.From, func(o plant.Period, t time.Time) int { return o.To.Compare(t) })
	for _, o := range others[first:] {
		if !o.From.Before(p.To) {
			break
		}
		sum += o.Within(p).Length()
	}
	return sum
}

package config

import (
	"slices"
	"strings"
	"time"

	"linewatch/internal/settings"
	"linewatch/internal/shift"
)

const minutesInDay = 24 * 60

func (c *Config) readCalendar(file *settings.Table) {
	rules := shift.Rules{Zone: c.Zone.String(), Holidays: file.Strings("holidays")}
	for _, date := range rules.Holidays {
		if _, err := time.Parse(time.DateOnly, date); err != nil {
			file.Refuse("holidays", `%q is not a date such as "2026-12-25"`, date)
		}
	}
	for _, t := range file.Tables("shift") {
		p := shift.Pattern{Name: t.Required("name"), Days: weekdays(t), Lines: c.lineIDs(t)}
		p.From = minuteOf(t, "start", t.Required("start"))
		p.To = after(p.From+1, minuteOf(t, "end", t.Required("end")))
		readBreaks(t, &p)
		if i := slices.IndexFunc(rules.Shifts, p.Overlaps); i >= 0 {
			t.Refuse("start", "shift %q overlaps shift %q; a moment can belong to one shift only", p.Name, rules.Shifts[i].Name)
		}
		rules.Shifts = append(rules.Shifts, p)
	}
	if rules.Shifts == nil {
		rules.Shifts = shift.Default
	}
	c.Calendar = shift.Version{Rules: rules, Location: c.Zone}
}

// lineIDs reads the lines that something is narrowed to.
func (c *Config) lineIDs(t *settings.Table) []string {
	ids := t.Strings("lines")
	for _, id := range ids {
		if _, found := c.Layout.Plan(id); !found {
			t.Refuse("lines", "there is no line called %q", id)
		}
	}
	return ids
}

func minuteOf(t *settings.Table, key, text string) int {
	clock, err := time.Parse("15:04", strings.Replace(strings.TrimSpace(text), "24:00", "00:00", 1))
	if err != nil && text != "" {
		t.Refuse(key, `%q is not a time of day such as "06:00"`, text)
	}
	return clock.Hour()*60 + clock.Minute()
}

// after returns the first time, from start on, that the clock shows minute.
func after(start, minute int) int {
	return start + ((minute-start)%minutesInDay+minutesInDay)%minutesInDay
}

func weekdays(t *settings.Table) (days []time.Weekday) {
	if !t.Has("days") {
		return shift.EveryDay
	}
	for _, name := range t.Strings("days") {
		i := slices.IndexFunc(shift.EveryDay, func(d time.Weekday) bool {
			return strings.EqualFold(name, d.String()) || strings.EqualFold(name, d.String()[:3])
		})
		if i < 0 {
			t.Refuse("days", `%q is not a day such as "mon"`, name)
		} else {
			days = append(days, shift.EveryDay[i])
		}
	}
	return days
}

func readBreaks(t *settings.Table, p *shift.Pattern) {
	for _, text := range t.Strings("breaks") {
		from, to, both := strings.Cut(strings.ReplaceAll(text, "–", "-"), "-")
		if !both || from == "" || to == "" {
			t.Refuse("breaks", `%q is not a break such as "10:00-10:30"`, text)
			continue
		}
		pause := shift.Minutes{From: after(p.From, minuteOf(t, "breaks", from))}
		if pause.To = after(pause.From+1, minuteOf(t, "breaks", to)); pause.To > p.To {
			t.Refuse("breaks", "%q is not within shift %q", text, p.Name)
		} else if slices.ContainsFunc(p.Breaks, func(o shift.Minutes) bool { return o.From < pause.To && pause.From < o.To }) {
			t.Refuse("breaks", "%q overlaps another break", text)
		}
		p.Breaks = append(p.Breaks, pause)
	}
	slices.SortFunc(p.Breaks, func(a, b shift.Minutes) int { return a.From - b.From })
}

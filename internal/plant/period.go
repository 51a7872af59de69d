package plant

import (
	"strings"
	"time"
)

// Period is the time from From up to, and not including, To.
type Period struct{ From, To time.Time }

// Always holds every time that can be stored.
var Always = Period{time.Time{}, time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)}

// Within returns the part of p that lies in another. It has no length if there is none.
func (p Period) Within(o Period) Period {
	if p.From.Before(o.From) {
		p.From = o.From
	}
	if p.To.After(o.To) {
		p.To = o.To
	}
	if p.To.Before(p.From) {
		p.To = p.From
	}
	return p
}

// Last is the period of a length that ends now.
func Last(length time.Duration) Period {
	now := time.Now()
	return Period{now.Add(-length), now}
}

// Length is how long it lasts.
func (p Period) Length() time.Duration { return max(p.To.Sub(p.From), 0) }

// ParsePeriod reads the two ends of a period: RFC 3339, or a date with or without a time of day in the
// plant's zone. A bare date as the end includes that day. An end that is "" is taken from fallback.
func ParsePeriod(from, to string, zone *time.Location, fallback Period) (Period, error) {
	var bad Invalid
	read := func(field, text string, otherwise time.Time, days int) time.Time {
		// A + that was not escaped arrives from an address as a space.
		if text = strings.TrimSpace(text); text == "" {
			return otherwise
		} else if t, err := time.Parse(time.RFC3339, strings.Replace(text, " ", "+", 1)); err == nil {
			return t
		} else if t, err := time.ParseInLocation(time.DateOnly, text, zone); err == nil {
			return t.AddDate(0, 0, days)
		}
		for _, layout := range []string{"2006-01-02T15:04", "2006-01-02T15:04:05"} {
			if t, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), zone); err == nil {
				return t
			}
		}
		bad.Add(field, "%.40q is not a time such as 2026-03-01T06:00:00Z, or a date", text)
		return otherwise
	}
	p := Period{read("from", from, fallback.From, 0), read("to", to, fallback.To, 1)}
	if strings.TrimSpace(from) == "" && !p.From.Before(p.To) {
		p.From = p.To.Add(-fallback.Length())
	}
	p = Period{p.From.Truncate(time.Millisecond), p.To.Truncate(time.Millisecond)}
	if bad == nil && !p.From.Before(p.To) {
		bad.Add("to", "must be later than from: the period is reversed, or empty")
	} else if p.Length() > 200*365*24*time.Hour {
		bad.Add("from", "makes the period longer than 200 years")
	}
	return p, bad.Err()
}

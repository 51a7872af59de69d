// Package templates holds the pages and their fragments as templ components.
// They show what they are given: they read no store and know no protocol.
package templates

import (
	"context"
	"fmt"
	"maps"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"linewatch/internal/material"
	"linewatch/internal/plant"
)

// stamp is a time in the plant's zone. It always has its day, so a page left open overnight stays true.
func stamp(ctx context.Context, t time.Time) string {
	t = t.In(site(ctx).Zone)
	if t.Year() != time.Now().Year() {
		return t.Format("2 Jan 2006 15:04:05") + zoneMark(ctx, t)
	}
	return t.Format("2 Jan 15:04:05") + zoneMark(ctx, t)
}

// Clock is the time of day in the plant's zone.
func Clock(ctx context.Context, t time.Time) string { return t.In(site(ctx).Zone).Format("15:04") }

// age is the twin of age in static/live.js, which keeps it ticking.
func age(d time.Duration) string {
	switch s := int(max(d, 0) / time.Second); {
	case s < 3600:
		return fmt.Sprintf("%d:%02d", s/60, s%60)
	case s < 86400:
		return fmt.Sprintf("%d h %02d", s/3600, s/60%60)
	default:
		return fmt.Sprintf("%d d %d h", s/86400, s/3600%24)
	}
}

// count groups digits with a narrow space, which no country reads as a decimal mark.
func count[N int | int64](n N) string {
	text := strconv.FormatInt(int64(n), 10)
	for i := len(text) - 3; i > 0 && text[i-1] != '-' && len(text) > 4; i -= 3 {
		text = text[:i] + "\u202f" + text[i:]
	}
	return text
}

func plural[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return count(n) + " " + noun + "s"
}

func orDash(text string) string {
	if text == "" {
		return "–"
	}
	return text
}

func join(texts []string) string { return orDash(strings.Join(texts, ", ")) }

// sentence gives a reason from an error a capital and a full stop.
func sentence(text string) string {
	if text == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(text[size:], ".") + "."
}

func missesTooOften(ctx context.Context, misses, picks int) bool {
	rate, _ := plant.MissRate(misses, picks)
	return picks >= material.MinPicks && rate > site(ctx).MissLimit
}

func missRate(misses, picks int) string {
	rate, known := plant.MissRate(misses, picks)
	if !known {
		return "–"
	}
	return fmt.Sprintf("%.2f %%", 100*rate)
}

// MachineURL is the address of a machine's page.
func MachineURL(id plant.MachineID) string {
	if _, own := plant.SiteOf(id); own == plant.SystemID && own != id {
		return "/links/" + id.Link() // which on a hub leads to the site
	} else if own == plant.SystemID {
		return "/system"
	}
	return "/machines/" + string(id)
}

// Query is a page's address, which holds its filters.
type Query struct {
	Path string
	url.Values
}

// Setting returns the query with one filter changed.
func (q Query) Setting(key, value string) Query {
	q.Values = maps.Clone(q.Values)
	q.Set(key, value)
	return q
}

// With returns the address with one filter changed, back on its first page.
func (q Query) With(key, value string) string {
	values := q.Setting("before", "").Setting(key, value).Values
	maps.DeleteFunc(values, func(_ string, v []string) bool { return v[0] == "" })
	return strings.TrimSuffix(q.Path+"?"+values.Encode(), "?")
}

// Option is one choice in a list.
type Option struct{ Value, Label string }

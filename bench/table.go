package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"time"
)

// table prints figures as they come.
type table struct {
	out             io.Writer
	targets, missed int
}

// target is a bound on a figure. The zero value is none.
type target struct {
	words string
	met   bool
}

func under[T cmp.Ordered](figure, limit T, words string) target {
	return target{"under " + words, figure < limit}
}

func within(figure, limit time.Duration) target { return under(figure, limit, limit.String()) }

func (t *table) say(format string, args ...any) { fmt.Fprintf(t.out, format+"\n", args...) }

const columns = "%-46s %14s %14s  %s"

func (t *table) heading(title, figure, baseline string) {
	t.say("\n"+columns, title, figure, baseline, "Target")
}

func (t *table) row(name, figure, baseline string, goal target) {
	if goal.words != "" {
		if t.targets++; !goal.met {
			t.missed, goal.words = t.missed+1, goal.words+": MISSED"
		}
	}
	t.say(columns, "  "+name, figure, baseline, goal.words)
}

// quantile is by nearest rank. It sorts the values, of which there must be some.
func quantile[T cmp.Ordered](values []T, q float64) T {
	slices.Sort(values)
	return values[max(int(math.Ceil(q*float64(len(values))))-1, 0)]
}

func ms(d time.Duration) string      { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }
func mb(bytes int64) string          { return fmt.Sprintf("%.0f MB", float64(bytes)/1e6) }
func perSecond(rate float64) string  { return fmt.Sprintf("%.0f/s", rate) }
func seconds(d time.Duration) string { return fmt.Sprintf("%.1f s", d.Seconds()) }

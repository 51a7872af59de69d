package templates

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// A chart is drawn in whole units of a box this size, and stretched to fit.
const chartWidth, chartHeight = 2000, 400

// Chart is values over a period, each in a row of its own on the same scale.
type Chart struct {
	From, To time.Time
	Period   time.Duration // at which the machine is sampled
	Rows     []ChartRow
	Lots     []plant.Lot
}

// ChartRow is one value. A zone also has its set point, with a band around it.
type ChartRow struct {
	Label, Unit      string
	Actual, SetPoint plant.Trend
	Tolerance        float64
}

// scale is the range of values that a chart's height stands for.
type scale struct{ low, high float64 }

func rangeOf(samples []plant.Sample, margin float64) scale {
	s := scale{math.Inf(1), math.Inf(-1)}
	for _, sample := range samples {
		s = scale{min(s.low, sample.Low-margin), max(s.high, sample.High+margin)}
	}
	return s
}

// scale takes in every peak, and ends on round numbers. It is false without any sample.
func (c Chart) scale() (scale, bool) {
	s := rangeOf(nil, 0)
	for _, row := range c.Rows {
		for _, r := range []scale{rangeOf(row.Actual.Samples, 0), rangeOf(row.SetPoint.Samples, 1.2*row.Tolerance)} {
			s = scale{min(s.low, r.low), max(s.high, r.high)}
		}
	}
	step := math.Pow(10, math.Floor(math.Log10(max(s.high-s.low, 1)*0.6)))
	return scale{math.Floor(s.low/step-0.05) * step, math.Ceil(s.high/step+0.05) * step}, s.low <= s.high
}

func (c Chart) share(t time.Time) float64 {
	return min(max(t.Sub(c.From).Seconds()/c.To.Sub(c.From).Seconds(), 0), 1)
}

func (c Chart) percent(t time.Time) string { return fmt.Sprintf("%.2f%%", 100*c.share(t)) }

// runs splits a trend where samples are missing, so that no line crosses a time without data.
func (c Chart) runs(t plant.Trend) (runs [][]plant.Sample) {
	start := 0
	for i := range t.Samples {
		if i+1 == len(t.Samples) || t.Samples[i+1].At.Sub(t.Samples[i].At) > t.Step+2*c.Period {
			runs, start = append(runs, t.Samples[start:i+1]), i+1
		}
	}
	return runs
}

// envelope outlines a trend along its highs and back along its lows, widened by margin.
func (c Chart) envelope(t plant.Trend, margin float64, s scale) string {
	type point struct{ x, y int }
	at := func(when time.Time, value float64) point {
		return point{int(c.share(when) * chartWidth), int(math.Round((s.high - value) / (s.high - s.low) * chartHeight))}
	}
	var path strings.Builder
	for _, run := range c.runs(t) {
		points := make([]point, 2*len(run))
		for i, sample := range run {
			middle := sample.At.Add(t.Step / 2)
			points[i], points[len(points)-1-i] = at(middle, sample.High+margin), at(middle, sample.Low-margin)
		}
		path.WriteString("M")
		for i, p := range points {
			// A point in the middle of a level stretch adds nothing.
			if turn := i == 0 || i+1 == len(points) || i+1 == len(run) || i == len(run); turn || p.y != points[i-1].y || p.y != points[i+1].y {
				fmt.Fprintf(&path, "%d %d ", p.x, p.y)
			}
		}
		path.WriteString("z")
	}
	return path.String()
}

func (c Chart) tick(ctx context.Context, t time.Time) string {
	if c.To.Sub(c.From) > 24*time.Hour {
		return t.In(site(ctx).Zone).Format("2 Jan 15:04")
	}
	return Clock(ctx, t)
}

// slice is a stretch of a row that tells its range when it is pointed at.
type slice struct {
	from, to time.Time
	scale
}

func (c Chart) slices(t plant.Trend) (all []slice) {
	for _, run := range c.runs(t) {
		for part := range slices.Chunk(run, max(int(c.To.Sub(c.From)/t.Step/40), 1)) {
			all = append(all, slice{part[0].At, part[len(part)-1].At.Add(t.Step), rangeOf(part, 0)})
		}
	}
	return all
}

func (s scale) spell(unit string) string {
	if s.low > s.high {
		return "no data"
	}
	return fmt.Sprintf("%.1f to %s", s.low, withUnit(s.high, unit))
}

func lotEnd(l plant.Lot, now time.Time) time.Time {
	if l.EndedAt.IsZero() {
		return now
	}
	return l.EndedAt
}

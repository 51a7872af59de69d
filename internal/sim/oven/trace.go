package oven

import (
	"context"
	"regexp"
	"slices"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"
)

const (
	maxTraces         = 16
	maxTraceVariables = 256
	maxTraceGroup     = 100
)

// TIAACK
const (
	tooManyVariables = 1
	noMoreTraces     = 2
	invalidPeriod    = 3
	invalidGroup     = 4
	noSuchStatus     = 5 // 4 and 5 are the other way round in SEMI E5
)

type trace struct {
	id, total, group uint32
	variables        []uint32
	stop             context.CancelFunc

	taken  uint32
	unsent []secs2.Item
}

func (o *Oven) startTrace(r *reader, body secs2.Item) secs2.Item {
	fields := r.fields(body, 5)
	t := &trace{id: r.id(fields[0]), total: r.id(fields[2]), group: r.id(fields[3]), variables: r.ids(fields[4])}
	period := samplePeriod(r.text(fields[1]))
	switch {
	case r.err != nil:
		return nil
	case t.total == 0:
		o.endTrace(t.id)
		return ack(0)
	case o.opts.RefuseTraces, len(o.traces) >= maxTraces && o.traces[t.id] == nil:
		return ack(noMoreTraces)
	case len(t.variables) > maxTraceVariables:
		return ack(tooManyVariables)
	case period == 0:
		return ack(invalidPeriod)
	case t.group == 0, t.group > min(t.total, maxTraceGroup):
		return ack(invalidGroup)
	case slices.ContainsFunc(t.variables, unknownVariable):
		return ack(noSuchStatus)
	}
	o.endTrace(t.id)
	ctx, stop := context.WithCancel(o.ctx)
	t.stop, o.traces[t.id] = stop, t
	o.running.Go(func() { o.runTrace(ctx, t, period) })
	return ack(0)
}

var periodLayout = regexp.MustCompile(`^(\d\d)([0-5]\d)([0-5]\d)(\d\d)?$`)

// samplePeriod reads DSPER, hhmmss or hhmmsscc. It is 0 for anything else.
func samplePeriod(text string) time.Duration {
	m := periodLayout.FindStringSubmatch(text)
	if m == nil {
		return 0
	}
	period, _ := time.ParseDuration(m[1] + "h" + m[2] + "m" + m[3] + "." + m[4] + "0s") // digits always parse
	return period
}

func (o *Oven) endTrace(id uint32) {
	if t := o.traces[id]; t != nil {
		t.stop()
		delete(o.traces, id)
	}
}

func (o *Oven) runTrace(ctx context.Context, t *trace, period time.Duration) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			unlock := o.lock()
			if ctx.Err() == nil {
				o.sample(t)
			}
			unlock()
		}
	}
}

func (o *Oven) traceReport(t *trace, values []secs2.Item) secs2.Item {
	return secs2.L(u4(t.id), counter(o.constants[ecSampleFormat], t.taken), o.clock(), secs2.L(values...))
}

// sample goes on counting while the host cannot be told; those samples are lost.
func (o *Oven) sample(t *trace) {
	t.taken++
	t.unsent = append(t.unsent, each(t.variables, o.value)...)
	if t.taken%t.group == 0 || t.taken == t.total {
		o.request(kind{6, 1}, o.wantsReply(ecWBitS6), o.traceReport(t, t.unsent))
		t.unsent = nil
	}
	if t.taken == t.total {
		o.endTrace(t.id)
	}
}

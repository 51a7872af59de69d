package oven

import (
	"errors"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/secs2"
)

// In simulated seconds. A history takes no notice of the period that the host asks for.
const (
	coarsePeriod = 2 * minute
	finePeriod   = 5
	fineLead     = 60 * minute // before the end
	// lotReserve is for the alarms that hold a lot up.
	lotReserve = 12 * minute
)

// Counts is what an oven has done in a history.
type Counts struct{ Lots, Alarms int }

// history is the plan of an oven that runs in the past, in simulated seconds.
type history struct {
	end    int64
	lastAt int64 // when the last lot is loaded
	counts Counts
}

// History runs an oven and its operator from one time to another without waiting, and gives emit each
// S5F1 and S6F1 without its length, until it returns false. request is the host's S2F23 in the same form.
// It ends in the lot that an Oven of the same seed starts in, and with no alarm set.
func History(opts Options, request []byte, from, to time.Time, emit func(at time.Time, raw []byte) bool) (Counts, error) {
	opts.Operator = true
	opts = opts.withDefaults()
	if err := opts.check(); err != nil {
		return Counts{}, err
	}
	t, err := requestedTrace(request)
	if err != nil {
		return Counts{}, err
	}
	end := int64(to.Sub(from).Seconds() * opts.Speed)
	// A rehearsal shows where the energy meter must start, to end where the present takes over.
	present, rehearsal, o := newOven(opts), newPastOven(opts, end), newPastOven(opts, end)
	rehearsal.runUntil(end)
	o.process.chamber.energy += present.process.chamber.energy - rehearsal.process.chamber.energy

	p, going := &o.process, true
	var at time.Time
	o.now = func() time.Time { return at }
	send := func(k kind, body secs2.Item) {
		o.systemBytes++
		var msg *hsms.DataMessage
		if going {
			msg, err = hsms.NewDataMessage(k.stream, k.function, true, opts.DeviceID, hsms.ToSystemBytes(o.systemBytes), body)
		}
		going = going && err == nil && emit(at, msg.ToBytes()[4:])
	}
	for going && p.now < end {
		phase, alarm := p.phase, o.operator.alarm
		wasSet := o.alarms.set[alarm]
		o.runUntil(p.now + 1)
		at = from.Add(time.Duration(float64(p.now) * float64(time.Second) / opts.Speed))
		alarmed := o.alarms.set[alarm] != wasSet
		if alarmed {
			send(kind{5, 1}, o.alarms.describe(alarm))
		}
		if alarmed && !wasSet {
			o.history.counts.Alarms++
		}
		if left := end - p.now; alarmed || p.phase != phase || p.now == 1 || left%coarsePeriod == 0 || left < fineLead && left%finePeriod == 0 {
			t.taken++
			send(kind{6, 1}, o.traceReport(t, each(t.variables, o.value)))
		}
	}
	return o.history.counts, err
}

func requestedTrace(request []byte) (*trace, error) {
	const headerSize = 10
	if len(request) < headerSize || (kind{request[2] & 0x7F, request[3]}) != (kind{2, 23}) {
		return nil, errors.New("the request is no S2F23")
	}
	body, err := secs2.Decode(request[headerSize:])
	if err != nil {
		return nil, err
	}
	var r reader
	fields := r.fields(body, 5)
	t := &trace{id: r.id(fields[0]), variables: r.ids(fields[4])}
	return t, r.err
}

// newPastOven is cold, and numbers its lots in the series before that of the present.
func newPastOven(opts Options, end int64) *Oven {
	o := newOven(opts)
	op := o.operator
	o.history = &history{end: end, lastAt: max(end-op.lead, 1)}
	op.series--
	o.process = newProcess(opts.Seed)
	o.process.elapsed = breakBetweenLots
	return o
}

// loadInHistory loads no lot that would be in the way of the last.
func (o *Oven) loadInHistory() {
	h, op, p := o.history, o.operator, &o.process
	switch {
	case p.now == h.lastAt:
		o.load(op.first)
		h.counts.Lots++
	case p.now < h.lastAt && p.phase == idle && p.elapsed >= breakBetweenLots:
		names := o.recipeNames()
		name, trial := names[op.work.IntN(len(names))], *p
		trial.down = false
		trial.load(lot{}, newSchedule(o.recipes[name], o.opts.Stepped))
		for trial.phase != idle {
			trial.step()
		}
		if p.elapsed = 0; trial.now+lotReserve < h.lastAt {
			o.load(op.nextLot(name))
			h.counts.Lots++
		}
	}
}

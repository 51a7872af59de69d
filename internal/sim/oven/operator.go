package oven

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"
)

const (
	breakBetweenLots = 30 * minute // long enough for a visitor to select a lot
	driftKelvin      = 8
)

var (
	everydayAlarms = []uint32{50070, 50071, 50072, 50070, 50010, 50001}
	answers        = []string{"OK", "Understood, will do", "After this lot"}
)

// operator runs the oven in the demo.
type operator struct {
	work *rand.Rand
	chat *rand.Rand // apart from work, because it is drawn on in wall time

	series, lotNumber int
	first             lot   // the one in the oven at power-up
	lead              int64 // simulated seconds since it was loaded, by then

	troubleFrom, troubleUntil int64  // simulated seconds
	alarm                     uint32 // the trouble, or 0 for a drifting zone
	zone                      int

	readAt time.Time // zero unless a message waits
}

// beginShift finds the oven hot, ten minutes into a lot.
func (o *Oven) beginShift() {
	op := &operator{work: rand.New(rand.NewPCG(o.opts.Seed, 1)), chat: rand.New(rand.NewPCG(o.opts.Seed, 2))}
	op.series, op.lotNumber = 2601+op.work.IntN(52), op.work.IntN(40)
	o.operator = op
	op.first = op.nextLot("PSU-B")
	o.load(op.first)
	p := &o.process
	for p.phase != holding || p.stage+1 < len(p.schedule.stages) || p.elapsed < 10*minute {
		p.step()
	}
	op.lead, p.now = p.now, 0
	op.planTrouble(0)
}

func (op *operator) nextLot(recipe string) lot {
	op.lotNumber++
	return lot{recipe, fmt.Sprintf("L%d-%03d", op.series, op.lotNumber), strconv.Itoa(12 * (2 + op.work.IntN(7)))}
}

func (op *operator) planTrouble(now int64) {
	op.troubleFrom = now + 15*minute + op.work.Int64N(45*minute)
	op.troubleUntil = op.troubleFrom + 3*minute + op.work.Int64N(3*minute)
	op.alarm, op.zone = 0, op.work.IntN(zones)
	if op.work.IntN(3) > 0 {
		op.alarm = everydayAlarms[op.work.IntN(len(everydayAlarms))]
	}
}

// operate is one simulated second of the operator's work.
func (o *Oven) operate() {
	op, p := o.operator, &o.process
	if o.history != nil {
		o.loadInHistory()
	} else if p.phase == idle && p.elapsed >= breakBetweenLots && len(o.recipes) > 0 {
		names := o.recipeNames()
		o.load(op.nextLot(names[op.work.IntN(len(names))]))
	}
	switch {
	case p.now < op.troubleFrom, o.history != nil && op.troubleUntil >= o.history.end:
		return
	case op.alarm == 0: // the drift takes a minute to come and a minute to go
		edge := min(p.now-op.troubleFrom, op.troubleUntil-p.now, minute)
		p.drift[op.zone] = driftKelvin * float64(edge) / minute
	case p.now == op.troubleFrom, p.now == op.troubleUntil:
		o.setAlarm(op.alarm, p.now == op.troubleFrom)
	}
	if p.now == op.troubleUntil {
		op.planTrouble(p.now)
	}
}

// noticeMessage plans in wall time, because a person waits for the answer.
func (op *operator) noticeMessage() {
	op.readAt = time.Now().Add(5*time.Second + time.Duration(op.chat.Int64N(int64(5*time.Second-tick))))
}

func (o *Oven) readDisplay(now time.Time) {
	op := o.operator
	if op.readAt.IsZero() || now.Before(op.readAt) {
		return
	}
	if op.readAt = (time.Time{}); o.display == "" {
		return
	}
	o.recognize()
	if op.chat.IntN(2) == 0 {
		o.say(answers[op.chat.IntN(len(answers))])
	}
}

package dbmatik

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"
)

// Times in this file are simulated.
const (
	readingTime     = 10 * time.Second
	betweenFailures = 12 * time.Minute // of running, on average
	lotsPerTurn     = 3                // then the other operator takes over
	trialProduct    = "Trial"
)

var breakdowns = []struct {
	id           int
	module, text string
}{
	{1101, "10101", "Tape tension too low"},
	{1201, "10201", "Glue valve clogged"},
	{1203, "10203", "Camera found no reference mark"},
	{1301, "10301", "Chip lost at pick-up"},
	{1302, "10301", "Vacuum too weak"},
	{1402, "10402", "Test needles make no contact"},
	{1501, "10501", "Filler pressure out of range"},
	{1601, "10601", "Exhaust flow too low"},
	{1802, "10802", "Punch did not return"},
}

// operator never undoes the host's Stop or Pause.
type operator struct {
	luck       *rand.Rand
	lots       int // started so far
	breakUntil time.Duration
	busy       bool // a lot was running at the last look
	repairing  *alarm
	repairedAt time.Duration
	trainee    *user
	trial      *node
}

func (o *operator) seconds(low, high int) time.Duration {
	return time.Duration(low+o.luck.IntN(high-low+1)) * time.Second
}

func (l *Line) operate() {
	o := l.operator
	for len(l.messages) > 0 && l.now >= l.messages[0].shown+readingTime {
		l.click(buttons[l.messages[0].Options][0])
	}
	l.breakAndRepair()
	switch {
	case l.tape.lot != nil:
		o.busy = true
	case o.busy:
		o.busy, o.breakUntil = false, l.now+o.seconds(45, 150)
		if o.lots > 0 && o.lots%lotsPerTurn == 0 && l.history == nil {
			l.handOver()
		}
	case l.now >= o.breakUntil && l.lineState() == ready && (l.history == nil || l.room() > 0):
		l.runNextLot()
	}
}

func (l *Line) breakAndRepair() {
	o := l.operator
	switch {
	case o.repairing != nil && l.now >= o.repairedAt:
		l.clearAlarm(*o.repairing)
		o.repairing = nil
	case o.repairing == nil && l.lineState() == running && o.luck.Float64() < float64(tick)/float64(betweenFailures):
		b := breakdowns[o.luck.IntN(len(breakdowns))]
		length := o.seconds(20, 90)
		if l.history != nil {
			length = l.repairInHistory(length)
		}
		if length > 0 {
			o.repairing, o.repairedAt = &alarm{b.id, l.moduleByID(b.module), b.text}, l.now+length
			l.setAlarm(*o.repairing)
		}
	}
}

// runNextLot makes up a lot only when the host has left none.
func (l *Line) runNextLot() {
	o := l.operator
	o.lots++
	if len(l.lots) == 0 {
		names := l.productNames()
		// The start time keeps the names apart from an earlier run's.
		name := fmt.Sprintf("L%s-%03d", l.started.Format("0102-150405"), o.lots)
		product, count := names[o.luck.IntN(len(names))], 60+o.luck.IntN(141)
		if l.history != nil {
			count = l.planInHistory(count)
		}
		l.addLot(newLot(name, product, count))
	}
	next := l.lots[0]
	if next.Product != l.selected {
		l.changeOver(next.Product)
	}
	l.raise("OperatorCommandExecuted", field("OperatorCommand", "Start"))
	l.startLot(next)
}

func (l *Line) handOver() {
	for _, u := range l.loggedIn() {
		l.setLoggedIn(u, false)
	}
	l.setLoggedIn(l.users[l.operator.lots/lotsPerTurn%2], true)
	l.tendTrainee()
	l.tendTrial()
}

// tendTrainee and tendTrial raise the events that no command can cause.
func (l *Line) tendTrainee() {
	switch o := l.operator; {
	case o.trainee == nil:
		o.trainee = &user{name: "trainee", deletable: true}
		l.users = append(l.users, o.trainee)
		l.raise("UserCreated", o.trainee.tag())
	case o.trainee.level == 0:
		o.trainee.level = 1
		l.raise("UserEdited", o.trainee.tag())
	default:
		l.users = slices.DeleteFunc(l.users, func(u *user) bool { return u == o.trainee })
		l.raise("UserDeleted", o.trainee.tag())
		o.trainee = nil
	}
}

// tendTrial leaves alone a product that the host has stored under that name.
func (l *Line) tendTrial() {
	switch o := l.operator; {
	case l.products[trialProduct] == nil:
		o.trial = sampleProduct(14.25, 10, 155)
		l.products[trialProduct] = o.trial
		l.raise("ProductCreated", productTag(trialProduct))
	case l.products[trialProduct] == o.trial && !l.inUse(trialProduct):
		delete(l.products, trialProduct)
		l.raise("ProductDeleted", productTag(trialProduct))
	}
}

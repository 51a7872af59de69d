package dbmatik

import (
	"errors"
	"net"
)

// link is the state of the two channels. A goroutine whose connection is no
// longer the one named here was dropped on purpose, and changes nothing.
type link struct {
	commands, events net.Conn

	watched  bool // the host's watchdog is on time
	answered bool // the host has acknowledged something on this event connection
	greeted  bool // a host has been here, so events are queued
	expected bool // both channels have worked since power-up, so a failed dial is a loss
	halted   bool
	halts    int
}

func (k *link) works() bool { return k.watched && k.answered }

func (k *link) dropCommands() {
	if k.commands != nil {
		_ = k.commands.Close()
	}
	k.commands, k.watched = nil, false
}

func (k *link) dropEvents() {
	if k.events != nil {
		_ = k.events.Close()
	}
	k.events, k.answered = nil, false
}

// Connected tells whether both channels work.
func (l *Line) Connected() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.link.works()
}

// Halts counts the times that production stopped for want of the host.
func (l *Line) Halts() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.link.halts
}

// Restart restarts the machine's software: both connections drop, and the
// events that wait are numbered from 0 again. Production waits for the host,
// which is not to blame, so no halt is counted.
func (l *Line) Restart() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.link.dropCommands()
	l.link.dropEvents()
	l.link.expected = false
	l.outbox.sequence = 0
}

func (l *Line) linkAlarm() alarm {
	return alarm{id: 9001, module: l.whole, text: "MES communication lost"}
}

func (l *Line) halt(reason error) {
	if l.ctx.Err() != nil {
		return
	}
	if errors.Is(reason, errMalformed) || errors.Is(reason, errLate) {
		l.fault(reason.Error())
	}
	if !l.link.greeted || l.link.halted {
		return
	}
	l.opts.Log.Warn("production halted", "reason", reason)
	l.link.halted = true
	l.link.halts++
	l.setAlarm(l.linkAlarm())
	l.reportStates()
}

func (l *Line) recoverLink() {
	if !l.link.works() {
		return
	}
	l.link.expected = true
	if l.link.halted {
		l.link.halted = false
		l.clearAlarm(l.linkAlarm())
		l.reportStates()
	}
	wake(l.tickable)
}

// greet tells the first host what no command can ask for, and who and what is at work.
func (l *Line) greet() {
	if l.link.greeted {
		return
	}
	l.link.greeted = true
	for _, s := range l.supplies() {
		l.announceSupply(s)
	}
	l.raise("ProductSelected", productTag(l.selected))
	for _, u := range l.loggedIn() {
		l.raise("UserLoggedIn", u.tag())
	}
	for _, a := range l.alarms {
		l.raise("AlarmSet", tag("Alarm", a.fields()))
	}
}

package oven

import (
	"errors"

	"github.com/arloliu/go-secs/v2/secs2"
)

// ErrOffline is the panel's answer to what only an on-line oven can do.
var ErrOffline = errors.New("the oven is off-line")

// controlState is GemControlState.
type controlState uint8

const (
	equipmentOffline controlState = iota + 1
	attemptOnline
	hostOffline
	onlineLocal
	onlineRemote
)

func (s controlState) online() bool { return s >= onlineLocal }

// asPrevious is the value of GemPreviousControlState, which has a numbering of
// its own: 1 off-line, 2 local, 3 remote.
func (s controlState) asPrevious() uint8 { return uint8(max(s, hostOffline) - 2) }

// enter changes the control state and reports it.
func (o *Oven) enter(state controlState) *transaction {
	if state == o.control {
		return nil
	}
	o.previousControl, o.control = o.control, state
	switch {
	case state == onlineLocal:
		return o.signal(ceLocal)
	case state == onlineRemote:
		return o.signal(ceRemote)
	case o.previousControl.online():
		return o.signal(ceOffline)
	}
	return nil
}

// attemptOnline sends S1F1. Once that has finished, event holds the report of the outcome.
func (o *Oven) attemptOnline() *attempt {
	o.enter(attemptOnline)
	a := &attempt{question: failed(ErrNoHost)}
	conclude := func(_ secs2.Item, err error) {
		next := ecOnlineSubstate
		if err != nil {
			next = ecOnlineFailed
		}
		a.event = o.enter(controlState(o.constants[next]))
	}
	if o.communicating() {
		a.question = o.send(kind{1, 1}, true, secs2.NewEmptyItem())
	}
	if a.question.then = conclude; a.question.finished() {
		conclude(nil, a.question.err)
	}
	return a
}

type attempt struct{ question, event *transaction }

func (o *Oven) areYouThere(r *reader, body secs2.Item) secs2.Item {
	r.headerOnly(body)
	return identity()
}

func (o *Oven) hostEstablishes(r *reader, body secs2.Item) secs2.Item {
	if r.hostIdentity(body); r.err != nil {
		return nil
	}
	o.beginCommunicating()
	return secs2.L(ack(0), identity())
}

func (o *Oven) hostRequestsOffline(r *reader, body secs2.Item) secs2.Item {
	if r.headerOnly(body); r.err != nil {
		return nil
	}
	o.enter(hostOffline)
	return ack(0)
}

func (o *Oven) hostRequestsOnline(r *reader, body secs2.Item) secs2.Item {
	const notAllowed, alreadyOnline = 1, 2 // ONLACK
	switch r.headerOnly(body); {
	case r.err != nil:
		return nil
	case o.control.online():
		return ack(alreadyOnline)
	case o.control != hostOffline:
		return ack(notAllowed)
	}
	o.enter(controlState(o.constants[ecOnlineSubstate]))
	return ack(0)
}

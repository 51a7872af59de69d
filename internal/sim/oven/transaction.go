package oven

import (
	"fmt"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/secs2"
)

// kind is a message's stream and function.
type kind struct{ stream, function byte }

func kindOf(msg *hsms.DataMessage) kind { return kind{msg.Stream(), msg.Function()} }

func (k kind) String() string { return fmt.Sprintf("S%dF%d", k.stream, k.function) }

// transaction is a message of the oven's and what became of it.
type transaction struct {
	msg   *hsms.DataMessage
	timer *time.Timer             // T3
	then  func(secs2.Item, error) // runs under the lock, before the host's next message
	done  chan struct{}
	reply secs2.Item
	err   error
}

func failed(err error) *transaction {
	t := &transaction{done: make(chan struct{})}
	t.finish(nil, err)
	return t
}

func (t *transaction) finished() bool {
	select {
	case <-t.done:
		return true
	default:
		return false
	}
}

func (t *transaction) finish(reply secs2.Item, err error) {
	if t.finished() {
		return
	}
	t.reply, t.err = reply, err
	close(t.done)
	if t.timer != nil {
		t.timer.Stop()
	}
	if t.then != nil {
		t.then(reply, err)
	}
}

// wait is called without the lock. A nil transaction stands for nothing to send.
func (t *transaction) wait() (secs2.Item, error) {
	if t == nil {
		return nil, nil
	}
	<-t.done
	return t.reply, t.err
}

// send queues a primary message.
func (o *Oven) send(k kind, wantReply bool, body secs2.Item) *transaction {
	o.systemBytes++
	id, c := o.systemBytes, o.host
	t := o.enqueue(k, wantReply, id, body)
	if !wantReply || t.finished() {
		return t
	}
	c.open[id] = t
	t.timer = time.AfterFunc(o.opts.ReplyTimeout, func() {
		defer o.lock()()
		if t.finished() {
			return
		}
		delete(c.open, id)
		o.fault("no reply to %v", k)
		o.complain(transactionTimeout, t.msg)
		t.finish(nil, fmt.Errorf("the host did not reply to %v", k))
	})
	return t
}

// request is send for the messages that need an on-line oven.
func (o *Oven) request(k kind, wantReply bool, body secs2.Item) *transaction {
	switch {
	case !o.communicating():
		return failed(ErrNoHost)
	case !o.control.online():
		return failed(ErrOffline)
	}
	return o.send(k, wantReply, body)
}

func (o *Oven) enqueue(k kind, wantReply bool, id uint32, body secs2.Item) *transaction {
	c := o.host
	if c == nil {
		return failed(ErrNoHost)
	}
	if len(c.queue) >= maxQueued {
		o.fault("the host has stopped reading")
		o.hangUp(c)
		return failed(ErrNoHost)
	}
	msg, err := hsms.NewDataMessage(k.stream, k.function, wantReply, o.opts.DeviceID, hsms.ToSystemBytes(id), body)
	if err != nil {
		o.opts.Log.Error("cannot build a message", "message", k, "error", err)
		return failed(err)
	}
	t := &transaction{msg: msg, done: make(chan struct{})}
	c.queue = append(c.queue, t)
	select {
	case c.queued <- struct{}{}:
	default:
	}
	return t
}

// Functions of stream 9.
const (
	unknownDevice      = 1
	unknownStream      = 3
	unknownFunction    = 5
	illegalData        = 7
	transactionTimeout = 9
	dataTooLong        = 11
)

func (o *Oven) complain(function byte, about *hsms.DataMessage) {
	header := about.HeaderBytes()
	o.send(kind{9, function}, false, secs2.B(header[:]))
}

// receiveReply closes the transaction that msg answers.
func (o *Oven) receiveReply(msg *hsms.DataMessage) {
	got := kindOf(msg)
	t := o.host.open[msg.ID()]
	if t == nil {
		o.fault("%v answers no message that waits for a reply", got)
		return
	}
	delete(o.host.open, msg.ID())
	asked := kindOf(t.msg)
	if got == (kind{asked.stream, 0}) { // the manual lets the host abort anything
		t.finish(nil, fmt.Errorf("the host aborted %v", asked))
		return
	}
	var r reader
	body := r.body(msg)
	if got != (kind{asked.stream, asked.function + 1}) || msg.WaitBit() {
		r.fail("is no reply to %v", asked)
	} else if r.reply(got, body); r.err != nil {
		o.complain(illegalData, msg)
	}
	if r.err != nil {
		o.fault("%v %v", got, r.err)
		t.finish(nil, fmt.Errorf("the host's %v %w", got, r.err))
		return
	}
	t.finish(body, nil)
}

// reply checks the layout of a host's reply.
func (r *reader) reply(k kind, body secs2.Item) {
	switch k {
	case kind{1, 2}:
		r.hostIdentity(body)
	case kind{1, 14}:
		fields := r.fields(body, 2)
		r.code(fields[0])
		r.hostIdentity(fields[1])
	case kind{7, 26}:
		if len(r.list(body)) > 0 {
			r.program(body)
		}
	default:
		r.code(body)
	}
}

// hostIdentity is an empty list: only equipment has a model and a revision.
func (r *reader) hostIdentity(item secs2.Item) { r.fields(item, 0) }

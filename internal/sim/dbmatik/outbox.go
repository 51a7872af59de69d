package dbmatik

import (
	"fmt"
	"strconv"
	"strings"
)

type event struct {
	id      string
	replyTo string // the command's SeqID; empty when unasked
	content markup // holds the time stamp, so a repeat has the same bytes
}

type outbox struct {
	waiting  []event
	sequence uint64 // EvtSeqID of the first that waits
	held     int    // CmdAcks being written, which their responses must not overtake
	loseAck  bool
}

type numberedEvent struct {
	event
	sequence string
}

func (o *outbox) first() (numberedEvent, bool) {
	if len(o.waiting) == 0 || o.held > 0 {
		return numberedEvent{}, false
	}
	return numberedEvent{o.waiting[0], strconv.FormatUint(o.sequence, 10)}, true
}

func (e numberedEvent) document(equipment string) markup {
	head := attribute("ID", e.id) + attribute("EquipID", equipment) + attribute("EvtSeqID", e.sequence)
	if e.replyTo != "" {
		head += attribute("SeqID", e.replyTo)
	}
	return element("Evt", head, e.content)
}

// acknowledgedBy trims the IDs because one of them starts with a space.
func (e numberedEvent) acknowledgedBy(doc *node) bool {
	return doc.name() == "EvtAck" && doc.attr("EvtSeqID") == e.sequence &&
		strings.TrimSpace(doc.attr("ID")) == strings.TrimSpace(e.id)
}

func (l *Line) raise(id string, body markup) {
	if l.history != nil {
		l.history.raise(id, body)
		return
	}
	l.enqueue(event{id: id, content: body + field("TimeStamp", stamp())})
}

func (l *Line) respond(id, seqID string, body markup, c code) {
	l.enqueue(event{id: id, replyTo: seqID, content: body + c.outcome()})
}

func (l *Line) enqueue(e event) {
	if l.link.greeted {
		l.outbox.waiting = append(l.outbox.waiting, e)
		wake(l.sendable)
	}
}

func (l *Line) settleEvent(ack *node) {
	o := &l.outbox
	if o.loseAck {
		o.loseAck = false
		l.link.dropEvents()
		return
	}
	if ack.text("Result") != "true" {
		l.fault(fmt.Sprintf("%s was refused with Result %q and Error %q", o.waiting[0].id, ack.text("Result"), ack.text("Error")))
	}
	o.waiting = o.waiting[1:]
	o.sequence++
	wake(l.sendable)
}

// Drained tells whether the host has acknowledged every event.
func (l *Line) Drained() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.outbox.waiting) == 0
}

// LoseNextAck ignores the next EvtAck and drops the event connection, so that
// the host gets that event twice. It counts no halt.
func (l *Line) LoseNextAck() {
	l.locked(func() { l.outbox.loseAck = true })
}

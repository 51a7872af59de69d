package link

import (
	"time"

	"linewatch/internal/plant"
)

// maxUnanswered is how many messages may wait for the disk before reading pauses.
const maxUnanswered = 256

// Replier answers messages in order as they are committed, on a goroutine of
// its own, so that the reader is free to answer keep-alives.
type Replier struct {
	// Within, if set before the first message, shortens the wait for the disk.
	Within time.Duration

	port  *Port
	queue chan func()
	done  chan struct{}
}

// NewReplier starts a replier. Close it before the connection.
func (p *Port) NewReplier() *Replier {
	r := &Replier{port: p, queue: make(chan func(), maxUnanswered), done: make(chan struct{})}
	go func() {
		defer close(r.done)
		for reply := range r.queue {
			reply()
		}
	}()
	return r
}

// After stores a report, and then calls reply with what Receipt.Stored returned.
func (r *Replier) After(report plant.Report, reply func(stored bool)) {
	receipt := r.port.Record(report)
	if limit := time.Now().Add(r.Within); r.Within > 0 && limit.Before(receipt.deadline) {
		receipt.deadline = limit
	}
	r.queue <- func() { reply(receipt.Stored()) }
}

// Close waits until every message has had its reply.
func (r *Replier) Close() {
	close(r.queue)
	<-r.done
}

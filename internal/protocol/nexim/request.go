package nexim

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"linewatch/internal/plant"
)

const (
	maxSeqID = 999_999
	// maxOpen is how many requests are remembered for an answer, even a late one.
	maxOpen = 1000
)

var errNotWritten = errors.New("the connection had failed")

// requests are our messages that have no answer yet, by SeqID.
type requests struct {
	mu      sync.Mutex
	lastSeq int
	open    map[int]request
}

type request struct {
	ack     string
	order   *plant.Order // nil during the start
	outcome chan plant.Outcome
}

func (r *requests) add(req request) (seq int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.open == nil {
		r.open = map[int]request{}
	}
	r.lastSeq = r.lastSeq%maxSeqID + 1
	r.open[r.lastSeq] = req
	delete(r.open, (r.lastSeq-maxOpen-1+maxSeqID)%maxSeqID+1)
	return r.lastSeq
}

func (r *requests) take(ack record) (request, bool) {
	seq, _ := strconv.Atoi(strings.TrimSpace(ack.get("SeqID")))
	r.mu.Lock()
	defer r.mu.Unlock()
	req, ok := r.open[seq]
	if !ok || req.ack != ack.name {
		return request{}, false
	}
	delete(r.open, seq)
	return req, true
}

// Send implements link.Sender.
func (s *session) Send(ctx context.Context, order plant.Order) plant.Outcome {
	message, err := s.request(order.Machine, order.Command, time.Now())
	if err != nil {
		return plant.Outcome{Status: plant.NotSent, Detail: err.Error()}
	}
	return s.ask(ctx, message, &order)
}

func (s *session) ask(ctx context.Context, message record, order *plant.Order) plant.Outcome {
	req := request{message.name + "_ACK", order, make(chan plant.Outcome, 1)}
	if s.stopping.Load() || ctx.Err() != nil {
		return plant.Outcome{Status: plant.NotSent, Detail: "The link was closing."}
	}
	message.set("SeqID", strconv.Itoa(s.requests.add(req)))
	if err := s.write(message); errors.Is(err, errNotWritten) {
		return plant.Outcome{Status: plant.NotSent, Detail: "The link had dropped."}
	}
	why := fmt.Sprintf("No answer within %s.", s.replyTimeout)
	select {
	case outcome := <-req.outcome:
		return outcome
	case <-time.After(s.replyTimeout):
	case <-s.done:
		why = "The link dropped before an answer came."
	case <-ctx.Done():
		why = "Linewatch stopped before an answer came."
	}
	select {
	case outcome := <-req.outcome:
		return outcome
	default:
		return plant.Outcome{Status: plant.Unanswered, Detail: why + " Check at the machine."}
	}
}

// settle stores an answer with its effects, and only then tells whoever asked.
// An answer that nobody asked for has no effects.
func (s *session) settle(ack record, report plant.Report) {
	req, asked := s.requests.take(ack)
	outcome := plant.Outcome{}
	switch {
	case asked && req.order != nil:
		outcome = answered(s.Site, *req.order, ack, &report)
	case asked:
		outcome = judge(ack)
	}
	s.port.Note(report)
	if asked {
		req.outcome <- outcome
	}
}

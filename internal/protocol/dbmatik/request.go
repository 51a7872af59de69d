package dbmatik

import (
	"cmp"
	"fmt"
	"slices"

	"linewatch/internal/plant"
)

// maxOpen is how many requests are remembered for a late response.
const maxOpen = 256

// request is one command on its way.
type request struct {
	command name
	body    []markup
	order   int64 // 0 for our own
	// effects is what a success means besides what its response says. It may be nil.
	effects func(response *node) []plant.Event
	// shown is what the acknowledgement of a terminal message means, whose response may take hours.
	shown *plant.MessageShown

	commandSeq, seq string
	answered        chan answer
	abandoned       bool // guarded by driver.mu
}

type answer struct {
	response *node
	err      error
}

// refusal is the machine saying no.
type refusal struct{ words string }

func (r refusal) Error() string { return r.words }

// refusalIn reads the result of an acknowledgement or a response, wherever it stands.
func refusalIn(command name, n *node) error {
	code, failed := "", false
	for _, part := range append([]*node{n}, n.children...) {
		if own := part.get(errorCode); own != "" && own != "0" {
			code, failed = cmp.Or(code, own), true
		}
		if part.get(status) == "2" {
			return refusal{"it could not write the product (status 2)"}
		}
		failed = failed || part.denies(result)
	}
	if failed || slices.ContainsFunc(n.having(subResult), func(m *node) bool { return m.denies(subResult) }) {
		return refusal{spellError(command, code)}
	}
	return nil
}

func (d *driver) register(r *request) {
	d.mu.Lock()
	defer d.mu.Unlock()
	r.commandSeq, r.seq, r.answered = fmt.Sprint(d.commandSeq.Add(1)-1), fmt.Sprint(d.seq.Add(1)), make(chan answer, 1)
	if r.shown != nil {
		r.shown.Order, r.shown.Ticket, r.abandoned = r.order, r.seq, true
	}
	if i := slices.IndexFunc(d.open, func(o *request) bool { return o.abandoned }); i >= 0 && len(d.open) >= maxOpen {
		d.open = slices.Delete(d.open, i, i+1)
	}
	d.open = append(d.open, r)
}

// abandon is false for a request whose response has come. Only an order's late response is of use.
func (d *driver) abandon(r *request) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	i := slices.Index(d.open, r)
	if r.abandoned = i >= 0; r.abandoned && r.order == 0 {
		d.open = slices.Delete(d.open, i, i+1)
	}
	return i >= 0
}

func (r *request) acknowledgedBy(ack *node) bool {
	if number, ok := ack.find(cmdSeqID); ok {
		return number == r.commandSeq
	}
	return r.command.is(ack.get(id))
}

// acknowledged returns what an acknowledgement means, however late it is.
func (d *driver) acknowledged(ack *node) []plant.Event {
	d.mu.Lock()
	defer d.mu.Unlock()
	for i, r := range slices.Backward(d.open) {
		if !r.acknowledgedBy(ack) {
			continue
		}
		switch err := refusalIn(r.command, ack); {
		case err != nil && r.abandoned:
			d.open = slices.Delete(d.open, i, i+1)
			return []plant.Event{plant.CommandAnswered{Order: r.order, Outcome: judge(r.command, nil, err)}}
		case err == nil && r.shown != nil:
			return []plant.Event{*r.shown, plant.CommandAnswered{Order: r.order, Outcome: judge(r.command, nil, nil)}}
		}
		break
	}
	return nil
}

// respond ties a response to its request by SeqID, and adds what the two mean together.
// Call settle once the events are stored.
func (d *driver) respond(command name, response *node, events []plant.Event, unreadable error) (_ []plant.Event, settle func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	i := slices.IndexFunc(d.open, func(r *request) bool { return r.seq == response.get(seqID) && r.command == command })
	err := refusalIn(command, response)
	if err != nil && command == setMessage {
		events = []plant.Event{plant.MessageRefused{Origin: d.whole(), Ticket: response.get(seqID), Detail: judge(command, nil, err).Detail}}
	}
	if i < 0 {
		return events, func() {}
	}
	r := d.open[i]
	d.open = slices.Delete(d.open, i, i+1)
	switch {
	case r.shown != nil: // the response may have overtaken the acknowledgement
		return append([]plant.Event{*r.shown}, events...), func() {}
	case err == nil && unreadable != nil:
		err = fmt.Errorf("the response cannot be read: %w", unreadable)
	case err == nil && r.effects != nil:
		events = append(events, r.effects(response)...)
	}
	if r.abandoned {
		outcome := judge(command, response, err)
		outcome.Detail += " The response came late."
		events = append(events, plant.CommandAnswered{Order: r.order, Outcome: outcome})
	}
	return events, func() { r.answered <- answer{response, err} }
}

// reading are the commands that are of no use without their response's content. For the others a bare result will do.
var reading = []name{getControlState, getModuleStates, getLot, getLots, downloadProduct, setMessage}

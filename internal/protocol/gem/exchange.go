package gem

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/plant"
)

const (
	// inboxSize messages can wait while the reader waits for the store.
	inboxSize = 32
	// maxOpen is for how many further requests one that got no answer is remembered for a late one.
	maxOpen = 256
	// firstSystem keeps our system bytes clear of those in the library's own control messages.
	firstSystem = 0x7000_0000
)

var (
	errNotSent = errors.New("the link had dropped")
	errNoReply = errors.New("no answer came in time")
	errDropped = errors.New("the link dropped before an answer came")
	errAborted = errors.New("the machine aborted the request, as it does while it is off-line")
)

// refusal is a stream 9 error about one of our requests.
type refusal struct{ kind }

func (r refusal) Error() string { return r.String() + " " + r.title() }

// exchange is one connection and its open requests. It matches replies itself:
// that way every message, reply or not, is handled in the order of the wire,
// and an alarm list cannot overtake the alarm that follows it.
type exchange struct {
	*driver
	conn  hsms.Connection
	guard *frameGuard
	inbox chan *hsms.DataMessage
	log   func(plant.Report)

	life context.Context // ends with the connection; its cause says why
	end  context.CancelCauseFunc
	// writing ends a moment after life, so that what is stored by then is still acknowledged.
	writing context.Context

	mu     sync.Mutex
	system uint32
	open   map[uint32]*request
}

// meaning turns a reply into events. It runs on the goroutine that reads.
type meaning func(reply message) ([]plant.Event, error)

type request struct {
	kind
	body    secs2.Item           // nil for none
	meaning meaning              // may be nil
	aborted func() []plant.Event // what function 0 means; may be nil
	late    meaning              // for a reply after the wait has ended, besides meaning; may be nil

	result    chan result
	abandoned bool // guarded by exchange.mu
}

type result struct {
	reply message
	err   error
}

// connect returns once the connection is selected. Close it afterwards.
func (d *driver) connect(ctx context.Context, log func(plant.Report)) (*exchange, error) {
	line, err := d.reach(ctx)
	if err != nil {
		return nil, err
	}
	x := &exchange{driver: d, guard: &frameGuard{Conn: line}, inbox: make(chan *hsms.DataMessage, inboxSize), log: log, open: map[uint32]*request{}}
	if !d.secs1 {
		line = x.guard
	}
	if x.conn, err = d.speak(line); err != nil {
		return nil, errors.Join(err, line.Close())
	}
	x.life, x.end = context.WithCancelCause(ctx)
	writing, stopWriting := context.WithCancel(context.WithoutCancel(ctx))
	x.writing = writing
	context.AfterFunc(x.life, func() { time.AfterFunc(time.Second, stopWriting) })
	selected := make(chan struct{})
	markSelected := sync.OnceFunc(func() { close(selected) })
	x.conn.AddDataMessageChan(x.inbox)
	x.conn.SubscribeLifecycle(func(e hsms.LifecycleEvent) {
		if e.Current == hsms.SelectedState {
			markSelected()
		} else if e.Current == hsms.NotConnectedState || e.Previous == hsms.SelectedState {
			x.end(d.ended(e))
		}
	})
	if err := x.conn.Open(ctx, hsms.OpenBackground); err != nil {
		x.end(err)
	}
	select {
	case <-selected:
		return x, nil
	case <-x.life.Done():
		return nil, x.close()
	}
}

// close returns why the connection ended.
func (x *exchange) close() error {
	x.end(nil)
	_ = x.conn.Close()
	_ = x.guard.Close() // in case the library never took the line
	if refused := x.guard.refused.Load(); refused != nil {
		x.log(plant.Report{Message: plant.Message{Direction: plant.In, Raw: refused.length[:], Text: fmt.Sprintf("% X", refused.length), Problem: refused.Error()}})
		return refused
	}
	return context.Cause(x.life)
}

// read hands each message to handle until the connection ends, and then those that had arrived.
func (x *exchange) read(handle func(message)) {
	for {
		select {
		case m := <-x.inbox:
			handle(readMessage(m.ToBytes()[4:]))
		case <-x.life.Done():
			for range len(x.inbox) {
				handle(readMessage((<-x.inbox).ToBytes()[4:]))
			}
			return
		}
	}
}

func (x *exchange) write(k kind, wait bool, device uint16, system uint32, body secs2.Item) error {
	if body == nil {
		body = secs2.NewEmptyItem()
	}
	m, err := hsms.NewDataMessage(k.stream, k.function, wait, device, hsms.ToSystemBytes(system), body)
	if err != nil {
		return errors.Join(errNotSent, err)
	} else if x.conn.State() != hsms.SelectedState {
		return errNotSent
	}
	x.log(readMessage(m.ToBytes()[4:]).report(plant.Out, x.Charset))
	ctx, cancel := context.WithTimeout(x.writing, x.t3)
	defer cancel()
	if err := x.conn.ForwardDataMessage(ctx, m); err != nil {
		if ctx.Err() != nil {
			x.end(fmt.Errorf("the machine has not taken a message within %s", x.t3))
		}
		return errDropped
	}
	return nil
}

// answer replies to a primary, if it wants a reply. Function 0 aborts it.
func (x *exchange) answer(to message, function byte, body secs2.Item) {
	if to.wait {
		_ = x.write(kind{to.stream, function}, false, binary.BigEndian.Uint16(to.raw), to.system, body) // a failed write ends the connection
	}
}

// ask sends a request once, and waits for its reply for T3.
func (x *exchange) ask(ctx context.Context, r request) (message, error) {
	if x.life.Err() != nil {
		return message{}, errNotSent
	}
	r.result = make(chan result, 1)
	x.mu.Lock()
	x.system++
	system := firstSystem + x.system%(1<<28)
	x.open[system] = &r
	maps.DeleteFunc(x.open, func(old uint32, r *request) bool { return r.abandoned && system-old >= maxOpen })
	x.mu.Unlock()
	why := x.write(r.kind, true, x.deviceID, system, r.body)
	if why == nil {
		why = errDropped
		select {
		case got := <-r.result:
			return got.reply, got.err
		case <-time.After(x.t3):
			why = errNoReply
		case <-ctx.Done():
		case <-x.life.Done():
		}
	}
	x.mu.Lock()
	_, open := x.open[system]
	if open {
		r.abandoned = true
	}
	x.mu.Unlock()
	if open {
		return message{}, why
	}
	got := <-r.result // the reader has taken it this moment
	return got.reply, got.err
}

// settle handles a reply or a stream 9 error. It logs it with its effects, and only then tells whoever asked.
func (x *exchange) settle(m message) {
	system, report := m.system, m.report(plant.In, x.Charset)
	if header := faultedHeader(m); m.stream == 9 {
		if system = 0; len(header) == headerSize && m.function != 9 { // S9F9 is about a message of the machine's
			system = binary.BigEndian.Uint32(header[6:])
		}
	}
	x.mu.Lock()
	r := x.open[system]
	delete(x.open, system)
	x.mu.Unlock()
	if r == nil {
		x.log(report)
		return
	}
	got := result{reply: m}
	defer func() { r.result <- got }()
	switch {
	case m.stream == 9:
		got.err = refusal{m.kind}
	case m.function == 0:
		if got.err = errAborted; r.aborted != nil {
			report.Events = r.aborted()
		}
	case m.kind != r.reply():
		got.err = fmt.Errorf("%s was answered with %s", r.kind, m.kind)
		report.Problem = got.err.Error()
	case m.problem != nil:
		got.err = fmt.Errorf("the answer cannot be read: %w", m.problem)
	default:
		if report.Events, got.err = r.interpret(m); got.err != nil {
			report.Problem, got.err = got.err.Error(), fmt.Errorf("the answer cannot be read: %w", got.err)
		}
	}
	x.log(report)
}

func (r *request) interpret(reply message) (events []plant.Event, err error) {
	if r.meaning != nil {
		events, err = r.meaning(reply)
	}
	if err == nil && r.abandoned && r.late != nil {
		late, _ := r.late(reply)
		events = append(events, late...)
	}
	return events, err
}

// askOK is ask for a reply with an acknowledge code. Any but 0 is an error in words.
func (x *exchange) askOK(ctx context.Context, k kind, body secs2.Item) error {
	reply, err := x.ask(ctx, request{kind: k, body: body})
	if v, ok := x.profile.verdictOf(reply); err == nil && (!ok || v.code != 0) {
		return denial{v}
	}
	return err
}

// denial is an acknowledge code other than 0.
type denial struct{ verdict }

func (d denial) Error() string { return d.String() }

package nexim

import (
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// These three are wall time.
const (
	// roundOfStarts lets a host that starts its machines one by one finish doing so.
	roundOfStarts = 100 * time.Millisecond
	// maxLag is the most that the line catches up after a slow host held it back.
	maxLag = time.Second
	// lastWord is how long a reply is still awaited when Run is told to end, so
	// that the ledger does not miss an event that the host has stored.
	lastWord = time.Second
)

// Line is a simulated SMT line. It ties the model to the wall clock and a Server.
type Line struct {
	options Options
	ran     atomic.Bool
	wake    chan struct{} // a command or Resume may have brought the next step forward

	// busy is held from a step until the last verdict on its events. Take it before mu.
	busy sync.Mutex

	mu     sync.Mutex
	paused bool
	model  *model
	epoch  time.Time // the wall time of the model's zero; unset until the line starts
}

// NewLine builds a line that stands still until Run.
func NewLine(o Options) (*Line, error) {
	o = o.withDefaults()
	if err := o.check(); err != nil {
		return nil, err
	}
	wall := func() time.Time { return time.Now().In(o.Zone) }
	return &Line{options: o, model: newModel(o, wall), wake: make(chan struct{}, 1)}, nil
}

// Ledger returns the line's counts so far. It may be called during Run.
func (l *Line) Ledger() Ledger {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.model.ledger()
}

// Run starts the line when the first host has sent STARTEV, and keeps it going
// with or without a host. It returns nil when ctx ends and net.ErrClosed if s is
// closed before that. A line runs once, and a server carries one line at a time.
func (l *Line) Run(ctx context.Context, s *Server) error {
	if l.ran.Swap(true) {
		return errors.New("the line has run already")
	}
	if !s.attach(l) {
		return errors.New("the server carries another line")
	}
	defer s.detach()
	err := l.run(ctx, s)
	select {
	case <-ctx.Done():
		return nil
	default:
		return err
	}
}

func (l *Line) run(ctx context.Context, s *Server) error {
	if err := s.WaitHost(ctx); err != nil {
		return err
	}
	replies, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(lastWord, giveUp) })()

	l.start()
	for {
		wait, err := l.turn(ctx, replies, s)
		if err != nil {
			return err
		}
		select {
		case <-time.After(wait):
		case <-l.wake:
		case <-s.closed:
			return net.ErrClosed
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (l *Line) start() {
	l.busy.Lock()
	defer l.busy.Unlock()
	l.mu.Lock()
	reels := l.model.reelsOnFeeders()
	l.mu.Unlock()
	l.tellStores(reels)
	l.mu.Lock()
	l.epoch = time.Now().Add(roundOfStarts)
	l.mu.Unlock()
}

// turn sees one step through, if one is due, and says how long to wait for the next.
func (l *Line) turn(ctx, replies context.Context, s *Server) (time.Duration, error) {
	l.busy.Lock()
	defer l.busy.Unlock()
	events, fetched, wait := l.step()
	l.tellStores(fetched)
	for _, e := range events {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		v := l.deliver(replies, s, e)
		l.mu.Lock()
		l.model.resolve(e, v)
		l.mu.Unlock()
	}
	return wait, nil
}

// step takes the model's next step if it is due, or else says how long until then.
func (l *Line) step() (events []event, fetched []Reel, wait time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.paused {
		return nil, nil, untilWoken
	}
	wait = time.Until(l.epoch.Add(scale(l.model.next(), 1/l.options.Speed)))
	if wait > 0 {
		return nil, nil, wait
	}
	if -wait > maxLag {
		l.epoch = l.epoch.Add(-wait - maxLag)
	}
	events = l.model.step()
	fetched, l.model.fetched = l.model.fetched, nil
	return events, fetched, 0
}

// deliver sends an event if a host wants it. Nothing is kept for a host that is away.
func (l *Line) deliver(ctx context.Context, s *Server, e event) verdict {
	host := s.current()
	if host == nil || !host.open() {
		return verdict{}
	}
	form, ack := host.form(e.machine.Name, e.name)
	if form == "" {
		return verdict{}
	}
	stamp := l.model.wall().Format(timeLayout)
	text := tabs(form, s.nextSeq(), stamp, l.options.Line, e.machine.Name, e.body(form))
	if !ack {
		_ = host.write(frame(text)) // a failure hangs up, and the line carries on
		return verdict{}
	}
	r, err := host.ask(ctx, text)
	switch {
	case errors.Is(err, ErrNoHost):
		return verdict{}
	case err != nil || r.malformed:
		return verdict{answer: answer{refused: true}, malformed: r.malformed}
	case r.refused:
		return verdict{answer: r.answer}
	}
	return verdict{answer: r.answer, acknowledged: form}
}

// command runs do on the model at the present simulated time.
func (l *Line) command(do func(*model) bool) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.catchUp()
	l.nudge()
	return do(l.model)
}

// catchUp moves the model's clock to the present, but past no step. It needs mu.
func (l *Line) catchUp() {
	if !l.epoch.IsZero() && !l.paused {
		l.model.now = max(l.model.now, min(l.model.next(), scale(time.Since(l.epoch), l.options.Speed)))
	}
}

func (l *Line) nudge() {
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

func (l *Line) changeSlots(cmd slotStatus) bool {
	return l.command(func(m *model) bool { return m.changeSlots(cmd) })
}

func (l *Line) refill(cmd partsRefill) bool {
	return l.command(func(m *model) bool { return m.refill(cmd) })
}

// Machines and jobs never change, so the last two need no lock.

func (l *Line) hasMachine(name string) bool { return l.model.machineNamed(name) != nil }

func (l *Line) feederList(q feederQuery) (result string, rows []string) {
	return l.model.feederList(q)
}

package gem

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// session is the host's side of one connection. One goroutine reads;
// another, the conductor, does all that needs asking.
type session struct {
	*exchange
	port    *link.Port
	replier *link.Replier

	// establishing ends, by communicating, when either side's S1F13 has been accepted.
	establishing  context.Context
	communicating context.CancelFunc

	offline  atomic.Bool
	traced   atomic.Int64 // when the last trace sample came, in Unix nanoseconds
	identity atomic.Pointer[identity]
	ready    atomic.Bool // it has been set up once
	prompt   chan func() // replies that wait for no commit

	choresMu sync.Mutex
	chores   []chore
	wake     chan struct{}
}

// identity is the tool's MDLN and SOFTREV as bytes, which S7F23 gives back.
type identity struct{ model, revision string }

// chore is something for the conductor to ask the tool. The reader never waits for a reply itself.
type chore struct {
	what   string
	recipe string // with readRecipes: only this one
}

func (d *driver) Run(ctx context.Context, port *link.Port) (err error) {
	if d.listen != "" {
		port.Waiting("waiting for the machine to dial " + d.listen)
	}
	x, err := d.connect(ctx, port.Note)
	if err != nil {
		return err
	}
	s := &session{exchange: x, port: port, replier: port.NewReplier(), prompt: make(chan func(), inboxSize), wake: make(chan struct{}, 1)}
	s.establishing, s.communicating = context.WithCancel(x.life)
	s.identity.Store(&identity{})
	var conducting sync.WaitGroup
	defer func() {
		x.end(nil)
		s.replier.Close()
		err = x.close()
		conducting.Wait()
	}()
	conducting.Go(func() { s.conduct(x.life) })
	conducting.Go(func() {
		for reply := range s.prompt {
			reply()
		}
	})
	defer close(s.prompt)
	x.read(s.handle)
	return nil
}

// later queues a chore, unless it waits already.
func (s *session) later(c chore) {
	s.choresMu.Lock()
	defer s.choresMu.Unlock()
	if len(s.chores) > maxRecipesRead {
		c.recipe = "" // all at once, which bounds the queue
	}
	if !slices.Contains(s.chores, c) {
		s.chores = append(s.chores, c)
	}
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *session) takeChores() (chores []chore) {
	s.choresMu.Lock()
	defer s.choresMu.Unlock()
	chores, s.chores = s.chores, nil
	return chores
}

// atOnce replies without waiting for the disk. The reader must not write: on
// SECS-I a write waits for the line, and the line waits for the reader.
func (s *session) atOnce(report plant.Report, reply func()) {
	s.port.Note(report)
	select {
	case s.prompt <- reply:
	default: // the tool asks faster than it listens
	}
}

func (s *session) handle(m message) {
	if !m.primary() || m.stream == 9 {
		s.settle(m)
		return
	}
	report := m.report(plant.In, s.Charset)
	handler := primaries[m.kind]
	if handler == nil || m.problem != nil {
		s.replier.After(report, func(bool) { s.answer(m, 0, nil) })
		return
	}
	handler(s, m, report)
}

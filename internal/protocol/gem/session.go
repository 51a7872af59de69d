package gem

import (
	"context"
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
	chores   chan chore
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
	s := &session{exchange: x, port: port, replier: port.NewReplier(), chores: make(chan chore, 256)}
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
	x.read(s.handle)
	return nil
}

// later queues a chore. The queue fills only while the tool does not answer, and then the connection ends.
func (s *session) later(c chore) {
	select {
	case s.chores <- c:
	default:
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

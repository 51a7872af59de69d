package nexim

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"sync"
	"time"
)

var (
	// ErrNoHost means that no host is connected, or that it left before replying.
	ErrNoHost = errors.New("no host is connected")
	// ErrNoReply means that the host let the manual's 30 seconds pass.
	ErrNoReply = errors.New("the host did not reply in time")
)

const (
	remembered = 1000 // commands, and faults

	// handover is how long a new connection waits for the old one to end. A host
	// that hangs up and redials at once must not be taken for a second host.
	handover = 100 * time.Millisecond
)

// timing holds the manual's two periods, in wall time.
type timing struct{ keepAlive, reply time.Duration }

// Server is the socket side of Central Server Lite. It serves one host at a time
// and turns a second away. Its methods may be called concurrently.
type Server struct {
	listener net.Listener
	log      *slog.Logger
	timing   timing
	running  sync.WaitGroup
	closed   chan struct{}
	shutDown func() error

	mu       sync.Mutex
	host     *connection
	started  chan struct{} // closed and replaced at each STARTEV
	floor    floor
	seq      int
	commands []string
	faults   []string
}

// Listen accepts hosts on addr in the background until Close. A nil log is silent.
func Listen(addr string, log *slog.Logger) (*Server, error) {
	return listen(addr, log, timing{keepAlive: 120 * time.Second, reply: 30 * time.Second})
}

func listen(addr string, log *slog.Logger, t timing) (*Server, error) {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("nexim simulator: %w", err)
	}
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	s := &Server{
		listener: listener, log: log, timing: t, floor: emptyFloor{},
		closed: make(chan struct{}), started: make(chan struct{}),
	}
	s.shutDown = sync.OnceValue(func() error {
		close(s.closed)
		return listener.Close()
	})
	s.running.Go(s.accept)
	return s, nil
}

// Addr returns the address that a host dials.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Close stops listening, drops the host and waits for the server's goroutines.
func (s *Server) Close() error {
	err := s.shutDown()
	s.running.Wait()
	return err
}

// WaitHost returns once a host that is still connected has sent STARTEV.
func (s *Server) WaitHost(ctx context.Context) error {
	for {
		s.mu.Lock()
		host, started := s.host, s.started
		s.mu.Unlock()
		if host != nil && host.listening() {
			return nil
		}
		select {
		case <-started:
		case <-s.closed:
			return net.ErrClosed
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Send sends name, a fresh SeqID and rest, whatever the host has selected, and
// returns the reply with that SeqID. A reply of the wrong form is returned too,
// and noted in Faults.
func (s *Server) Send(ctx context.Context, name, rest string) (reply string, err error) {
	text := tabs(name, s.nextSeq())
	if rest != "" {
		text = tabs(text, rest)
	}
	return s.exchange(ctx, text)
}

// SendRaw writes b as it is. The server cannot know what b asks for, so from then
// on this connection's unexpected replies are not faults.
func (s *Server) SendRaw(b []byte) error {
	host := s.current()
	if host == nil {
		return ErrNoHost
	}
	host.sawRaw.Store(true)
	return host.write(b)
}

// Drop cuts the host's connection and keeps listening.
func (s *Server) Drop() {
	if host := s.current(); host != nil {
		host.hangUp()
	}
}

// Commands returns the text of the newest 1000 SLOTSTTCHG, PARTSREFILL and
// FEEDERLIST messages, oldest first.
func (s *Server) Commands() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.commands)
}

// Faults returns the host's newest 1000 mistakes, oldest first: wrong, late and
// missing replies, and malformed messages. Hanging up is not a mistake.
func (s *Server) Faults() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.faults)
}

func (s *Server) accept() {
	defer s.Drop()
	for {
		conn, err := s.listener.Accept()
		if err == nil {
			s.admit(conn)
			continue
		}
		// Anything but Close, such as running out of descriptors, may pass.
		select {
		case <-s.closed:
			return
		case <-time.After(time.Second):
			s.log.Warn("cannot accept a host", "error", err)
		}
	}
}

func (s *Server) admit(conn net.Conn) {
	if old := s.current(); old != nil {
		select {
		case <-old.gone:
		case <-time.After(handover):
			s.log.Warn("second host turned away", "address", conn.RemoteAddr())
			_ = conn.Close()
			return
		}
	}
	host := newConnection(s, conn)
	s.mu.Lock()
	s.host = host
	s.mu.Unlock()
	s.log.Info("host connected", "address", conn.RemoteAddr())
	s.running.Go(host.read)
	s.running.Go(host.keepAlive)
}

// current returns the newest connection, which may have ended, or nil.
func (s *Server) current() *connection {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.host
}

func (s *Server) exchange(ctx context.Context, text string) (string, error) {
	host := s.current()
	if host == nil {
		return "", ErrNoHost
	}
	r, err := host.ask(ctx, text)
	return r.text, err
}

func (s *Server) nextSeq() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.seq = s.seq%maxSeq + 1
	return itoa(s.seq)
}

func (s *Server) announceStart() {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.started)
	s.started = make(chan struct{})
}

// attach hands the host's commands to f, unless another floor has them.
func (s *Server) attach(f floor) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, free := s.floor.(emptyFloor)
	if free {
		s.floor = f
	}
	return free
}

func (s *Server) detach() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.floor = emptyFloor{}
}

func (s *Server) attached() floor {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.floor
}

func (s *Server) fault(what string) {
	s.log.Warn("host fault", "fault", what)
	s.remember(&s.faults, what)
}

func (s *Server) remember(texts *[]string, text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	*texts = append(*texts, text)
	*texts = (*texts)[max(0, len(*texts)-remembered):]
}

package nexim

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// writeTimeout ends a connection whose peer does not read.
const writeTimeout = 10 * time.Second

// session is one connection. One goroutine reads and never waits for the
// disk, so keep-alives are answered at once; another sends the other replies,
// in order, as their messages are committed.
type session struct {
	*driver
	port     *link.Port
	conn     net.Conn
	stopping atomic.Bool
	done     chan struct{}

	writing  sync.Mutex
	writeErr error

	requests requests
}

func newSession(d *driver, port *link.Port, conn net.Conn) *session {
	return &session{driver: d, port: port, conn: conn, done: make(chan struct{})}
}

// serve returns why the connection ended, once all that was read is answered.
func (s *session) serve() (err error) {
	replier := s.port.NewReplier()
	defer func() {
		replier.Close()
		s.stopping.Store(true)
		_ = s.conn.Close()
		close(s.done)
		s.writing.Lock()
		defer s.writing.Unlock()
		if os.IsTimeout(s.writeErr) {
			err = fmt.Errorf("the machine has not read what we sent for %s", writeTimeout)
		} else if s.writeErr != nil {
			err = link.Ended(io.EOF, s.silence)
		}
	}()
	return s.read(replier)
}

func (s *session) stopReading() {
	s.stopping.Store(true)
	_ = s.conn.SetReadDeadline(time.Now())
}

// Read gives the connection its silence deadline.
func (s *session) Read(p []byte) (int, error) {
	_ = s.conn.SetReadDeadline(time.Now().Add(s.silence))
	if s.stopping.Load() {
		return 0, net.ErrClosed
	}
	n, err := s.conn.Read(p)
	if err != nil && s.stopping.Load() {
		err = net.ErrClosed
	}
	return n, err
}

func (s *session) read(replier *link.Replier) error {
	frames := newFrameReader(s)
	for {
		f, err := frames.next()
		if err != nil {
			return link.Ended(err, s.silence)
		}
		report, message := s.understand(f)
		switch {
		case f.problem == "" && strings.HasSuffix(message.name, "_ACK"):
			s.settle(message, report)
		case !wantsReply(message):
			s.port.Note(report)
		case message.name == "KEEPALIVE":
			s.port.Note(report)
			_ = s.write(s.reply(message, ruling{stored: true}))
		default:
			report.Question = s.question(message, report.Problem == "")
			replier.After(report, func(stored bool) { s.answer(message, report.Question, stored) })
		}
	}
}

func (s *session) answer(message record, q *plant.Question, stored bool) {
	r := rulingOn(q, stored)
	_ = s.write(s.reply(message, r)) // a failed write ends the reads
	if !stored && r.shut(message) {
		s.port.Note(plant.Report{Events: unchecked(q)})
	}
}

// understand returns a frame as a report, and as much of its message as a reply needs.
func (s *session) understand(f frame) (plant.Report, record) {
	report := plant.Report{Message: s.message(plant.In, f.text)}
	text, whole := f.text, true
	if f.problem != "" {
		// If a gate is in there, it must still pass.
		_, text, _ = strings.Cut(f.text[min(len(f.text), headerSize-1):], "\x02")
		text, _, whole = strings.Cut(strings.ReplaceAll(text, "\x02", ""), "\x03")
	}
	message, err := parse(text)
	if !whole && len(message.values) > 0 {
		message.values = message.values[:len(message.values)-1] // the last may be cut short
	}
	if f.problem != "" {
		err = errors.New(f.problem)
	} else if err == nil {
		report.Events, err = decode(s.Site, message)
	}
	if report.Name = message.name; err != nil {
		report.Problem, report.Events = err.Error(), doubts(s.Site, message)
	}
	return report, message
}

func (s *session) message(direction plant.Direction, text string) plant.Message {
	return plant.Message{Direction: direction, Name: nameOf(text), Raw: []byte(text), Text: s.Charset.Decode(text)}
}

// write sends a message and logs it. After one failure it sends nothing more:
// part of a frame may be out.
func (s *session) write(message record) error {
	text := message.String()
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.writeErr != nil {
		return errNotWritten
	}
	// Logged first, so that the answer cannot come before it in the traffic.
	s.port.Note(plant.Report{Message: s.message(plant.Out, text)})
	_ = s.conn.SetWriteDeadline(time.Now().Add(writeTimeout))
	if _, s.writeErr = s.conn.Write(encodeFrame(text)); s.writeErr != nil {
		s.stopReading()
	}
	return s.writeErr
}

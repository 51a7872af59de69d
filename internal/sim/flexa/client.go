package flexa

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"
)

type client struct {
	conn                net.Conn
	byMachine, byModule stream
}

func (c *client) subscribed() bool { return c.byMachine.started || c.byModule.started }

func (c *client) deliver(events []event) {
	var wanted []string
	for _, e := range events {
		from := &c.byMachine
		if e.byModule {
			from = &c.byModule
		}
		if from.wants(e) {
			wanted = append(wanted, e.text)
		}
	}
	c.send(wanted...)
}

// send cuts a client that stops reading, which would else stop the line for all.
func (c *client) send(messages ...string) {
	if len(messages) == 0 {
		return
	}
	var frames []byte
	for _, data := range messages {
		frames = fmt.Appendf(frames, ",%05d\t%s,", len(data), data)
	}
	_ = c.conn.SetWriteDeadline(time.Now().Add(30 * time.Second))
	if _, err := c.conn.Write(frames); err != nil {
		c.conn.Close()
		c.byMachine.started, c.byModule.started = false, false
	}
}

func (s *Server) connected() []*client {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.clients)
}

func (s *Server) accept() {
	for {
		conn, err := s.listener.Accept()
		if err != nil {
			return
		}
		s.mu.Lock()
		if s.closed {
			conn.Close()
		} else {
			c := &client{conn: conn}
			s.clients = append(s.clients, c)
			s.running.Go(func() { s.serve(c) })
		}
		s.mu.Unlock()
	}
}

func (s *Server) serve(c *client) {
	defer s.forget(c)
	reader := bufio.NewReader(c.conn)
	for {
		raw, err := reader.ReadSlice(0)
		if err != nil {
			if len(raw) > 0 && !errors.Is(err, net.ErrClosed) {
				s.fault(fmt.Sprintf("command %.80q does not end in NUL", raw))
			}
			return
		}
		command := string(raw[:len(raw)-1])
		s.record(&s.received, command)
		s.sending.Lock()
		err = c.obey(command)
		s.sending.Unlock()
		if err != nil {
			s.fault(fmt.Sprintf("%.80q: %v", command, err))
		}
	}
}

func (s *Server) forget(c *client) {
	c.conn.Close()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clients = slices.DeleteFunc(s.clients, func(other *client) bool { return other == c })
}

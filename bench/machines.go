package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"time"
)

// patience is how long a host may take over anything before the run fails.
const patience = 30 * time.Second

// machine is a Nexim server for one host.
type machine struct {
	line     int
	listener *net.TCPListener
	conn     net.Conn
	in       *bufio.Reader
	sent     int
	cycled   int // messages of the panel cycle
}

type machines []*machine

func listen(n int) (all machines, err error) {
	for line := range n {
		listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			all.close()
			return nil, err
		}
		all = append(all, &machine{line: line, listener: listener})
	}
	return all, nil
}

func (all machines) close() {
	for _, m := range all {
		if _ = m.listener.Close(); m.conn != nil {
			_ = m.conn.Close()
		}
	}
}

func (all machines) addresses() (addresses []string) {
	for _, m := range all {
		addresses = append(addresses, m.listener.Addr().String())
	}
	return addresses
}

// each runs all machines at once, and returns the first error.
func (all machines) each(do func(*machine) error) error {
	errs := make([]error, len(all))
	var running sync.WaitGroup
	for i, m := range all {
		running.Go(func() { errs[i] = do(m) })
	}
	running.Wait()
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return fmt.Errorf("link %d: %w", i, errs[i])
	}
	return nil
}

// greet waits for the host, and agrees to all that it asks until it starts the events.
func (m *machine) greet() (err error) {
	_ = m.listener.SetDeadline(time.Now().Add(patience))
	if m.conn, err = m.listener.Accept(); err != nil {
		return err
	}
	m.in = bufio.NewReader(m.conn)
	_ = m.conn.SetDeadline(time.Now().Add(patience))
	for name := ""; name != "STARTEV" && err == nil; {
		var text []byte
		var seq string
		if text, err = readFrame(m.in); err == nil {
			name, seq, _ = headOf(text)
			err = writeFrame(m.conn, name+"_ACK\t"+seq+"\t\t0")
		}
	}
	return errors.Join(err, m.conn.SetDeadline(time.Time{}))
}

func (m *machine) send(next message) error {
	m.sent++
	return writeFrame(m.conn, next.text(m.sent, time.Now()))
}

func (m *machine) next() message {
	m.cycled++
	return cycle(m.cycled - 1)
}

// awaitReply fails on a negative one, which a host gives for what it has not stored.
func (m *machine) awaitReply() error {
	for {
		text, err := readFrame(m.in)
		if err != nil {
			return err
		}
		if name, _, rest := headOf(text); name == "KEEPALIVE_ACK" || !strings.HasSuffix(name, "_ACK") {
			continue
		} else if !strings.HasPrefix(rest, "0") {
			return fmt.Errorf("the host answered %q", text)
		}
		return nil
	}
}

// flood has each machine send its next message as soon as the last is answered. It returns their sum a second.
func (all machines) flood(length time.Duration) (float64, error) {
	began, counts := time.Now(), make([]int, len(all))
	err := all.each(func(m *machine) (err error) {
		err = m.conn.SetDeadline(began.Add(length + patience))
		for ; err == nil && time.Since(began) < length; counts[m.line]++ {
			if err = m.send(m.next()); err == nil {
				err = m.awaitReply()
			}
		}
		return err
	})
	sum := 0
	for _, n := range counts {
		sum += n
	}
	return float64(sum) / time.Since(began).Seconds(), err
}

// pace sends at a rate in all until ctx ends, whether replies have come or not, so that a stall counts for
// every message that it delays. With marks, one message a second of each machine is one. It returns the time of each reply.
func (all machines) pace(ctx context.Context, rate int, marks bool) ([]time.Duration, error) {
	began, gap := time.Now(), time.Second*time.Duration(len(all))/time.Duration(rate)
	replies := make([][]time.Duration, len(all))
	err := all.each(func(m *machine) error {
		sent, failed := make(chan time.Time, 1<<12), make(chan error, 1)
		go func() {
			var err error
			for at := range sent {
				if err == nil {
					_ = m.conn.SetReadDeadline(at.Add(patience))
					err = m.awaitReply()
					replies[m.line] = append(replies[m.line], time.Since(at))
				}
			}
			failed <- err
		}()
		share := func(d time.Duration) time.Duration { return d * time.Duration(m.line) / time.Duration(len(all)) }
		due, marked, err := began.Add(share(gap)), began.Add(share(markEvery)), m.conn.SetWriteDeadline(time.Time{})
		for ; err == nil && sleep(ctx, time.Until(due)) == nil; due = due.Add(gap) {
			now := time.Now()
			if sent <- now; !marks || now.Before(marked) {
				err = m.send(m.next())
			} else {
				err, marked = m.send(mark(m.line, now)), now.Add(markEvery)
			}
		}
		close(sent)
		return errors.Join(err, <-failed)
	})
	return slices.Concat(replies...), err
}

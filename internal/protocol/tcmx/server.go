package tcmx

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

const (
	ack = "\x06"
	nak = "\x15"

	notARecord = "it is no part of a record"
	// maxLine is how much is read without a line's end before it is put aside as garbage.
	maxLine = 1024
	// maxCallers leaves room for a machine whose earlier connection is dead and not yet known to be.
	maxCallers   = 8
	writeTimeout = 20 * time.Second // the machine's longest timer
)

// server listens for as long as the link runs, so that no record meets a closed port.
type server struct {
	*driver
	port *link.Port

	mu      sync.Mutex
	callers []net.Conn
}

func (d *driver) Run(ctx context.Context, port *link.Port) error {
	port.Note(plant.Report{Events: []plant.Event{plant.MachineSeen{Origin: plant.Origin{Machine: d.machine, Module: plant.WholeMachine}}}})
	ctx, cancel := context.WithCancel(ctx)
	var serving sync.WaitGroup
	defer serving.Wait()
	defer cancel()
	listener, err := link.Listen(ctx, d.listen)
	if err != nil {
		return err
	}
	s := &server{driver: d, port: port}
	port.Waiting("waiting for the machine to dial " + d.listen)
	for {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		if !d.allows(conn) {
			port.Log.Warn("a caller is not in allowed_peers", "address", conn.RemoteAddr())
			_ = conn.Close()
			continue
		}
		s.admit(conn)
		serving.Go(func() {
			defer context.AfterFunc(ctx, func() { _ = conn.(*net.TCPConn).CloseRead() })()
			s.serve(conn)
			s.dismiss(conn)
		})
	}
}

func (s *server) admit(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.callers = append(s.callers, conn); len(s.callers) > maxCallers {
		_ = s.callers[0].Close()
		s.callers = s.callers[1:]
	}
	s.port.Up(link.Deaf{})
}

func (s *server) dismiss(conn net.Conn) {
	_ = conn.Close()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.callers = slices.DeleteFunc(s.callers, func(c net.Conn) bool { return c == conn }); len(s.callers) == 0 {
		s.port.Gap(nil)
		s.port.Waiting("waiting for the machine to dial " + s.listen)
	}
}

// splitLines keeps the end of an endless line, since a record may have begun there.
func splitLines(data []byte, atEOF bool) (int, []byte, error) {
	if end := bytes.IndexAny(data[:min(len(data), maxLine)], "\r\n"); end >= 0 {
		return end + 1, data[:end+1], nil
	} else if len(data) >= maxLine {
		return maxLine - 2*recordSize, data[:maxLine-2*recordSize], nil
	} else if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

func (s *server) serve(conn net.Conn) {
	replier := s.port.NewReplier()
	defer replier.Close()
	lines := bufio.NewScanner(conn)
	lines.Split(splitLines)
	naks, last := 0, "" // of one record; only the replier touches them
	for lines.Scan() {
		garbage, report := s.read(lines.Text())
		if garbage != "" {
			s.port.Note(s.report("", garbage, notARecord))
		}
		if report.Direction == "" {
			continue
		}
		replier.After(report, func(stored bool) {
			reply, name := ack, "ACK"
			if report.Text != last {
				naks, last = 0, report.Text
			}
			switch {
			case stored && report.Problem == "":
				naks = 0
				s.port.Warn("")
			case naks < s.maxNAKs:
				reply, name = nak, "NAK"
				naks++
			default: // or the machine would send nothing else for ever
				naks = 0
				if !stored {
					s.port.Warn(fmt.Sprintf("a record was given up after %d NAKs, and is lost: the store could not write", s.maxNAKs))
					return // silence ends the repeats too, and claims nothing
				}
				s.port.Warn(fmt.Sprintf("a record was given up after %d NAKs; see the traffic", s.maxNAKs))
			}
			s.port.Note(plant.Report{Message: plant.Message{Direction: plant.Out, Name: name, Raw: []byte(reply), Text: reply}})
			_ = conn.SetWriteDeadline(time.Now().Add(writeTimeout))
			if _, err := conn.Write([]byte(reply)); err != nil {
				_ = conn.Close()
			}
		})
	}
}

// read splits a line into what needs no answer, and the report of what does.
func (d *driver) read(line string) (garbage string, report plant.Report) {
	whole := strings.HasSuffix(line, "\r") || strings.HasSuffix(line, "\n")
	line = strings.TrimRight(line, "\r\n")
	r, ok := parseRecord(line)
	switch {
	case ok && whole:
		line, report = line[:len(line)-len(r.raw)], d.report("D1", r.raw, "")
		if r.fits(d.checksum) {
			report.Events = d.events(r)
		} else {
			report.Problem = fmt.Sprintf("its checksum is wrong for the method %s, and %s", d.checksum, r.method())
		}
	case whole && strings.Contains(line, "D1"):
		return "", d.report("D1", line, "it does not have the fields of a shortage record")
	}
	return strings.Trim(line, "\x00\x02\x03\r "), report
}

func (d *driver) report(name, raw, problem string) plant.Report {
	return plant.Report{Message: plant.Message{Direction: plant.In, Name: name, Raw: []byte(raw), Text: d.Charset.Decode(raw), Problem: problem}}
}

package flexa

import (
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
	listCommand = "ccmclist"
	// listWait is how long the events wait for the list, which tells how to read them.
	listWait = 2 * time.Second
	// missedProbes is how many probe periods of silence end a connection.
	missedProbes = 3
	// stopWait is how long the server has to answer our stop at shutdown.
	stopWait     = time.Second
	writeTimeout = 5 * time.Second
)

// session is one connection. One goroutine reads, and another sends the commands.
type session struct {
	*driver
	conn       net.Conn
	log        func(plant.Report)
	warn       func(string)
	listed     chan struct{}
	markListed func()
	nicknames  []string
	stops      int // that were answered
	memory     memory
}

func (d *driver) newSession(conn net.Conn, log func(plant.Report), warn func(string)) *session {
	s := &session{driver: d, conn: conn, log: log, warn: warn, listed: make(chan struct{}), memory: newMemory()}
	s.markListed = sync.OnceFunc(func() { close(s.listed) })
	return s
}

func (d *driver) Run(ctx context.Context, port *link.Port) error {
	conn, err := link.Dial(ctx, d.address)
	if err != nil {
		return err
	}
	s := d.newSession(conn, port.Note, port.Warn)
	port.Up(link.Deaf{})
	reading, ended := context.WithCancel(context.WithoutCancel(ctx))
	var commanding sync.WaitGroup
	defer commanding.Wait()
	defer conn.Close()
	defer ended()
	commanding.Go(func() { s.command(ctx, reading) })
	return s.read(func() bool { return ctx.Err() != nil && s.stops >= len(s.streams) })
}

// command starts the events, and probes until the connection or the link ends.
func (s *session) command(ctx, reading context.Context) {
	s.send(listCommand)
	select {
	case <-s.listed:
	case <-time.After(listWait):
	case <-reading.Done():
	}
	for _, st := range s.streams {
		for _, selection := range s.selections() {
			s.send(st.choose + selection)
		}
		if len(s.events) > 0 {
			s.send(st.check)
		}
		s.send(st.start)
	}
	for probe := time.Tick(s.probePeriod); ctx.Err() == nil; {
		select {
		case <-probe:
			s.send(listCommand)
		case <-reading.Done():
			return
		case <-ctx.Done():
		}
	}
	for _, st := range s.streams {
		s.send(st.stop)
	}
	select {
	case <-reading.Done():
	case <-time.After(stopWait):
		_ = s.conn.Close()
	}
}

// selections takes the manual's brackets for notation. Without a nickname, one is for every machine.
func (d *driver) selections() (all []string) {
	if len(d.events) == 0 {
		return nil
	}
	events := `,"` + strings.Join(d.events, `","`) + `"`
	for _, machine := range d.machines {
		all = append(all, `"`+machine+`"`+events)
	}
	if all == nil {
		return []string{events}
	}
	return all
}

func (s *session) send(command string) {
	raw, _ := s.Charset.Encode(command) // the configuration has been checked
	name := command[:strings.IndexAny(command+`"`, `",`)]
	s.log(plant.Report{Message: plant.Message{Direction: plant.Out, Name: name, Raw: []byte(raw), Text: command}})
	_ = s.conn.SetWriteDeadline(time.Now().Add(writeTimeout))
	if _, err := s.conn.Write([]byte(raw + "\x00")); err != nil {
		_ = s.conn.Close() // the reader says why
	}
}

// read returns nil once done, or why the connection ended.
func (s *session) read(done func() bool) error {
	silence := missedProbes * s.probePeriod
	var buf []byte
	chunk := make([]byte, 32<<10)
	for !done() {
		_ = s.conn.SetReadDeadline(time.Now().Add(silence))
		n, err := s.conn.Read(chunk)
		for buf = append(buf, chunk[:n]...); len(buf) > 0; {
			p, used := cut(buf, err != nil, s.Charset)
			if used == 0 {
				break
			} else if buf = buf[used:]; len(p.data) > 0 {
				s.log(s.interpret(p))
			}
		}
		if err != nil {
			return link.Ended(err, silence)
		}
	}
	return nil
}

func (s *session) interpret(p piece) plant.Report {
	text := s.Charset.Decode(string(p.data))
	report := plant.Report{Message: plant.Message{Direction: plant.In, Raw: slices.Clone(p.data), Text: text, Problem: p.problem}}
	if p.problem != "" {
		return report
	}
	report.Name = fmt.Sprintf("%.40s", text[:strings.IndexAny(text+" ", " \t\r\n:")])
	switch e, isEvent := parseEvent(text); {
	case report.Name == "ServerInf" || report.Name == "CCMCLIST":
		if _, list, found := strings.Cut(text, "CCMCLIST"); found {
			report.Events = s.takeList(list)
		}
	case report.Name == "GETSELECTEVENT" || report.Name == "GETMODULESELECTEVENT":
		s.checkSelection(text)
	case report.Name == "EOT":
		s.stops++
	case isEvent:
		if report.Name, report.Events = fmt.Sprintf("%.40s", e.name), s.mean(e); e.problem != nil {
			report.Problem, report.Events = e.problem.Error(), nil
		}
	case strings.ToUpper(report.Name) != report.Name || report.Name == "":
		report.Name, report.Problem = "", "it is neither an event nor a reply"
	}
	return report
}

func (s *session) takeList(list string) (events []plant.Event) {
	defer s.markListed()
	s.nicknames = nil
	for _, row := range rows(list) {
		if s.nicknames = append(s.nicknames, row[1]); row[1] == "" || !s.wants(row[1]) {
			continue
		}
		if len(row) > 2 {
			s.learn(row[1], familyOfType(row[2]))
		}
		events = append(events, plant.MachineSeen{Origin: plant.Origin{Machine: row[1]}, Line: row[0]})
	}
	for _, machine := range s.machines {
		if !slices.Contains(s.nicknames, machine) {
			s.warn(fmt.Sprintf("the server has no machine called %q", machine))
		}
	}
	return events
}

func (s *session) checkSelection(text string) {
	for _, row := range rows(text) {
		for _, name := range s.events {
			if s.wants(row[0]) && !slices.Contains(row, name) && !strings.EqualFold(strings.Trim(row[1], "[]"), "all") {
				s.warn(fmt.Sprintf("the server has not selected %s for %.40s", name, row[0]))
			}
		}
	}
}

func (d *driver) Probe(ctx context.Context) (string, error) {
	conn, err := link.Dial(ctx, d.address)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	s := d.newSession(conn, func(plant.Report) {}, func(string) {})
	s.send(listCommand)
	if s.read(func() bool { return len(s.nicknames) > 0 }) != nil && len(s.nicknames) == 0 {
		return "", fmt.Errorf("%s takes the connection, and lists no machine; check that it is the Line Monitor Server's port", d.address)
	}
	return "the server lists " + strings.Join(s.nicknames, ", "), nil
}

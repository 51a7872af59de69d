package dbmatik

import (
	"bufio"
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"
)

const patience = 20 * time.Second // only a failing test waits this long

var (
	stamps    = regexp.MustCompile(`(TimeStamp(?:>|="))\d{17}`)
	eventHead = regexp.MustCompile(`^<Evt (ID="([^"]*)" EquipID="636-360" EvtSeqID="\d+")`)
)

// host works with lines of text, so that it shares no parser with the line. It
// acknowledges events only while a test reads them.
type host struct {
	t                *testing.T
	line             *Line
	port             *net.TCPListener
	commands, events *wire
	sequence         int
}

type wire struct {
	net.Conn
	t     *testing.T
	lines *bufio.Reader
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newWire(t *testing.T, conn net.Conn, err error) *wire {
	t.Helper()
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return &wire{conn, t, bufio.NewReader(conn)}
}

func (w *wire) send(text string) {
	w.t.Helper()
	_, err := w.Write([]byte(text + "\n"))
	must(w.t, err)
}

func (w *wire) read() string {
	w.t.Helper()
	must(w.t, w.SetReadDeadline(time.Now().Add(patience)))
	text, err := w.lines.ReadString('\n')
	must(w.t, err)
	return strings.TrimSuffix(text, "\n")
}

// newHost starts a line that never runs out of patience unless opts say so.
func newHost(t *testing.T, opts Options) *host {
	t.Helper()
	t.Parallel()
	port, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	t.Cleanup(func() { _ = port.Close() })
	opts.Events, opts.Speed = port.Addr().String(), maxSpeed
	if opts.Timeout == 0 {
		opts.Timeout = time.Hour
	}
	if opts.Watchdog == 0 {
		opts.Watchdog = time.Hour
	}
	line, err := Start(opts)
	must(t, err)
	t.Cleanup(func() { _ = line.Close() })
	return &host{t: t, line: line, port: port}
}

// connected returns a host that has read the greeting.
func connected(t *testing.T, opts Options) *host {
	t.Helper()
	h := newHost(t, opts)
	h.dial()
	h.accept()
	h.until("UserLoggedIn")
	return h
}

func (h *host) dial() {
	conn, err := net.Dial("tcp", h.line.Addr())
	h.commands = newWire(h.t, conn, err)
}

func (h *host) accept() {
	must(h.t, h.port.SetDeadline(time.Now().Add(patience)))
	conn, err := h.port.Accept()
	h.events = newWire(h.t, conn, err)
}

// peek returns the next event's bytes and does not acknowledge it.
func (h *host) peek() string {
	h.t.Helper()
	for {
		text := h.events.read()
		if !strings.HasPrefix(text, "<WatchDog ") {
			return text
		}
		h.events.send(`<WatchDogAck EquipID="636-360" TimeStamp="20231231235959999"/>`)
	}
}

func (h *host) ack(event string, result bool) (id string) {
	h.t.Helper()
	head := eventHead.FindStringSubmatch(event)
	if head == nil {
		h.t.Fatalf("not an event: %s", event)
	}
	h.events.send(fmt.Sprintf(`<EvtAck %s><Result>%t</Result><Error>0</Error><TimeStamp>20231231235959999</TimeStamp></EvtAck>`, head[1], result))
	return head[2]
}

// until returns the events up to and including the next with that ID.
func (h *host) until(id string) string {
	h.t.Helper()
	var all strings.Builder
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		event := h.peek()
		all.WriteString(event + "\n")
		if strings.TrimSpace(h.ack(event, true)) == id {
			return all.String()
		}
	}
	h.t.Fatalf("no %s", id)
	return ""
}

func (h *host) command(id, body string) (ack string) {
	h.t.Helper()
	h.sequence++
	h.commands.send(fmt.Sprintf(`<Cmd ID="%s" EquipID="636-360" CmdSeqID="%d" SeqID="%[2]d">%s</Cmd>`, id, h.sequence, body))
	return h.commands.read()
}

func (h *host) ask(id, body string) (events string) {
	h.t.Helper()
	h.expect(h.command(id, body), outcome(0))
	return h.until(id + "Response")
}

func (h *host) remote(command, module string) string {
	h.t.Helper()
	return h.ask("ExecuteRemoteCommand", `<RemoteCommand><RemoteCmdID>`+command+`</RemoteCmdID></RemoteCommand>`+
		`<Modules><Module><ModuleID>`+module+`</ModuleID></Module></Modules>`)
}

func (h *host) startLot(count int) {
	h.t.Helper()
	h.ask("CreateLot", lotXML("L1", count, "default"))
	h.expect(h.remote("01", "10000"), `<Evt ID="LotStarted"`, `<SubResult>true</SubResult>`)
}

// expect wants the pieces in order. It reads each time stamp as T.
func (h *host) expect(got string, pieces ...string) {
	h.t.Helper()
	rest := stamps.ReplaceAllString(got, "${1}T")
	for _, piece := range pieces {
		var found bool
		if _, rest, found = strings.Cut(rest, piece); !found {
			h.t.Fatalf("want %s\nin %.4000s", piece, got)
		}
	}
}

func (h *host) wantCounts(halts, faults int) {
	h.t.Helper()
	if h.line.Halts() != halts || len(h.line.Faults()) != faults {
		h.t.Fatalf("%d halts and faults %q, want %d and %d", h.line.Halts(), h.line.Faults(), halts, faults)
	}
}

func (h *host) eventually(holds func() bool) {
	h.t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			h.t.Fatal("the condition never held")
		}
	}
}

func outcome(code int) string {
	return fmt.Sprintf(`<Result>%t</Result><Error>%d</Error><TimeStamp>T</TimeStamp></`, code == 0, code)
}

func lotXML(name string, count int, product string) string {
	return fmt.Sprintf(`<Lot><Name>%s</Name><Count>%d</Count><Product><Name>%s</Name></Product></Lot>`, name, count, product)
}

func stateXML(name string, state int) string {
	return fmt.Sprintf(`<ModuleName>%s</ModuleName><ModuleState>%d</ModuleState>`, name, state)
}

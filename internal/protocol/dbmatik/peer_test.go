package dbmatik

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"linewatch/internal/link/linktest"
)

func TestMain(m *testing.M) { linktest.Main(m) }

// peer is bare sockets in the machine's place. It shares no code with the host.
type peer struct {
	*linktest.Link
	t        *testing.T
	listen   string
	events   net.Conn
	acks     *bufio.Reader
	commands chan string // all but watchdogs, which it answers by itself
	control  net.Conn
}

var (
	hostDocument = regexp.MustCompile(`(?s)^(<\w+ [^>]*/>|<Cmd .*</Cmd>|<\w*Ack .*</\w*Ack>)$`)
	stamps       = regexp.MustCompile(`\d{17}`)
	numbers      = regexp.MustCompile(`^<Cmd ID="(\w+)" EquipID="636-360" CmdSeqID="(\d+)" SeqID="(\d+)"(?:/>|>(?s:(.*))</Cmd>)$`)
)

func readDocument(r *bufio.Reader) (text string, err error) {
	for !hostDocument.MatchString(text) && err == nil {
		var more string
		more, err = r.ReadString('>')
		text += more
	}
	return stamps.ReplaceAllString(text, "T"), err
}

// start connects both channels, and reads nothing but watchdogs yet.
func start(t *testing.T, keys string) *peer {
	t.Helper()
	listener := linktest.Listen(t)
	p := &peer{t: t, listen: linktest.FreeAddress(t), commands: make(chan string, 100)}
	p.Link = linktest.Start(t, Protocol, fmt.Sprintf("address = %q\nlisten = %q\nname = 'M'\nsample_period = '1h'\n%s", listener.Addr(), p.listen, keys))
	var err error
	if p.control, err = listener.Accept(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.control.Close() })
	go func() {
		in := bufio.NewReader(p.control)
		for text, err := readDocument(in); err == nil; text, err = readDocument(in) {
			if text == `<WatchDog EquipID="636-360" TimeStamp="T"/>` {
				_, _ = io.WriteString(p.control, `<WatchDogAck EquipID="636-360" TimeStamp="20260304050607000"/>`)
			} else {
				p.commands <- text
			}
		}
	}()
	p.dial()
	return p
}

// connect also plays the set-up of a machine that is off-line, after which the host asks nothing.
func connect(t *testing.T, keys string) *peer {
	t.Helper()
	p := start(t, keys)
	p.serve("GetControlState", "", "GetControlStateResponse", `<ControlState><State>Offline</State><SubState/></ControlState>`)
	return p
}

func (p *peer) dial() {
	p.t.Helper()
	conn, err := new(net.Dialer).DialContext(p.t.Context(), "tcp", p.listen)
	if err != nil {
		p.t.Fatal(err)
	}
	p.t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(linktest.Patience))
	p.events, p.acks = conn, bufio.NewReader(conn)
}

func (p *peer) write(text string) { _, _ = io.WriteString(p.events, text) } // the reply tells whether it came

func (p *peer) expect(want string) {
	p.t.Helper()
	if got, err := readDocument(p.acks); got != want {
		p.t.Fatalf("got %s (%v)\nwant %s", got, err, want)
	}
}

func ack(event, seq string, code int) string {
	return fmt.Sprintf(`<EvtAck ID="%s" EquipID="636-360" EvtSeqID="%s"><Result>%t</Result><Error>%d</Error><TimeStamp>T</TimeStamp></EvtAck>`,
		strings.TrimSpace(event), seq, code == 0, code)
}

func (p *peer) event(name, seq, body string) {
	p.t.Helper()
	p.write(fmt.Sprintf(`<Evt ID="%s" EquipID="636-360" EvtSeqID="7" SeqID="%s">%s<TimeStamp>20260304050607000</TimeStamp></Evt>`, name, seq, body))
	p.expect(ack(name, "7", 0))
}

// command expects one, and returns its two numbers.
func (p *peer) command(name, body string) (commandSeq, seq string) {
	p.t.Helper()
	select {
	case got := <-p.commands:
		found := numbers.FindStringSubmatch(got)
		if found == nil || found[1] != name || found[4] != body && body != "*" {
			p.t.Fatalf("got %s\nwant %s with %s", got, name, body)
		}
		return found[2], found[3]
	case <-time.After(linktest.Patience):
		p.t.Fatalf("no %s came", name)
		return "", ""
	}
}

func (p *peer) acknowledge(name, commandSeq string, code int) {
	fmt.Fprintf(p.control, `<CmdAck ID="%s" EquipID="636-360" CmdSeqID="%s"><Result>%t</Result><Error>%d</Error></CmdAck>`, name, commandSeq, code == 0, code)
}

func (p *peer) serve(name, body, response, answer string) {
	p.t.Helper()
	commandSeq, seq := p.command(name, body)
	p.acknowledge(name, commandSeq, 0)
	p.event(response, seq, answer)
}

// facts spells what the last event of a name meant, without the modules' labels.
func (p *peer) facts(name string) string {
	var spelled []string
	for _, r := range p.Received() {
		if r.Name != strings.TrimSpace(name) {
			continue
		}
		spelled = nil
		for _, e := range r.Events {
			if text := linktest.Spell(e); !strings.HasPrefix(text, "ModuleNamed") {
				spelled = append(spelled, text)
			}
		}
	}
	return strings.Join(spelled, " | ")
}

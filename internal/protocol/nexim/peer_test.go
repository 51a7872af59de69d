package nexim

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"linewatch/internal/link/linktest"
)

// wire turns readable text into wire text: | is a tab and ~ a CR.
var wire = strings.NewReplacer("|", "\t", "~", "\r").Replace

// peer is a bare socket in the server's place. It shares no code with the host.
type peer struct {
	t        *testing.T
	listener net.Listener
	conn     net.Conn
}

func listen(t *testing.T, keys string) (*peer, *linktest.Link) {
	t.Helper()
	p := &peer{t: t, listener: linktest.Listen(t)}
	host := linktest.Start(t, Protocol, fmt.Sprintf("address = %q\n%s", p.listener.Addr(), keys))
	p.accept()
	return p, host
}

func connect(t *testing.T, keys string) (*peer, *linktest.Link) {
	t.Helper()
	p, host := listen(t, keys)
	p.greet()
	host.WaitUp()
	return p, host
}

func (p *peer) accept() {
	p.t.Helper()
	conn, err := p.listener.Accept()
	if err != nil {
		p.t.Fatal(err)
	}
	p.t.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(linktest.Patience))
	p.conn = conn
}

func (p *peer) greet() {
	p.t.Helper()
	p.read()
	p.send("SETEV_ACK|1||0")
	p.expect("STARTEV|2|")
	p.send("STARTEV_ACK|2||0")
}

func framed(text string) string {
	return string(binary.BigEndian.AppendUint32(nil, uint32(len(text)+2))) + "\x02" + text + "\x03"
}

func (p *peer) send(text string) { p.t.Helper(); p.sendRaw(framed(wire(text))) }

func (p *peer) sendRaw(bytes string) {
	p.t.Helper()
	if _, err := io.WriteString(p.conn, bytes); err != nil {
		p.t.Fatal(err)
	}
}

func (p *peer) read() string {
	p.t.Helper()
	var size uint32
	if err := binary.Read(p.conn, binary.BigEndian, &size); err != nil {
		p.t.Fatal(err)
	}
	body := make([]byte, size)
	if _, err := io.ReadFull(p.conn, body); err != nil || body[0] != 2 || body[size-1] != 3 {
		p.t.Fatalf("frame %q: %v", body, err)
	}
	return string(body[1 : size-1])
}

func (p *peer) expect(text string) {
	p.t.Helper()
	if got := p.read(); got != wire(text) {
		p.t.Fatalf("the host sent\n%q, want\n%q", got, wire(text))
	}
}

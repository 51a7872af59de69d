package gem

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"linewatch/internal/link/linktest"
)

func TestMain(m *testing.M) { linktest.Main(m) }

// bytesOf reads hex digits, with 'text' for its bytes. Spaces mean nothing.
func bytesOf(notation string) string {
	var out strings.Builder
	for i, part := range strings.Split(notation, "'") {
		if i%2 == 0 {
			decoded, err := hex.DecodeString(strings.Join(strings.Fields(part), ""))
			if err != nil {
				panic(notation)
			}
			part = string(decoded)
		}
		out.WriteString(part)
	}
	return out.String()
}

// small is a tool with one zone, one event and one command.
const small = `
variable = [{id = 1, name = "State"}, {id = 2, name = "SV"}, {id = 3, name = "PV", unit = "K"}, {id = 4, name = "PPID"}]
zone = [{name = "Z", set_point = 2, actual = 3, tolerance = 5}]
event = [{id = 100, name = "Absent", variables = [1]}, {id = 21, name = "Seen", means = "message_recognised"}]
constant = [{id = 9, name = "Gain", format = "U1"}]
status = {state = 1}
states.2 = {state = "running", words = "Run"}
recipe = {family = "f", parameter = [{name = "A"}, {name = "B", format = "F4", ccode = "2"}]}
[[command]]
name = "GO"
parameter = [{name = "PPID", confirms = 4}]
`

// peer is a bare socket in the tool's place. It shares no code with the host or its library.
type peer struct {
	t        *testing.T
	listener net.Listener
	conn     net.Conn
	device   string // the session ID that it expects, as bytes
}

func listen(t *testing.T, profile, keys string) (*peer, *linktest.Link) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "tool.toml")
	if err := os.WriteFile(path, []byte(profile), 0o600); err != nil {
		t.Fatal(err)
	}
	p := &peer{t: t, listener: linktest.Listen(t), device: "\x00\x00"}
	host := linktest.Start(t, Protocol, fmt.Sprintf("address = %q\nprofile = %q\nsample_period = '1h'\nt5 = '10ms'\n%s", p.listener.Addr(), path, keys))
	p.accept()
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

func framed(message string) string {
	return string(binary.BigEndian.AppendUint32(nil, uint32(len(message)))) + message
}

func (p *peer) write(bytes string) {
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
	message := make([]byte, size)
	if _, err := io.ReadFull(p.conn, message); err != nil {
		p.t.Fatal(err)
	}
	return string(message)
}

// expect reads a data message given by its stream, function and body, and returns its system bytes.
func (p *peer) expect(notation string) string {
	p.t.Helper()
	got, want := p.read(), bytesOf(notation)
	if got[:2] != p.device || got[2:4]+got[10:] != want {
		p.t.Fatalf("the host sent\n% X, want\n% X", got[:4]+got[10:], p.device+want)
	}
	return got[6:10]
}

func (p *peer) message(notation, system string) string {
	bytes := bytesOf(notation)
	return framed(p.device + bytes[:2] + "\x00\x00" + system + bytes[2:])
}

func (p *peer) send(notation string) { p.t.Helper(); p.write(p.message(notation, "tool")) }

func (p *peer) answer(request, reply string) {
	p.t.Helper()
	p.write(p.message(reply, p.expect(request)))
}

// selectResponse reads Select.req.
func (p *peer) selectResponse() string {
	p.t.Helper()
	request := p.read()
	if request[5] != 1 {
		p.t.Fatalf("got % X, want Select.req", request)
	}
	return framed(request[:2] + bytesOf("00 00 00 02") + request[6:])
}

const (
	ok         = "21 01 00"
	askStatus  = "81 03 0104 B104 00000001 B104 00000002 B104 00000003 B104 00000004"
	statusHead = "01 04 0104 A902 0002 9104 43160000 9104 4315199A" // running, 150, 149.1
)

// setUp plays the tool's side of the set-up of the small profile.
func (p *peer) setUp() {
	p.t.Helper()
	p.answer(askStatus, statusHead+"4101 'R'")
	p.answer("82 25 0102 2501 00 0100", "02 26"+ok)
	p.answer("82 21 0102 B104 00000000 0100", "02 22"+ok)
	p.answer("82 21 0102 B104 00000000 0101 0102 B104 00000064 0101 B104 00000001", "02 22"+ok)
	p.answer("82 23 0102 B104 00000000 0101 0102 B104 00000064 0101 B104 00000064", "02 24 2101 04")
	p.answer("82 25 0102 2501 01 0101 B104 00000064", "02 26 2101 01")
	p.answer("82 25 0102 2501 01 0101 B104 00000015", "02 26"+ok)
	p.answer("85 03 0102 2101 80 B100", "05 04"+ok)
	p.answer("85 05 B100", "05 06 0102 0103 2101 82 B104 00000007 4103 'Hot' 0103 2101 02 B104 00000008 4100")
	p.answer("82 17 0105 B104 00000001 4106 '010000' B104 0000FFFF B104 00000001"+askStatus[5:], "02 18"+ok)
	p.answer("82 0D 0101 B104 00000009", "02 0E 0101 A501 03")
	p.answer("82 11", "02 12 4110 '2026030405060750'")
	p.answer("87 13", "07 14 0100")
}

func connect(t *testing.T, keys string) (*peer, *linktest.Link) {
	t.Helper()
	p, host := listen(t, small, keys)
	p.write(p.selectResponse())
	p.answer("81 0D 0100", "01 0E 0102"+ok+"0102 4101 'M' 4101 '1'")
	p.setUp()
	linktest.Eventually(t, "the set-up", func() bool { return host.Health().Warning != "" })
	return p, host
}

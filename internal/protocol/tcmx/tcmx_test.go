package tcmx

import (
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestMain(m *testing.M) { linktest.Main(m) }

// The bytes of body add up to 0xF2.
const (
	body = "D11,5,112,C0402,100N                      ,19980325142340,"
	good = body + "0E\r\n"
)

type peer struct {
	*linktest.Link
	t    *testing.T
	conn net.Conn
}

func connect(t *testing.T, keys string) *peer {
	t.Helper()
	address := linktest.FreeAddress(t)
	p := &peer{Link: linktest.Start(t, Protocol, fmt.Sprintf("listen = %q\n%s", address, keys)), t: t}
	linktest.Eventually(t, "the port", func() (ok bool) {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		p.conn = conn
		return err == nil
	})
	t.Cleanup(func() { _ = p.conn.Close() })
	_ = p.conn.SetDeadline(time.Now().Add(linktest.Patience))
	return p
}

func (p *peer) exchange(text, want string) {
	p.t.Helper()
	_, _ = io.WriteString(p.conn, text)
	got := make([]byte, len(want))
	if _, err := io.ReadFull(p.conn, got); string(got) != want {
		p.t.Fatalf("%q was answered with %q (%v), want %q", text, got, err, want)
	}
}

func TestEveryStatus(t *testing.T) {
	p := connect(t, "encoding = 'shift-jis'")
	for head, want := range map[string]string{
		"1,1,101": "1 101 温,度 温,度 pickup_error component missing (sensor)",
		"1,2,180": "1 180 温,度 温,度 pickup_error component vertical (sensor)",
		"1,3,201": "2 201 温,度 温,度 vision_error component missing (recognition)",
		"1,4,280": "2 280 温,度 温,度 vision_error component recognition error",
		"1,5,112": "1 112 温,度 温,度 parts_out shortage of components",
		"0,5,112": "1 112 温,度 温,度 running_low warning of shortage of components",
		"1,6,112": `1 112 温,度 温,度 error status "6", which the manual does not explain`,
		"1,7,112": "1 112 温,度 温,度 pickup_error component thickness (sensor)",
		"1,8,112": "1 112 温,度 温,度 vision_error pickup difference (recognition)",
		"1,9,999": "9 999 温,度 温,度 vision_error component reversed (recognition)",
	} {
		p.exchange("D1"+head+",\x89\xB7,\x93\x78"+strings.Repeat(" ", 27)+",19980325142340,00\r\n", ack)
		all := linktest.Events[plant.ShortageReported](p.Link)
		if got := linktest.Spell(all[len(all)-1]); got != "ShortageReported main "+want+" 30m0s" {
			t.Errorf("%s: got %s", head, got)
		}
	}
}

func TestChecksumMethodsAndTheCapOnNAKs(t *testing.T) {
	for method, want := range map[string]string{"any": ack + ack + ack, "none": ack + ack + ack, "complement": ack + nak + nak, "sum": nak + ack + nak} {
		p := connect(t, fmt.Sprintf("checksum = %q", method))
		p.exchange(good+body+"f2\r\n"+body+"zz\r\n", want)
		if got := p.Driver.Explain(p.Received()[0].Message)[5].Meaning; got != "fits the method complement" {
			t.Errorf("got %q", got)
		}
	}
	p := connect(t, "checksum = 'complement'")
	p.exchange(strings.Repeat(body+"zz\r\n", 4), nak+nak+nak+ack)
	if got := p.Health().Warning; !strings.Contains(got, "given up after 3 NAKs") || len(linktest.Events[plant.ShortageReported](p.Link)) > 0 {
		t.Errorf("warning %q", got)
	}
	p.exchange("D11,5\r\nD11,6\r\nD11,7\r\nD11,8\r\n"+good[:len(good)-1]+good, nak+nak+nak+nak+ack+ack)
}

func TestTheACKFollowsTheCommit(t *testing.T) {
	p := connect(t, "")
	p.Hold()
	p.exchange(good, "")
	linktest.Eventually(t, "the record", func() bool { return len(p.Received()) == 1 })
	p.Fail(errors.New("disk full"))
	p.Release()
	p.exchange("", nak)
	p.Fail(nil)
	p.exchange(good, ack)
}

func TestARecordThatCannotBeStoredIsNeverAcknowledged(t *testing.T) {
	p := connect(t, "")
	p.Fail(errors.New("disk full"))
	p.exchange(strings.Repeat(good, 5), nak+nak+nak+nak) // the fourth gets no answer
}

func TestOnlyAllowedPeersAreHeard(t *testing.T) {
	connect(t, "allowed_peers = ['127.0.0.0/24']").exchange(good, ack)
	p := connect(t, "allowed_peers = ['127.0.0.2']")
	_, _ = io.WriteString(p.conn, good)
	if got, _ := io.ReadAll(p.conn); len(got) > 0 || len(p.Received()) > 0 {
		t.Errorf("it was answered with %q", got)
	}
}

func TestSplitsAndGarbageLoseNoRecord(t *testing.T) {
	p := connect(t, "checksum = 'complement'")
	rapid.Check(t, func(r *rapid.T) {
		before := len(linktest.Events[plant.ShortageReported](p.Link))
		text := rapid.SampledFrom([]string{"", "\x02", "\r\n", "noise\n", "noise", good[:25], strings.Repeat("x", 1000), strings.Repeat("x", 3000)}).Draw(r, "garbage") + good
		at := rapid.IntRange(0, len(text)-1).Draw(r, "split")
		p.exchange(text[:at], "")
		p.exchange(text[at:], ack)
		if all := linktest.Events[plant.ShortageReported](p.Link); len(all) != before+1 || all[before].Part != "C0402,100N" {
			r.Fatalf("got %+v", all[before:])
		}
	})
}

func FuzzLine(f *testing.F) {
	f.Add(good)
	f.Add("\x02D10,9,280,,00000000000000,\n")
	configured, err := linktest.Configure(Protocol, "listen = '127.0.0.1:1'")
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, line string) {
		garbage, report := configured.(*driver).read(line)
		if len(garbage)+len(report.Raw) > len(line) || report.Events != nil && configured.Explain(report.Message) == nil {
			t.Fatalf("got %q and %+v", garbage, report)
		}
	})
}

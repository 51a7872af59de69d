package flexa

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"linewatch/internal/charset"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func frame(data string) string { return fmt.Sprintf(",%05d\t%s,", len(data), data) }

type peer struct {
	*linktest.Link
	t    *testing.T
	conn net.Conn
	in   *bufio.Reader
}

func connect(t *testing.T, keys string) *peer {
	t.Helper()
	listener := linktest.Listen(t)
	p := &peer{Link: linktest.Start(t, Protocol, fmt.Sprintf("address = %q\n%s", listener.Addr(), keys)), t: t}
	var err error
	if p.conn, err = listener.Accept(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.conn.Close() })
	_ = p.conn.SetDeadline(time.Now().Add(linktest.Patience))
	p.in = bufio.NewReader(p.conn)
	return p
}

func (p *peer) expect(commands ...string) {
	p.t.Helper()
	for _, want := range commands {
		if got, err := p.in.ReadString(0); got != want+"\x00" {
			p.t.Fatalf("got %q (%v), want %q", got, err, want)
		}
	}
}

func (p *peer) write(text string) { _, _ = io.WriteString(p.conn, text) } // what follows tells whether it came

func TestItListsStartsAndAtTheEndStops(t *testing.T) {
	p := connect(t, "probe_period = '1h'")
	p.expect("ccmclist")
	p.write(`ServerInf "S","D:\x","0"` + "\n" + list)
	p.expect("ccevent", "moduleevent")
	linktest.Eventually(t, "the list", func() bool { return len(linktest.Events[plant.MachineSeen](p.Link)) == 7 })
	if got := linktest.Events[plant.MachineSeen](p.Link)[2]; got.Machine != "CP7" || got.Line != "L, 2" {
		t.Errorf("got %+v", got)
	}
	go p.Stop()
	p.expect("ccstop", "modulestop")
	p.write(frame("EOT") + "EOT")
}

func TestASelectionIsSentAndChecked(t *testing.T) {
	p := connect(t, "probe_period = '1h'\nmachines = ['NXT']\nevents = ['PRODEND', 'MCSTATUS']")
	p.expect("ccmclist")
	p.write(frame(list))
	p.expect(`Selectevent"NXT","PRODEND","MCSTATUS"`, "GetSelectEvent", "ccevent", `ModuleSelectevent"NXT","PRODEND","MCSTATUS"`, "GetModuleSelectEvent", "moduleevent")
	p.write(frame("GETSELECTEVENT\n\"NXT\",[all]\n\"CP6\",[none]\nEOR\n") + frame("GETMODULESELECTEVENT\n\"NXT\",\"PRODEND\"\nEOR\n"))
	linktest.Eventually(t, "the warning", func() bool { return p.Health().Warning == "the server has not selected MCSTATUS for NXT" })
}

func TestItProbesAndDropsASilentServer(t *testing.T) {
	p := connect(t, "probe_period = '300ms'\nstreams = 'module'")
	p.expect("ccmclist")
	p.write(frame(list))
	p.expect("moduleevent", "ccmclist")
	linktest.Eventually(t, "the gap", func() bool { return len(linktest.Events[plant.LinkLost](p.Link)) > 0 })
}

var shiftJIS, _ = charset.Lookup("shift-jis")

// cutAll feeds a stream in pieces, and returns its messages.
func cutAll(stream string, size func(rest int) int) (messages []string) {
	var buf []byte
	for stream != "" {
		n := size(len(stream))
		buf, stream = append(buf, stream[:n]...), stream[n:]
		for len(buf) > 0 {
			p, used := cut(buf, stream == "", shiftJIS)
			if used == 0 {
				break
			} else if buf = buf[used:]; p.problem == "" && len(p.data) > 0 {
				messages = append(messages, string(p.data))
			}
		}
	}
	return messages
}

func TestSplitsAndGarbageLoseNoNeighbour(t *testing.T) {
	messages := rapid.SampledFrom([]string{"[A]<>MCON" + when + " ", "[B#1#0]<>RECIPECHG" + when + "a,00003\tb:c,,\t\x95\x5C\x83\x41\tMAIN", list, "EOT"})
	garbage := rapid.SampledFrom([]string{"", "\r\n\x00", "noise", ",", ",00", ",99999\tcut short", ",00002\ttoo long,", ",00040\t[A]<>MC", "\xFF\xFE"})
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOf(messages).Draw(t, "messages")
		var stream string
		for _, m := range want {
			stream += garbage.Draw(t, "garbage") + frame(m)
		}
		if got := cutAll(stream, func(rest int) int { return rapid.IntRange(1, rest).Draw(t, "piece") }); !slices.Equal(got, want) {
			t.Fatalf("got %q from %q", got, stream)
		}
	})
}

func TestALengthThatCountsCharacters(t *testing.T) {
	const wide = "[A]<>MCON:\x95\x5C\x96\xCA"
	if got := cutAll(",00012\t"+wide+",\r\n"+frame("EOT"), func(int) int { return 1 }); !slices.Equal(got, []string{wide, "EOT"}) {
		t.Errorf("got %q", got)
	}
}

func FuzzStream(f *testing.F) {
	f.Add(list + "EOT")
	for _, c := range eventCases {
		f.Add(strings.ReplaceAll(frame("[XPF]<>"+c.name+when+c.byMachine)+frame("[NXT#3#1]<>"+c.name+when+c.byModule), "|", "\t"))
	}
	s := listed(f, "")
	f.Fuzz(func(t *testing.T, stream string) {
		for _, text := range cutAll(stream, func(rest int) int { return rest }) {
			report := s.interpret(piece{data: []byte(text)})
			if s.Explain(report.Message); report.Problem != "" && report.Events != nil || !strings.Contains(stream, text) {
				t.Fatalf("got %+v", report)
			}
		}
	})
}

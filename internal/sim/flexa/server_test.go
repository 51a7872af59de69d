package flexa

import (
	"io"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"
)

func dial(t *testing.T, o Options, commands string) (*Server, net.Conn) {
	t.Helper()
	s, err := Start(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	conn, err := net.Dial("tcp", s.Addr())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	if _, err := io.WriteString(conn, commands); err != nil {
		t.Fatal(err)
	}
	return s, conn
}

func TestSelectionAndFault(t *testing.T) {
	s, conn := dial(t, Options{}, "hello\x00Selectevent,\"MCON\"\x00Selectevent\"CP6A\"\x00GetSelectEvent\x00ccstop\x00")
	const want = ",00047\tGETSELECTEVENT\n\"CP6A\",[none]\n\"NXT3\",\"MCON\"\nEOR\n,,00003\tEOT,"
	got := make([]byte, len(want))
	if _, err := io.ReadFull(conn, got); err != nil || string(got) != want {
		t.Errorf("got %q, %v", got, err)
	}
	if faults := s.Faults(); len(faults) != 1 {
		t.Errorf("faults: %q", faults)
	}
}

func TestRunReportsBothForms(t *testing.T) {
	s, conn := dial(t, Options{Seed: 1, Speed: 1e4, Panels: 130}, "ccevent\x00moduleevent\x00")
	go func() {
		for !s.Done() && t.Context().Err() == nil {
			time.Sleep(5 * time.Millisecond)
		}
		s.Drop()
	}()
	raw, err := io.ReadAll(conn)
	if err != nil {
		t.Fatal(err)
	}
	wire := regexp.MustCompile(`:\d{16}`).ReplaceAllString(string(raw), ":T")
	for _, want := range []string{
		"\t[CP6A]<>PRODSTART:T:4204\tMain\tPRODUCT\tPSU-240_TOP\t ,",
		"\t[NXT3]<>FEEDERSTATUS:T: \t2\t0\t1\t0\tD-BAT54\tUP2001\tKT08-20001\t1,",
		"\t[NXT3#2#0]<>FEEDERSTATUS:T: \t1\t0\t1\t0\tD-BAT54\tUP2001\tKT08-20001\t1\t2,",
		"\t[NXT3#3#0]<>MCSTATUS:T:0\t3\tPSU-240_TOP\t \t0\t3\t0,",
		"\t[NXT3]<>RECIPECHG:T:CTRL-88_TOP\t \tLANE1,",
		"<>ALARMCLEAR:T5\t3\t",
	} {
		if !strings.Contains(wire, want) {
			t.Errorf("missing %q", want)
		}
	}
	panels, _ := s.Output("NXT3")
	if ends := strings.Count(wire, "[NXT3]<>PRODEND"); ends != 130 || panels != strings.Count(wire, "[NXT3#3#1]<>BOARDCOUNT") {
		t.Errorf("%d PRODEND, %d panels", ends, panels)
	}
}

package tcmx

import (
	"bufio"
	"net"
	"regexp"
	"strconv"
	"testing"
	"time"
)

func TestRefusedRecordIsSentAgain(t *testing.T) {
	host, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer host.Close()
	m, err := Start(Options{Dial: host.Addr().String(), Timer: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	for _, s := range []Shortage{{false, 5, 101, "C1,16V"}, {true, 3, 280, "R2"}} {
		if err := m.Report(s); err != nil {
			t.Fatal(err)
		}
	}
	conn, err := host.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	reader := bufio.NewReader(conn)
	for _, turn := range []struct{ want, answer string }{
		{`D10,5,101,C1,16V {26}`, "\x15"},
		{`D10,5,101,C1,16V {26}`, "\x06"},
		{`D11,3,280,R2 {30}`, ""},
	} {
		got, _ := reader.ReadString('\n')
		if !regexp.MustCompile(`^` + turn.want + `,\d{14},[0-9A-F]{2}\r\n$`).MatchString(got) {
			t.Fatalf("got %q, want %s", got, turn.want)
		}
		total, _ := strconv.ParseInt(got[58:60], 16, 0)
		for _, b := range got[:58] {
			total += int64(b)
		}
		if total%256 != 0 {
			t.Errorf("%q totals %d", got, total)
		}
		_, _ = conn.Write([]byte(turn.answer))
	}
	if m.Acknowledged() != 1 || len(m.Faults()) != 0 {
		t.Errorf("%d acknowledged, faults %q", m.Acknowledged(), m.Faults())
	}
}

package tcmx

import (
	"errors"
	"io"
	"net"
	"testing"
	"time"

	"linewatch/internal/link/linktest"
)

func TestLimitOfALine(t *testing.T) {
	linktest.Edge(t, 1024, "cut", func(n int) error {
		if used, _, _ := splitLines([]byte(linktest.Pad(n, "", "x", "\r")), false); used != n {
			return errors.New("it is cut")
		}
		return nil
	})
}

func TestLimitOfCallers(t *testing.T) {
	oldest := connect(t, "")
	oldest.exchange(good, ack)
	call := func() {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", oldest.conn.RemoteAddr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		_ = conn.SetDeadline(time.Now().Add(linktest.Patience))
		(&peer{t: t, conn: conn}).exchange(good, ack)
	}
	for range 7 {
		call()
	}
	oldest.exchange(good, ack)
	call()
	if _, err := oldest.conn.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("the oldest of nine: %v", err)
	}
}

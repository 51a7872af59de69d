package nexim

import (
	"context"
	"net"
	"strings"
	"testing"
	"time"
)

// testLimit only keeps a broken test from hanging.
const testLimit = 60 * time.Second

type testHost struct {
	t    *testing.T
	conn net.Conn
}

func testContext(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), testLimit)
	t.Cleanup(cancel)
	return ctx
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %#v, want %#v", what, got, want)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

func serve(t *testing.T) *Server {
	s, err := Listen("127.0.0.1:0", nil)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func dial(t *testing.T, s *Server) testHost {
	conn, err := net.Dial("tcp", s.Addr())
	must(t, err)
	must(t, conn.SetDeadline(time.Now().Add(testLimit)))
	t.Cleanup(func() { _ = conn.Close() })
	return testHost{t, conn}
}

// join connects a host that has selected the given rows for every machine.
func join(t *testing.T, s *Server, rows ...string) testHost {
	h := dial(t, s)
	h.request("SETEV\t1\t\t"+list(rows), "SETEV_ACK\t1\t\t0")
	h.request("STARTEV\t2\t", "STARTEV_ACK\t2\t\t0")
	must(t, s.WaitHost(testContext(t)))
	return h
}

func (h testHost) say(text string) {
	h.t.Helper()
	_, err := h.conn.Write(frame(text))
	must(h.t, err)
}

func (h testHost) hear() string {
	h.t.Helper()
	text, err := readFrame(h.conn)
	must(h.t, err)
	return text
}

func (h testHost) request(text, want string) {
	h.t.Helper()
	h.say(text)
	equal(h.t, "reply", h.hear(), want)
}

func (h testHost) wantHangUp() {
	h.t.Helper()
	if text, err := readFrame(h.conn); err == nil {
		h.t.Fatalf("got %q, want the connection closed", text)
	}
}

// until agrees to every event up to one with that name, which it returns unanswered.
func (h testHost) until(name string) string {
	h.t.Helper()
	for {
		text := h.hear()
		if strings.HasPrefix(text, name+"\t") {
			return text
		}
		h.say(agree(text))
	}
}

// split returns a message's leading fields and the fields of its rows.
func split(text string) (fields []string, rows [][]string) {
	lines := strings.Split(strings.TrimSuffix(text, "\r"), "\r")
	for _, line := range lines[1:] {
		rows = append(rows, strings.Split(line, "\t"))
	}
	return strings.Split(lines[0], "\t"), rows
}

// agree writes the OK reply to an event.
func agree(text string) string {
	f, rows := split(text)
	ack := f[0] + "_ACK\t" + f[1]
	echoes := 2
	switch f[0] {
	case "UNLOADCOMP", "CHANGECOMP", "FEEDERSETUP":
		var out []string
		for _, r := range rows {
			if f[0] == "FEEDERSETUP" {
				out = append(out, tabs(r[0], r[1], "0", r[2], "1\t0\t0\r\t0\r\t0\r"))
			} else {
				out = append(out, tabs(r[0], r[1], "0", r[2], r[3], r[4], "0"))
			}
		}
		return tabs(ack, f[4], f[5], list(out))
	case "ERRORREPORT":
		return ack + "\t0"
	case "BOMLIST":
		echoes = 3
	case "PGCHANGEII", "PCBCHECKIN", "PCBCHECKOUT", "PCBCHECKOUTII", "PCBCHECKOUTIII":
		echoes = 4
	case "PARTSUSAGE", "HOLDERERROR":
		echoes = 5
	case "PRODSTARTED", "PRODCOMPLETED", "PRODCOMPLETEDII":
		echoes = 6
	}
	return tabs(ack, "0", tabs(f[4:4+echoes]...))
}

package web_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"linewatch/internal/app/apptest"
	"linewatch/internal/floor"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/web"
)

func refusal(r apptest.Response) error {
	if r.Status < http.StatusBadRequest {
		return nil
	}
	return fmt.Errorf("status %d: %s", r.Status, r.Body)
}

// wire is one connection, for requests that must be exact to the byte.
type wire struct{ net.Conn }

func openWire(t *testing.T, s *apptest.Server) wire {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL(), "http://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return wire{conn}
}

func (w wire) ask(request string, patience time.Duration) error {
	_ = w.SetDeadline(time.Now().Add(patience))
	if _, err := io.WriteString(w, request); err != nil {
		return err
	}
	response, err := http.ReadResponse(bufio.NewReader(w), nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return refusal(apptest.Response{Status: response.StatusCode})
}

const askHealth = "GET /healthz HTTP/1.1\r\nHost: linewatch\r\n"

func TestLimitsOfARequest(t *testing.T) {
	s := apptest.Start(t, "")
	linktest.Edge(t, 1<<20, "status 413", func(n int) error {
		return refusal(s.Do(plant.Supervisor, post, "/api/v1/reels", linktest.Pad(n, `{"id":"R","part":"P","quantity":1}`, " ", "")))
	})
	linktest.Edge(t, 1<<20, "status 413", func(n int) error {
		return refusal(s.Do(plant.Admin, post, "/access/tokens/add", linktest.Pad(n, "name=hall&role=viewer&x=", "x", "")))
	})
	linktest.Edge(t, 8<<20, "larger than 8 MiB", func(n int) error {
		return refusal(s.Upload(plant.Engineer, "/catalogues", "alarms.csv", linktest.Pad(n, "Code,Text\n1,Jam", " ", "\n")))
	})
	linktest.Edge(t, 68<<10, "status 431", func(n int) error {
		return openWire(t, s).ask(linktest.Pad(n, askHealth+"Cookie: ", "x", "\r\n\r\n"), linktest.Patience)
	})
}

func TestLimitOfConnections(t *testing.T) {
	s := apptest.Start(t, "")
	var last wire
	for i := range 4000 {
		last = openWire(t, s)
		if err := last.ask(askHealth+"\r\n", linktest.Patience); err != nil {
			t.Fatalf("connection %d: %v", i+1, err)
		}
	}
	waiting := openWire(t, s)
	if err := waiting.ask(askHealth+"\r\n", 200*time.Millisecond); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("one more does not wait: %v", err)
	}
	_ = last.Close()
	if err := waiting.ask("", linktest.Patience); err != nil {
		t.Errorf("when its turn has come: %v", err)
	}
}

func TestLimitOfSockets(t *testing.T) {
	s := apptest.Start(t, "")
	upgrade := "GET /live/frame HTTP/1.1\r\nHost: linewatch\r\nAuthorization: Bearer " + s.Tokens[plant.Viewer] + "\r\n" +
		"Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n\r\n"
	var open []wire
	linktest.Edge(t, 2000, "status 503", func(n int) error {
		for len(open) < n {
			w := openWire(t, s)
			if err := w.ask(upgrade, linktest.Patience); err != nil {
				return err
			}
			open = append(open, w)
		}
		return nil
	})
	play(t, s, []scenario{{plant.Viewer, get, "/", "", 200, ""}})
	_ = open[0].Close()
	linktest.Eventually(t, "the place of a closed socket", func() bool {
		w := openWire(t, s)
		defer w.Close()
		return w.ask(upgrade, linktest.Patience) == nil
	})
}

func TestLimitOfARequestsTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			for _, step := range []struct {
				sleep time.Duration
				want  error
			}{{time.Minute - time.Millisecond, nil}, {2 * time.Millisecond, context.DeadlineExceeded}} {
				if time.Sleep(step.sleep); !errors.Is(r.Context().Err(), step.want) {
					t.Errorf("after %s more: %v", step.sleep, r.Context().Err())
				}
			}
		})
		w := httptest.NewRecorder()
		web.NewHandler(web.Options{Floor: &floor.Floor{}, Metrics: slow}).ServeHTTP(w, httptest.NewRequest(get, "/metrics", nil))
		if w.Code != http.StatusOK {
			t.Errorf("status %d", w.Code)
		}
	})
}

func TestARequestWhoseTimeIsUpIsToldToAskForLess(t *testing.T) {
	s := apptest.Start(t, "")
	handler := web.NewHandler(web.Options{Floor: s.Floor, Store: s.Store, Accounts: s.Accounts, Metrics: http.NotFoundHandler(), Log: linktest.Logger(t)})
	late, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	for _, path := range []string{"/alarms", "/api/v1/alarms"} {
		w, r := httptest.NewRecorder(), httptest.NewRequestWithContext(late, get, path, nil)
		r.Header.Set("Authorization", "Bearer "+s.Tokens[plant.Viewer])
		if handler.ServeHTTP(w, r); w.Code != http.StatusServiceUnavailable || !strings.Contains(w.Body.String(), "ask for less") {
			t.Errorf("%s: status %d, body %q", path, w.Code, w.Body)
		}
	}
}

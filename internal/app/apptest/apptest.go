// Package apptest runs a whole server for a test: real SQLite, real sockets,
// and a real browser where the test asks for one.
package apptest

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"linewatch/internal/app"
	"linewatch/internal/config"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/supply"
)

// Password is the password of every test user.
const Password = "correct horse"

// Server is a running Linewatch with a token for each role, called like "viewer-token".
type Server struct {
	*app.App
	Dir    string
	Tokens map[plant.Role]string
	Stop   func()
	Offset atomic.Int64 // of the links' clock, in nanoseconds

	t      *testing.T
	lines  string
	supply atomic.Pointer[supply.Desk] // for simulators, which outlast a restart
}

// Start runs a server until the test ends. lines is the configuration below the listen key.
func Start(t *testing.T, lines string) *Server {
	t.Helper()
	s := &Server{t: t, Dir: t.TempDir(), lines: lines, Tokens: map[plant.Role]string{}}
	s.run("127.0.0.1:0", "test")
	for _, role := range plant.Roles {
		token, err := s.Accounts.AddToken(t.Context(), plant.Actor{Name: string(role) + "-token", Role: role})
		if err != nil {
			t.Fatal(err)
		}
		s.Tokens[role] = token
	}
	return s
}

// Restart stops the server if it runs, and starts a version of it on the same port and data.
func (s *Server) Restart(version string) {
	s.t.Helper()
	s.Stop()
	s.run(strings.TrimPrefix(s.URL(), "http://"), version)
}

// Reconfigure is Restart with a part of the configuration replaced.
func (s *Server) Reconfigure(before, after string) {
	s.t.Helper()
	s.lines = strings.Replace(s.lines, before, after, 1)
	s.Restart("test")
}

func (s *Server) run(listen, version string) {
	s.t.Helper()
	text := fmt.Appendf(nil, "listen = %q\ndata = '.'\n", listen)
	if !strings.Contains(s.lines, "timezone") {
		text = append(text, "timezone = 'UTC'\n"...)
	}
	text = append(text, s.lines...)
	c, err := config.Parse(filepath.Join(s.Dir, "linewatch.toml"), text, app.Protocols)
	if err != nil {
		s.t.Fatal(err)
	}
	a, err := app.Open(s.t.Context(), c, app.Options{Version: version, Log: linktest.Logger(s.t), ClockOffset: func() time.Duration { return time.Duration(s.Offset.Load()) }})
	if err != nil {
		s.t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	s.supply.Store(&a.Supply)
	ended := make(chan error)
	go func() { ended <- a.Run(ctx) }()
	s.App, s.Stop = a, sync.OnceFunc(func() {
		cancel()
		for _, err := range []error{<-ended, a.Close()} {
			if err != nil {
				s.t.Error(err)
			}
		}
	})
	s.t.Cleanup(s.Stop)
}

// AddUser adds a user who has the role's name and Password.
func (s *Server) AddUser(role plant.Role) {
	s.t.Helper()
	if err := s.Accounts.AddUser(s.t.Context(), plant.Actor{Name: string(role), Role: role}, Password); err != nil {
		s.t.Fatal(err)
	}
}

// Response is an answer, read whole.
type Response struct {
	Status int
	Header http.Header
	Body   string
}

// Do sends a request with a role's token, or with none for "", and follows no
// redirect. A body that is not JSON goes as a form. headers are pairs of name and value.
func (s *Server) Do(role plant.Role, method, path, body string, headers ...string) Response {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.URL()+path, strings.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	request.Close = true // no connection outlives a restart
	if role != "" {
		request.Header.Set("Authorization", "Bearer "+s.Tokens[role])
	}
	if !strings.HasPrefix(path, "/api/") {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return Response{response.StatusCode, response.Header, string(text)}
}

// Get reads a route below /api/v1 as a viewer.
func Get[T any](s *Server, path string) T {
	s.t.Helper()
	return decode[T](s, s.Do(plant.Viewer, http.MethodGet, "/api/v1"+path, ""), http.StatusOK)
}

func decode[T any](s *Server, r Response, status int) (value T) {
	s.t.Helper()
	if err := json.Unmarshal([]byte(r.Body), &value); err != nil || r.Status != status {
		s.t.Fatalf("status %d, body %s: %v", r.Status, r.Body, err)
	}
	return value
}

// Command is a command as the API shows it.
type Command struct {
	ID                   int64
	Status               plant.CommandStatus
	Detail, Caveat, User string
}

// Command posts a command and waits for its outcome.
func (s *Server) Command(role plant.Role, machine, kind, args string, headers ...string) Command {
	s.t.Helper()
	body := fmt.Sprintf(`{"machine":%q,"kind":%q,"args":%s}`, machine, kind, args)
	c := decode[Command](s, s.Do(role, http.MethodPost, "/api/v1/commands", body, headers...), http.StatusAccepted)
	linktest.Eventually(s.t, "the outcome of "+kind, func() bool {
		c = Get[Command](s, fmt.Sprint("/commands/", c.ID))
		return c.Status != plant.Pending
	})
	return c
}

// Link is a link as the API shows it.
type Link struct {
	ID                         string
	Connected                  bool
	Received, Unreadable, Lost int
}

// WaitLinks waits until every link is up, or until every link is down.
func (s *Server) WaitLinks(connected bool) {
	s.t.Helper()
	linktest.Eventually(s.t, fmt.Sprint("links to have connected = ", connected), func() bool {
		return !slices.ContainsFunc(Get[[]Link](s, "/links"), func(l Link) bool { return l.Connected != connected })
	})
}

// WaitMachine waits until a machine has reported.
func (s *Server) WaitMachine(id string) {
	s.t.Helper()
	s.WaitFor("/machines", fmt.Sprintf(`"id":%q`, id))
}

// WaitFor waits until a route below /api/v1 matches a regular expression.
func (s *Server) WaitFor(path, pattern string) {
	s.t.Helper()
	re, body := regexp.MustCompile(pattern), ""
	defer func() {
		if !re.MatchString(body) {
			s.t.Logf("%s answers %.4000s", path, body)
		}
	}()
	linktest.Eventually(s.t, pattern, func() bool {
		body = s.Do(plant.Viewer, http.MethodGet, "/api/v1"+path, "").Body
		return re.MatchString(body)
	})
}

// Upload posts a form with a file. fields are pairs of name and value.
func (s *Server) Upload(role plant.Role, path, fileName, content string, fields ...string) Response {
	s.t.Helper()
	var body strings.Builder
	form := multipart.NewWriter(&body)
	for pair := range slices.Chunk(fields, 2) {
		_ = form.WriteField(pair[0], pair[1]) // a builder takes everything
	}
	file, _ := form.CreateFormFile("file", fileName)
	_, _ = io.WriteString(file, content)
	_ = form.Close()
	return s.Do(role, http.MethodPost, path, body.String(), "Content-Type", form.FormDataContentType())
}

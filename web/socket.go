package web

// This is the one file that imports the websocket library. It is frozen
// upstream and continues as github.com/coder/websocket, with the same API.

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"nhooyr.io/websocket"

	"linewatch/internal/auth"
	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const (
	// sendTimeout drops a viewer that does not keep up. It reconnects to the current state.
	sendTimeout = 5 * time.Second
	// statusSignedOut makes the page reload, and so ask for a sign-in.
	statusSignedOut websocket.StatusCode = 4401
)

// beat tells a page that it is current, and the server's time.
type beat struct {
	Now   int64  `json:"now"`
	Clock string `json:"clock"`
	Build string `json:"build"`
}

// socket pushes a page's fragments. Nothing travels the other way.
func (s *server) socket(build builder) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		defer s.sockets.Add(-1)
		if s.sockets.Add(1) > MaxSockets {
			http.Error(w, fmt.Sprintf("%d live pages are open already.", MaxSockets), http.StatusServiceUnavailable)
			return nil
		}
		v, _, err := s.compose(r, build)
		if err != nil {
			return err
		}
		conn, err := websocket.Accept(w, r, nil) // refuses, and answers, a page of another origin
		if err != nil {
			return nil // the refusal has been sent
		}
		defer func() { _ = conn.CloseNow() }()
		ctx := conn.CloseRead(templates.WithSite(r.Context(), v.site))
		viewer := s.Hub.Watch(v.fragments)
		defer viewer.Close()
		for {
			update, err := viewer.Next(ctx)
			if err != nil {
				return nil // a viewer that leaves is no fault
			}
			done := s.Hub.TakeTurn()
			if update.Beat && !s.stillIs(r, v.actor) {
				_ = conn.Close(statusSignedOut, "signed out")
				return nil
			}
			if err := s.push(ctx, conn, update); err != nil {
				return nil
			}
			done()
		}
	}
}

// stillIs is false once a socket's session or token has ended, or its role has changed.
func (s *server) stillIs(r *http.Request, actor plant.Actor) bool {
	now, err := s.identify(r)
	return !errors.Is(err, auth.ErrUnknown) && (err != nil || now == actor)
}

func (s *server) push(ctx context.Context, conn *websocket.Conn, update live.Update) error {
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	messages := update.Fragments
	if update.Beat {
		now := time.Now()
		text, err := json.Marshal(beat{now.UnixMilli(), templates.Clock(ctx, now), s.build()})
		if err != nil {
			return err
		}
		messages = append(messages, text)
	}
	for _, message := range messages {
		if err := conn.Write(ctx, websocket.MessageText, message); err != nil {
			return err
		}
	}
	return nil
}

// Package api serves the JSON API. Its routes and field names are a public
// contract, so each has its own type here rather than exposing one of plant's.
package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"linewatch/internal/auth"
	"linewatch/internal/command"
	"linewatch/internal/floor"
	"linewatch/internal/plant"
	"linewatch/internal/store"
	"linewatch/internal/supply"
)

// Options is what the API stands on.
type Options struct {
	Floor    *floor.Floor
	Store    *store.Store
	Desk     *command.Desk
	Supply   supply.Desk
	Zone     *time.Location
	Accounts *auth.Accounts
	Log      *slog.Logger
}

type server struct{ Options }

// call is one authenticated request.
type call struct {
	*http.Request
	w     http.ResponseWriter
	actor plant.Actor
}

// NewHandler returns the routes below /api/v1.
func NewHandler(o Options) http.Handler {
	s := &server{o}
	r := chi.NewRouter()
	r.NotFound(s.as(plant.Viewer, func(call) error { return plant.ErrNotFound }))
	for _, route := range s.routes() {
		if o.Floor != nil && o.Floor.Remote != nil {
			route.handle = route.onHub()
		}
		r.Method(route.method, route.path, s.as(route.role, route.handle))
	}
	return r
}

// param returns a part of the path. The router leaves it escaped if it holds an escaped slash.
func (c call) param(name string) string {
	text := chi.URLParam(c.Request, name)
	if plain, err := url.PathUnescape(text); err == nil && c.URL.RawPath != "" {
		return plain
	}
	return text
}

func (c call) id() string { return c.param("id") }

// numericID finds nothing for text that is no number.
func (c call) numericID() int64 {
	id, _ := strconv.ParseInt(c.id(), 10, 64)
	return id
}

// body reads a request's JSON strictly.
func body[T any](c call) (T, error) { return bodyOver(c, *new(T)) }

// bodyOver is body for a request that changes only the fields that it names.
func bodyOver[T any](c call, value T) (T, error) {
	data, err := io.ReadAll(c.Body)
	if err != nil {
		return value, err
	}
	return command.DecodeOver("body", data, value)
}

// BearerToken returns the token in a request's Authorization header.
func BearerToken(r *http.Request) (string, bool) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.TrimSpace(token), strings.EqualFold(scheme, "Bearer")
}

func (s *server) as(role plant.Role, h func(call) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		c, err := call{Request: r, w: w}, auth.ErrUnknown
		if token, ok := BearerToken(r); ok {
			c.actor, err = s.Accounts.ByToken(r.Context(), token)
		}
		if err == nil {
			err = c.actor.Needs(role)
		}
		if err == nil {
			err = h(c)
		}
		if err != nil {
			s.fail(c, err)
		}
	}
}

type problem struct {
	Error  string            `json:"error"`
	Fields map[string]string `json:"fields,omitempty"`
}

func (s *server) fail(c call, err error) {
	status, body := http.StatusInternalServerError, problem{Error: err.Error()}
	var invalid plant.Invalid
	var tooLarge *http.MaxBytesError
	switch {
	case errors.Is(err, auth.ErrUnknown):
		c.w.Header().Set("WWW-Authenticate", "Bearer")
		status, body.Error = http.StatusUnauthorized, "send a valid token as Authorization: Bearer TOKEN"
	case errors.Is(err, plant.ErrForbidden):
		status = http.StatusForbidden
	case errors.Is(err, plant.ErrNotFound):
		status = http.StatusNotFound
	case errors.As(err, &tooLarge):
		status, body.Error = http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is larger than %d bytes", tooLarge.Limit)
	case errors.As(err, &invalid):
		status, body.Fields = http.StatusUnprocessableEntity, map[string]string{}
		for _, e := range invalid {
			body.Fields[e.Field] = invalid.Reason(e.Field)
		}
	case errors.Is(c.Context().Err(), context.DeadlineExceeded):
		status, body.Error = http.StatusServiceUnavailable, "this took over a minute; ask for less"
	case c.Context().Err() == nil:
		s.Log.Error("request failed", "method", c.Method, "path", c.URL.Path, "reason", err)
	}
	_ = respond(c, status, body) // a problem always marshals
}

func respond[T any](c call, status int, body T) error {
	text, err := json.Marshal(body)
	if err != nil {
		return err
	}
	c.w.Header().Set("Content-Type", "application/json")
	c.w.WriteHeader(status)
	_, _ = c.w.Write(append(text, '\n')) // the client has gone; nobody is left to tell
	return nil
}

// orNull makes a zero value null in JSON.
func orNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func instant(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return new(t.UTC().Truncate(time.Millisecond))
}

// Package web serves the pages: a file for each, with its route in routes.go.
// It knows no protocol; a machine's abilities decide what a page offers.
package web

import (
	"crypto/sha256"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"linewatch/internal/auth"
	"linewatch/internal/command"
	"linewatch/internal/floor"
	"linewatch/internal/hub"
	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/internal/store"
	"linewatch/internal/supply"
	"linewatch/internal/upkeep"
	"linewatch/internal/uplink"
	"linewatch/static"
	"linewatch/templates"
	"linewatch/web/api"
)

// Options is what the pages stand on.
type Options struct {
	Floor          *floor.Floor
	Store          *store.Store
	Hub            *live.Hub
	Desk           *command.Desk
	Supply         supply.Desk
	Accounts       *auth.Accounts
	Keeper         *upkeep.Keeper
	Uplink         *uplink.Uplink // nil unless it is configured, like Reader
	Reader         *hub.Reader
	Metrics        http.Handler
	PrivateMetrics bool // they need a token
	Proxies        []netip.Prefix
	Site           templates.Site
	Version        string
	Demo           bool // anyone on this computer may sign in with one click
	Log            *slog.Logger
}

type server struct {
	Options
	sockets atomic.Int64
	release string // of the program and its assets
}

// build changes when an open page no longer fits the server.
func (s *server) build() string { return s.release + strconv.FormatUint(s.Floor.LayoutHash(), 36) }

const apiPrefix = "/api/v1"

// NewHandler returns the pages, the API and the static files.
func NewHandler(o Options) http.Handler {
	release := sha256.Sum256(fmt.Append(nil, o.Version, static.Hash()))
	s := &server{Options: o, release: fmt.Sprintf("%x", release[:6])}
	s.Site.Remote = o.Floor.Remote

	crossOrigin := http.NewCrossOriginProtection()
	crossOrigin.SetDenyHandler(s.handle(func(http.ResponseWriter, *http.Request) error { return errCrossOrigin }))
	compress := middleware.Compress(4)

	r := chi.NewRouter()
	r.Use(s.guard, s.behindProxy, middleware.GetHead, limitBody, limitTime(RequestTime))
	r.NotFound(s.handle(func(http.ResponseWriter, *http.Request) error { return plant.ErrNotFound }))
	r.Get("/healthz", s.health)
	r.Get("/metrics", s.metrics())
	r.With(compress).Get(static.Prefix+"*", static.Serve)
	r.With(compress).Mount(apiPrefix, api.NewHandler(api.Options{Floor: o.Floor, Store: o.Store, Desk: o.Desk, Supply: o.Supply, Zone: o.Site.Zone, Accounts: o.Accounts, Log: o.Log}))
	router{s, r.With(compress, crossOrigin.Handler), r}.routes()
	return r
}

const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// guard sets what every response needs.
func (s *server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		// The demo lets anyone in, so a foreign name that resolves to this computer must not reach it.
		if s.Demo && !Loopback(r.Host) {
			http.Error(w, "The demo answers only at a loopback address, such as 127.0.0.1.", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r.WithContext(templates.WithSite(r.Context(), s.Site)))
	})
}

// Loopback reports whether an address, with or without a port, is this computer's own.
func Loopback(address string) bool {
	if host, _, err := net.SplitHostPort(address); err == nil {
		address = host
	}
	return address == "localhost" || net.ParseIP(strings.Trim(address, "[]")).IsLoopback()
}

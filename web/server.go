// Package web serves the pages: a file for each, with its route in routes.
// It knows no protocol; a machine's abilities decide what a page offers.
package web

import (
	"crypto/sha256"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"linewatch/internal/auth"
	"linewatch/internal/command"
	"linewatch/internal/floor"
	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/internal/store"
	"linewatch/internal/supply"
	"linewatch/internal/upkeep"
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
	build   string // changes when an open page no longer fits the server
}

const apiPrefix = "/api/v1"

// NewHandler returns the pages, the API and the static files.
func NewHandler(o Options) http.Handler {
	build := sha256.Sum256(fmt.Append(nil, o.Version, static.Hash(), o.Floor.Layout))
	s := &server{Options: o, build: fmt.Sprintf("%x", build[:6])}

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
	s.routes(r.With(compress, crossOrigin.Handler), r)
	return r
}

func (s *server) routes(r, sockets chi.Router) {
	r.Get("/sign-in", s.handle(s.signInPage))
	r.Post("/sign-in", s.handle(s.signIn))
	r.Post("/sign-out", s.handle(s.signOut))
	if s.Demo {
		r.Post("/sign-in/demo", s.handle(s.signInToDemo))
	}

	for pattern, build := range map[string]builder{
		"/":                       s.overview,
		"/lines/{id}":             s.line,
		"/machines/{id}":          s.machine(s.mainTab),
		"/machines/{id}/picks":    s.machine(s.picksTab),
		"/machines/{id}/job":      s.machine(s.jobTab),
		"/machines/{id}/control":  s.machine(s.controlTab),
		"/machines/{id}/recipes":  s.machine(s.heldTab),
		"/machines/{id}/messages": s.machine(s.terminalTab),
		lotsPath:                  s.lots,
		"/lots/{id}":              s.lot,
		"/items/{id}":             s.item,
		recipesPath:               s.recipes(templates.Form{}),
		"/recipe":                 s.recipe,
		"/recipe/edit":            s.editRecipe,
		cataloguesPath:            s.catalogues(templates.Catalogue{}),
		reelsPath:                 s.reels(templates.Form{}),
		"/reel":                   s.reel(templates.Form{}),
		"/reels/import":           s.reelImport,
		"/scan":                   s.scanPage,
		"/verdicts":               s.verdicts,
		"/quality":                s.quality,
		tracePath:                 s.trace(templates.Form{}),
		"/alarms":                 s.alarms,
		systemPath:                s.system,
		"/escalations":            s.escalations,
		reportsPath:               s.reports,
		"/lines/{id}/report":      s.report(templates.Form{}),
		"/lines/{id}/jobs":        s.targets(templates.Form{}),
		"/stops/{id}":             s.stop(templates.Form{}),
		"/commands":               s.commands,
		"/commands/{id}":          s.command,
		"/links":                  s.links,
		"/links/{id}":             s.traffic,
		"/messages/{id}":          s.message,
		"/account":                s.account,
		wallPath:                  s.wall,
	} {
		r.Get(pattern, s.as(plant.Viewer, s.page(build)))
		sockets.Get(socketPrefix+pattern, s.as(plant.Viewer, s.socket(build)))
	}
	sockets.Get(socketPrefix+framePath, s.as(plant.Viewer, s.socket(func(*view) error { return nil })))
	sockets.Get(socketPrefix+"/outcomes/{id}", s.as(plant.Viewer, s.socket(s.outcome)))

	r.Get("/machines/{id}/selection", s.as(plant.Viewer, s.selection))
	r.Get("/messages/{id}/raw", s.as(plant.Viewer, s.rawMessage))
	r.Get("/recipe/file", s.as(plant.Viewer, s.recipeFile))
	r.Get("/lines/{id}/report/export", s.as(plant.Viewer, s.exportReport))
	r.Get("/reels/export", s.as(plant.Viewer, s.exportReels))
	r.Get("/trace/export", s.as(plant.Viewer, s.exportTrace))
	r.Post("/account", s.as(plant.Viewer, s.changePassword))

	r.Post("/machines/{id}/commands/{form}", s.as(plant.Supervisor, s.postCommand))
	r.Post("/alarms/acknowledge", s.as(plant.Supervisor, handleAlarms(s.acknowledge)))
	r.Post("/alarms/shelve", s.as(plant.Supervisor, handleAlarms(s.shelve)))
	r.Post("/alarms/{id}/acknowledge", s.as(plant.Supervisor, handleAlarms(s.acknowledge)))
	r.Post("/alarms/{id}/unshelve", s.as(plant.Supervisor, handleAlarms(s.unshelve)))
	r.Post("/alarms/{id}/close", s.as(plant.Supervisor, handleAlarms(s.closeAlarm)))
	r.Post("/lines/{id}/report/enter", s.as(plant.Supervisor, s.enter))
	r.Post("/lines/{id}/report/remove", s.as(plant.Supervisor, s.removeEntry))
	r.Post("/lines/{id}/jobs", s.as(plant.Supervisor, s.setTarget))
	r.Post("/stops/{id}", s.as(plant.Supervisor, s.explainStop))
	r.Post(reelsPath, s.as(plant.Supervisor, s.addReel))
	r.Post("/reel/{action}", s.as(plant.Supervisor, s.changeReel))
	r.Post("/reels/import", s.as(plant.Supervisor, s.importReels))
	r.Post("/scan", s.as(plant.Supervisor, s.scan))
	r.Post("/trace/{action}", s.as(plant.Supervisor, s.bar))

	r.Post("/recipe/edit", s.as(plant.Engineer, s.postRecipe))
	r.Post("/recipes/upload", s.as(plant.Engineer, s.uploadRecipe))
	r.Post(cataloguesPath, s.as(plant.Engineer, s.importCatalogue))
	r.Post(cataloguesPath+"/remove", s.as(plant.Engineer, s.removeCatalogue))

	r.Get("/access", s.as(plant.Admin, s.page(s.access(templates.Access{}))))
	sockets.Get(socketPrefix+"/access", s.as(plant.Admin, s.socket(s.access(templates.Access{}))))
	r.Get("/audit", s.as(plant.Admin, s.page(s.audit)))
	sockets.Get(socketPrefix+"/audit", s.as(plant.Admin, s.socket(s.audit)))
	r.Post("/system/backup", s.as(plant.Admin, s.backUp))
	r.Post("/access/users/add", s.as(plant.Admin, s.changeAccess("user", s.addUser)))
	r.Post("/access/users/role", s.as(plant.Admin, s.changeAccess("", s.setRole)))
	r.Post("/access/users/password", s.as(plant.Admin, s.changeAccess("", s.setPassword)))
	r.Post("/access/users/remove", s.as(plant.Admin, s.changeAccess("", s.remove(plant.UserAccount))))
	r.Post("/access/tokens/add", s.as(plant.Admin, s.changeAccess("token", s.addToken)))
	r.Post("/access/tokens/remove", s.as(plant.Admin, s.changeAccess("", s.remove(plant.TokenAccount))))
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

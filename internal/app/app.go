// Package app puts the parts of a server together, and starts and stops them in order.
package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"linewatch/internal/auth"
	"linewatch/internal/command"
	"linewatch/internal/config"
	"linewatch/internal/escalate"
	"linewatch/internal/floor"
	"linewatch/internal/link"
	"linewatch/internal/live"
	"linewatch/internal/store"
	"linewatch/internal/supply"
	"linewatch/templates"
	"linewatch/web"
)

// requestGrace is how long a shutdown waits for requests that are under way.
const requestGrace = 3 * time.Second

// Options is what a server needs besides its configuration.
type Options struct {
	Version string
	Demo    bool
	Log     *slog.Logger
}

// App is a server that has its port and its database, and is ready to run.
type App struct {
	Store    *store.Store
	Accounts *auth.Accounts
	Floor    *floor.Floor
	Supply   supply.Desk

	listener net.Listener
	server   *http.Server
	hub      *live.Hub
	desk     *command.Desk
	runners  []*link.Runner
	watches  []escalate.Watch
	log      *slog.Logger
}

// Open takes the port first: a second server with the same configuration
// fails there, before it has touched the database. Call Close afterwards.
func Open(ctx context.Context, c config.Config, o Options) (*App, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", c.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve pages at %s: %w", c.Listen, err)
	}
	a := &App{listener: listener, hub: live.NewHub(o.Log), log: o.Log}
	if a.Store, err = store.Open(c.Data, a.hub.Publish, o.Log); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	for _, l := range c.Links {
		a.runners = append(a.runners, link.NewRunner(l, a.Store, c.StoreTimeout, a.hub.Publish, o.Log))
	}
	f := floor.New(c.Layout, a.Store, a.runners)
	a.Floor, f.LifeWarning, f.StopReasons = f, c.LifeWarning, c.StopReasons
	if f.Calendar, err = a.Store.AdoptCalendar(context.WithoutCancel(ctx), c.Calendar, time.Now()); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot write to the database: %w", err), a.Close())
	}
	for _, hook := range c.Webhooks {
		a.watches = append(a.watches, escalate.Watch{Hook: hook, Floor: f, Store: a.Store, Log: o.Log})
	}
	a.Accounts, a.desk = auth.NewAccounts(a.Store), command.NewDesk(f, a.Store, o.Log)
	a.Supply = supply.Desk{Register: supply.Register{Store: a.Store}, Floor: f, Commands: a.desk}
	a.server = &http.Server{
		Handler: web.NewHandler(web.Options{
			Floor: f, Store: a.Store, Hub: a.hub, Desk: a.desk, Supply: a.Supply, Accounts: a.Accounts,
			Site: templates.Site{Zone: c.Zone, MissLimit: c.MissLimit, LifeWarning: c.LifeWarning}, Version: o.Version, Demo: o.Demo, Log: o.Log,
		}),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, WriteTimeout: time.Minute, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(o.Log.Handler(), slog.LevelWarn),
	}
	return a, nil
}

// URL is the address of the pages.
func (a *App) URL() string { return "http://" + a.listener.Addr().String() }

// Run serves until ctx ends. Then it takes no more requests, answers what the
// machines have sent, and stores the outcomes of open commands.
func (a *App) Run(ctx context.Context) error {
	if err := a.Store.Recover(context.WithoutCancel(ctx)); err != nil {
		return fmt.Errorf("cannot write to the database: %w", err)
	}
	// Links and sockets outlive ctx, until the last request is done.
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	var parts sync.WaitGroup
	parts.Go(func() { a.hub.Run(running) })
	parts.Go(func() { a.lapse(running) })
	parts.Go(func() { a.Supply.Watch(running, a.log) })
	parts.Go(func() { a.tally(running) })
	for _, w := range a.watches {
		parts.Go(func() { w.Run(running) })
	}
	for _, r := range a.runners {
		parts.Go(func() { r.Run(running) })
	}
	a.server.BaseContext = func(net.Listener) context.Context { return running }
	failed := make(chan error, 1)
	go func() { failed <- a.server.Serve(a.listener) }()

	var err error
	select {
	case <-ctx.Done():
	case err = <-failed:
	}
	grace, cancel := context.WithTimeout(running, requestGrace)
	defer cancel()
	if a.server.Shutdown(grace) != nil {
		_ = a.server.Close()
	}
	stop()
	parts.Wait()
	a.desk.Close()
	return err
}

// lapse ends shortages as their time comes. One that the store cannot take now is due again a moment later.
func (a *App) lapse(ctx context.Context) {
	link.Every(ctx, 2*time.Second, func() { _ = a.Store.LapseAlarms(ctx, time.Now()) })
}

func (a *App) tally(ctx context.Context) {
	link.Every(ctx, time.Minute, func() {
		if err := a.Floor.KeepTallies(ctx); err != nil && ctx.Err() == nil {
			a.log.Error("half hours are not being summed up, so long reports are slow", "reason", err)
		}
	})
}

// Close frees the port and the database.
func (a *App) Close() error {
	_ = a.listener.Close() // Run has closed it already, if it ran
	return a.Store.Close()
}

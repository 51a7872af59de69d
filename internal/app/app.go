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
	"linewatch/internal/hub"
	"linewatch/internal/link"
	"linewatch/internal/live"
	"linewatch/internal/metrics"
	"linewatch/internal/store"
	"linewatch/internal/supply"
	"linewatch/internal/upkeep"
	"linewatch/internal/uplink"
	"linewatch/templates"
	"linewatch/web"
)

// requestGrace is how long a shutdown waits for requests that are under way.
const requestGrace = 3 * time.Second

// Options is what a server needs besides its configuration.
type Options struct {
	Version     string
	Demo        bool
	Log         *slog.Logger
	ClockOffset func() time.Duration // see link.Config
}

// App is a server that has its port and its database, and is ready to run.
type App struct {
	Store    *store.Store
	Accounts *auth.Accounts
	Keeper   *upkeep.Keeper
	Floor    *floor.Floor
	Supply   supply.Desk
	Uplink   *uplink.Uplink // nil unless it is configured, like Hub
	Hub      *hub.Reader

	listener net.Listener
	secure   bool
	server   *http.Server
	pages    *live.Hub
	desk     *command.Desk
	runners  []*link.Runner
	watches  []escalate.Watch
	log      *slog.Logger
}

// Open takes the data folder and the port, or says which another server has. Call Close afterwards.
func Open(ctx context.Context, c config.Config, o Options) (a *App, err error) {
	a = &App{pages: live.NewHub(o.Log), log: o.Log, secure: c.TLS.Cert != ""}
	times := metrics.NewTimes()
	if a.Store, err = store.Open(c.Data, store.Options{Serve: true, Publish: a.pages.Publish, Timed: times.Commit, Log: o.Log}); err != nil {
		return nil, err
	}
	if a.listener, err = listen(ctx, c, o.Log); err != nil {
		return nil, errors.Join(err, a.Store.Close())
	}
	a.Keeper = upkeep.NewKeeper(c.Upkeep, a.Store, o.Log)
	for _, l := range c.Links {
		l.Timed, l.ClockOffset = times.Replies(l.ID), o.ClockOffset
		a.runners = append(a.runners, link.NewRunner(l, a.Store, c.StoreTimeout, a.pages.Publish, o.Log))
	}
	f := floor.New(c.Layout, a.Store, a.runners)
	a.Floor, f.LifeWarning, f.StopReasons = f, c.LifeWarning, c.StopReasons
	if f.Calendar, err = a.Store.AdoptCalendar(context.WithoutCancel(ctx), c.Calendar, time.Now()); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot write to the database: %w", err), a.Close())
	}
	if err := a.openSites(context.WithoutCancel(ctx), c, o); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	for _, hook := range c.Webhooks {
		a.watches = append(a.watches, escalate.Watch{Hook: hook, Floor: f, Store: a.Store, Log: o.Log})
	}
	a.Accounts, a.desk = auth.NewAccounts(a.Store), command.NewDesk(f, a.Store, o.Log)
	a.Supply = supply.Desk{Register: supply.Register{Store: a.Store}, Floor: f, Commands: a.desk}
	a.server = &http.Server{
		Handler: web.NewHandler(web.Options{
			Floor: f, Store: a.Store, Hub: a.pages, Desk: a.desk, Supply: a.Supply, Accounts: a.Accounts, Keeper: a.Keeper, Uplink: a.Uplink, Reader: a.Hub,
			Metrics: metrics.Handler(times, f, a.pages, a.Keeper, a.Uplink, a.Hub), PrivateMetrics: c.PrivateMetrics, Proxies: c.Proxies,
			Site: templates.Site{Zone: c.Zone, MissLimit: c.MissLimit, LifeWarning: c.LifeWarning}, Version: o.Version, Demo: o.Demo, Log: o.Log,
		}),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: web.RequestTime, WriteTimeout: web.RequestTime + 5*time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
		ErrorLog: slog.NewLogLogger(o.Log.Handler(), slog.LevelWarn),
	}
	return a, nil
}

func (a *App) openSites(ctx context.Context, c config.Config, o Options) (err error) {
	if c.Uplink != nil {
		a.Uplink = &uplink.Uplink{Settings: *c.Uplink, Store: a.Store, Floor: a.Floor, Alarm: a.Keeper.Alarm, Log: o.Log}
		return a.Uplink.Open(ctx, a.URL(), o.Version)
	}
	if err = errors.Join(uplink.Disable(ctx, a.Store, o.Log), a.Keeper.Alarm(ctx, uplink.BacklogCode, "")); err == nil && c.Hub != nil {
		a.Hub, err = hub.Open(ctx, *c.Hub, a.Store, a.Floor, Protocols, o.Log)
	}
	return err
}

// URL is the address of the pages.
func (a *App) URL() string {
	if a.secure {
		return "https://" + a.listener.Addr().String()
	}
	return "http://" + a.listener.Addr().String()
}

// Run serves until ctx ends. Then it takes no more requests, answers what the
// machines have sent, and stores the outcomes of open commands.
func (a *App) Run(ctx context.Context) error {
	err := a.Store.Recover(context.WithoutCancel(ctx))
	if err == nil && a.Uplink != nil {
		err = a.Store.Restate(context.WithoutCancel(ctx))
	}
	if err != nil {
		return fmt.Errorf("cannot write to the database: %w", err)
	}
	if a.Uplink != nil { // it outlives the links, to send how they ended
		var sending sync.WaitGroup
		running, stop := context.WithCancel(context.WithoutCancel(ctx))
		sending.Go(func() { a.Uplink.Run(running) })
		defer sending.Wait()
		defer stop()
	}
	// Links and sockets outlive ctx, until the last request is done.
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	var parts sync.WaitGroup
	parts.Go(func() { a.pages.Run(running) })
	parts.Go(func() { a.Floor.Run(running, a.pages.Publish) })
	if a.Hub != nil {
		parts.Go(func() { a.Hub.Run(running) })
	} else {
		parts.Go(func() { a.lapse(running) })
		parts.Go(func() { a.Supply.Watch(running, a.log) })
	}
	parts.Go(func() { a.tally(running) })
	parts.Go(func() { a.Keeper.Run(running) })
	for _, w := range a.watches {
		parts.Go(func() { w.Run(running) })
	}
	for _, r := range a.runners {
		parts.Go(func() { r.Run(running) })
	}
	a.server.BaseContext = func(net.Listener) context.Context { return running }
	failed := make(chan error, 1)
	go func() { failed <- a.server.Serve(a.listener) }()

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

// Package uplink publishes a site's events from the store's outbox. No machine ever waits for it.
package uplink

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"linewatch/internal/broker"
	"linewatch/internal/floor"
	"linewatch/internal/journal"
	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

const (
	// restateEvery keeps the present in a stream that forgets its oldest events.
	restateEvery = 6 * time.Hour
	// stopGrace is how long a shutdown goes on sending.
	stopGrace = 2 * time.Second
	// BacklogCode is the code of the alarm for an outbox that is filling up.
	BacklogCode = "UPLINK_BACKLOG"
)

// Settings is the [uplink] table.
type Settings struct {
	Broker     broker.Settings
	Site, Name string
	PublicURL  string        // "" to go by the address of the pages
	Replicas   int           // of a stream that it makes
	StreamAge  time.Duration // likewise; 0 for no limit
	Room       int64         // of the outbox, in bytes
}

// Uplink is safe for concurrent use.
type Uplink struct {
	Settings
	Store *store.Store
	Floor *floor.Floor
	Alarm func(ctx context.Context, code, text string) error // raises it or, without a text, clears it
	Log   *slog.Logger

	description journal.Description
	run         string
	from        store.Cursor
	connection  broker.Connection
	conn        atomic.Pointer[nats.Conn]
	confirmed   atomic.Int64 // ahead of what is stored
	replicas    atomic.Int64 // of the stream as it is
	restateSoon atomic.Bool
}

// Open starts a new run of the site's events, with its description. Call it before anything else is stored.
func (u *Uplink) Open(ctx context.Context, pages, release string) (err error) {
	if u.description, err = u.describe(pages, release); err != nil {
		return err
	}
	u.connection = broker.Connection{Settings: u.Broker, Log: u.Log}
	if u.run, u.from, err = begin(ctx, u.Store, u.Site, u.Log); err != nil {
		return err
	}
	return u.Store.Describe(ctx, u.description)
}

// Disable is Open for a configuration without an uplink.
func Disable(ctx context.Context, s *store.Store, log *slog.Logger) error {
	_, _, err := begin(ctx, s, "", log)
	return err
}

func begin(ctx context.Context, s *store.Store, site string, log *slog.Logger) (string, store.Cursor, error) {
	run, from, dropped, err := s.OpenUplink(ctx, site)
	if err != nil {
		return "", from, fmt.Errorf("cannot write to the database: %w", err)
	} else if dropped > 0 {
		log.Warn("the uplink is gone or has another site, so what it had not sent never will be", "events", dropped)
	}
	return run, from, nil
}

// Run sends until ctx ends, and a moment longer for what is left.
func (u *Uplink) Run(ctx context.Context) {
	sending, stop := context.WithCancel(context.WithoutCancel(ctx))
	var chores sync.WaitGroup
	defer chores.Wait()
	defer stop()
	chores.Go(func() {
		link.Every(ctx, journal.HeartbeatEvery, func() { u.beat(ctx, false) })
	})
	chores.Go(func() {
		restated := time.Now()
		link.Every(ctx, time.Second, func() {
			if time.Since(restated) > restateEvery {
				restated = time.Now()
				u.restateSoon.Store(true)
			}
			if err := u.tend(ctx); err != nil && ctx.Err() == nil && u.Store.Trouble() == nil {
				u.Log.Error("the uplink cannot keep its outbox", "reason", err)
			}
		})
		if u.connection.Health().Trouble != "" {
			stop()
		}
		time.AfterFunc(stopGrace, stop)
	})
	s := &sender{Uplink: u, cursor: u.from, marked: u.from, window: 1}
	u.connection.Use(sending, func(conn *nats.Conn, js jetstream.JetStream) error {
		u.conn.Store(conn)
		err := s.send(sending, ctx.Done(), conn, js)
		if err == nil {
			u.beat(sending, true)
			_ = conn.FlushTimeout(stopGrace) // without it a hub notices the silence a little later
		}
		return err
	})
	if err := s.mark(context.WithoutCancel(ctx)); err != nil {
		u.Log.Warn("the uplink will send its last events again", "reason", err)
	}
}

// tend keeps the outbox within its room, and tells the present again when that is due.
func (u *Uplink) tend(ctx context.Context) error {
	backlog, err := u.Store.Backlog(ctx)
	if err == nil && backlog.Bytes > u.Room {
		err = u.Store.TrimOutbox(ctx, u.Room)
	}
	if err != nil {
		return err
	}
	if u.restateSoon.Swap(false) {
		if err = u.Store.Describe(ctx, u.description); err == nil {
			err = u.Store.Restate(ctx)
		}
		if err != nil {
			u.restateSoon.Store(true)
			return err
		}
	}
	text := ""
	if backlog.Bytes > u.Room/2 {
		text = fmt.Sprintf("Unsent events fill over half of the uplink's %d MB. Once it is full, the oldest are never sent", u.Room>>20)
	}
	return u.Alarm(ctx, BacklogCode, text)
}

// beat says nothing if it cannot: silence is the message then.
func (u *Uplink) beat(ctx context.Context, stopping bool) {
	conn := u.conn.Load()
	backlog, err := u.Store.Backlog(ctx)
	if conn == nil || err != nil {
		return
	}
	beat := journal.Heartbeat{Version: journal.Version, Site: u.Site, Run: u.run, Sequence: backlog.Committed, At: time.Now().UTC(), Stopping: stopping}
	if err := u.Store.Trouble(); err != nil {
		beat.Trouble = err.Error()
	}
	for _, l := range u.Floor.Health() {
		if !l.Connected || l.Warning != "" {
			beat.Links = append(beat.Links, journal.LinkTrouble{ID: l.ID, Connected: l.Connected, Since: l.Since.UTC(), Reason: l.Reason, Warning: l.Warning})
		}
	}
	if text, err := json.Marshal(beat); err == nil {
		_ = conn.Publish(journal.StatusRoot+"."+u.Site, text)
	}
}

// Status is what the system page shows.
type Status struct {
	Settings
	broker.Health
	plant.Backlog
	StreamReplicas int // 0 until it has been seen
}

// Status reads the present.
func (u *Uplink) Status(ctx context.Context) (Status, error) {
	backlog, err := u.Store.Backlog(ctx)
	if confirmed := u.confirmed.Load(); confirmed >= backlog.Committed {
		backlog.Sent, backlog.Bytes = backlog.Committed, 0
	} else {
		backlog.Sent = max(backlog.Sent, confirmed)
	}
	return Status{u.Settings, u.connection.Health(), backlog, int(u.replicas.Load())}, err
}

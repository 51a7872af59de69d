// Package hub reads the events of all sites from the stream into the store, and knows which sites are current.
package hub

import (
	"context"
	"errors"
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
	"linewatch/internal/store"
)

const (
	// A batch is the messages that share a commit.
	batchLength = 1000
	batchBytes  = 8 << 20
)

// Settings is the [hub] table.
type Settings struct {
	Broker      broker.Settings
	SilentAfter time.Duration
}

// Reader is safe for concurrent use.
type Reader struct {
	*Directory
	connection broker.Connection
	store      *store.Store
	waiting    atomic.Uint64 // messages of the stream
}

// Open shows the sites as they were stored, all silent. protocols tell how their machines number their slots.
func Open(ctx context.Context, settings Settings, s *store.Store, f *floor.Floor, protocols []link.Protocol, log *slog.Logger) (*Reader, error) {
	r := &Reader{Directory: newDirectory(settings.SilentAfter, s, f, protocols), connection: broker.Connection{Settings: settings.Broker, Log: log}, store: s}
	f.Remote = r.Directory
	return r, r.load(ctx)
}

// Run reads until ctx ends.
func (r *Reader) Run(ctx context.Context) {
	var watch sync.WaitGroup
	defer watch.Wait()
	watch.Go(func() { link.Every(ctx, time.Second/4, r.review) })
	var listening *nats.Conn
	r.connection.Use(ctx, func(conn *nats.Conn, js jetstream.JetStream) error {
		if conn != listening {
			if _, err := conn.Subscribe(journal.StatusRoot+".*", func(m *nats.Msg) { r.hear(m.Subject, m.Data) }); err != nil {
				return err
			}
			listening = conn
		}
		return r.read(ctx, js)
	})
}

func identity(info *jetstream.StreamInfo) string { return info.Created.UTC().Format(time.RFC3339Nano) }

func openStream(ctx context.Context, js jetstream.JetStream) (jetstream.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, broker.Patience)
	defer cancel()
	stream, err := js.Stream(ctx, broker.Stream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		err = errors.New("there is no stream yet; the first site's uplink makes it")
	}
	return stream, err
}

// read goes on from the bookmark, with a consumer of its own that the broker keeps nothing of. So any number of hubs can read.
func (r *Reader) read(ctx context.Context, js jetstream.JetStream) error {
	mark, err := r.store.Bookmark(ctx)
	if err != nil {
		return err
	}
	stream, err := openStream(ctx, js)
	if err != nil {
		return err
	}
	if info := stream.CachedInfo(); mark.Stream != identity(info) || info.State.LastSeq < mark.Position {
		mark = store.Bookmark{Stream: identity(info)} // what it has had already is told by the events' own numbers
	}
	if err := r.load(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	arrived := make(chan journal.Delivery, batchLength)
	stop, err := consume(ctx, cancel, stream, mark.Position+1, arrived)
	if err != nil {
		return err
	}
	defer stop()
	r.connection.Works()
	var owed uint64 // the end of the stream, when it was last looked at
	for check, before := time.Tick(broker.Patience), mark.Position; err == nil; {
		select {
		case <-ctx.Done():
			err = context.Cause(ctx)
		case first := <-arrived:
			mark.Position, err = r.take(context.WithoutCancel(ctx), mark.Stream, first, arrived)
		case <-check:
			if quiet := mark.Position == before && len(arrived) == 0; quiet && mark.Position < owed {
				return errors.New("the broker has stopped delivering")
			} else if quiet {
				owed, err = streamEnd(ctx, js, mark.Stream)
			}
			before = mark.Position
		}
	}
	return err
}

// take commits what has arrived, and returns the new position.
func (r *Reader) take(ctx context.Context, stream string, first journal.Delivery, more <-chan journal.Delivery) (uint64, error) {
	batch := []journal.Delivery{first}
	for size := len(first.Body); len(more) > 0 && len(batch) < batchLength && size < batchBytes; size += len(batch[len(batch)-1].Body) {
		batch = append(batch, <-more)
	}
	books, err := r.store.Take(ctx, stream, batch)
	if err != nil {
		return 0, fmt.Errorf("the hub's store cannot write: %w", err)
	}
	last := batch[len(batch)-1]
	r.waiting.Store(last.Behind)
	for _, d := range batch {
		if _, described := d.Event.(journal.Description); described {
			return last.Position, r.load(ctx)
		}
	}
	r.update(books)
	return last.Position, nil
}

// streamEnd returns the position of the last message, or 0 if there is none.
func streamEnd(ctx context.Context, js jetstream.JetStream, known string) (uint64, error) {
	stream, err := openStream(ctx, js)
	switch {
	case err != nil:
		return 0, err
	case identity(stream.CachedInfo()) != known:
		return 0, errors.New("the stream has been made anew")
	case stream.CachedInfo().State.Msgs == 0:
		return 0, nil
	}
	return stream.CachedInfo().State.LastSeq, nil
}

// Status is what the system page shows.
type Status struct {
	broker.Health
	Waiting  uint64 // messages of the stream
	SetAside int64  // in all
	Strays   int64  // those of them that are of no known site
}

// Status returns the present.
func (r *Reader) Status() Status {
	s := Status{r.connection.Health(), r.waiting.Load(), r.strays(), r.strays()}
	for _, site := range r.Sites() {
		s.SetAside += site.SetAside
	}
	return s
}

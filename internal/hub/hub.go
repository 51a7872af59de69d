// Package hub reads the events of all sites from the stream into the store, and knows which sites are current.
package hub

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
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
	// LargestEvent bounds what a compressed one may unpack to.
	LargestEvent = 64 << 20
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
	r.connection.Use(ctx, "Linewatch hub", func(conn *nats.Conn, js jetstream.JetStream) error {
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
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	arrived := make(chan journal.Delivery, batchLength)
	stop, err := consume(ctx, cancel, stream, mark.Position+1, arrived)
	if err != nil {
		return err
	}
	defer stop()
	r.connection.Works()
	for check, before := time.Tick(broker.Patience), mark.Position; err == nil; {
		select {
		case <-ctx.Done():
			err = context.Cause(ctx)
		case first := <-arrived:
			mark.Position, err = r.take(ctx, mark.Stream, first, arrived)
		case <-check:
			if mark.Position == before {
				err = r.checkQuiet(ctx, js, mark, arrived)
			}
			before = mark.Position
		}
	}
	return err
}

// consume delivers a stream from a position on. If a message is lost on the way it calls fail, and delivers no later one.
func consume(ctx context.Context, fail func(error), stream jetstream.Stream, from uint64, to chan<- journal.Delivery) (stop func(), err error) {
	asking, cancel := context.WithTimeout(ctx, broker.Patience)
	defer cancel()
	consumer, err := stream.CreateConsumer(asking, jetstream.ConsumerConfig{
		Description: "A Linewatch hub", DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: from,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: time.Minute,
	})
	if err != nil {
		return nil, err
	}
	var count uint64
	consuming, err := consumer.Consume(func(m jetstream.Msg) {
		meta, err := m.Metadata()
		if count++; err != nil || meta.Sequence.Consumer != count {
			fail(errors.Join(errors.New("a message was lost on its way from the broker"), err))
		}
		if ctx.Err() == nil {
			select {
			case to <- delivery(m, meta):
			case <-ctx.Done():
			}
		}
	}, jetstream.PullMaxMessagesWithBytesLimit(2*batchLength, LargestEvent), jetstream.PullExpiry(2*broker.Patience), jetstream.PullHeartbeat(journal.HeartbeatEvery),
		jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) { fail(err) }))
	if err != nil {
		return nil, err
	}
	return consuming.Stop, nil
}

func delivery(m jetstream.Msg, meta *jetstream.MsgMetadata) journal.Delivery {
	d := journal.Delivery{Position: meta.Sequence.Stream, Behind: meta.NumPending, Eager: m.Headers().Get(broker.EagerHeader) != "", Topic: m.Subject(), Body: m.Data()}
	body, err := d.Body, error(nil)
	if m.Headers().Get(broker.EncodingHeader) == "gzip" {
		body, err = unpack(body)
	}
	if err == nil {
		d.Head, d.Event, err = journal.Parse(body)
	}
	// A broker's permissions go by subject, so a site must not speak for another inside its own.
	if own := journal.Root + "." + d.Site + "."; d.Numbered() && !strings.HasPrefix(d.Topic, own) {
		d.Head, d.Event, err = journal.Head{}, nil, fmt.Errorf("it is of the site %s, and came on the subject of another", d.Site)
	}
	if err != nil {
		d.Fault = fmt.Sprintf("%.500s", err)
	}
	return d
}

func unpack(packed []byte) (body []byte, err error) {
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		body, err = io.ReadAll(io.LimitReader(reader, LargestEvent+1))
	}
	if err != nil {
		return nil, fmt.Errorf("it cannot be unpacked: %w", err)
	} else if len(body) > LargestEvent {
		return nil, fmt.Errorf("it unpacks to more than %d MB", LargestEvent>>20)
	}
	return body, nil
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

// checkQuiet makes sure that nothing arrives because there is nothing.
func (r *Reader) checkQuiet(ctx context.Context, js jetstream.JetStream, mark store.Bookmark, arrived <-chan journal.Delivery) error {
	stream, err := openStream(ctx, js)
	if err != nil {
		return err
	}
	info := stream.CachedInfo()
	if identity(info) != mark.Stream {
		return errors.New("the stream has been made anew")
	}
	if late := info.TimeStamp.Sub(info.State.LastTime) > time.Second; late && info.State.Msgs > 0 && info.State.LastSeq > mark.Position && len(arrived) == 0 {
		return errors.New("the broker has stopped delivering")
	}
	return nil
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

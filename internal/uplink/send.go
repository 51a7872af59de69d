package uplink

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"linewatch/internal/broker"
	"linewatch/internal/journal"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

const (
	// A window is the events that are on their way at once. It starts at one after a failure, and doubles.
	widestWindow = 512
	windowBytes  = 2 << 20
	// slowestLine is the bytes a second that a window is given time for.
	slowestLine = 20_000
	// gather lets a busy site's commits share a window.
	gather = 20 * time.Millisecond
	// markEvery is how often the position is stored. What was sent since is sent again after a crash.
	markEvery = time.Second
	// headerRoom is more than an event's headers take.
	headerRoom = 512
)

// sender is the state of sending, which outlasts connections.
type sender struct {
	*Uplink
	cursor, marked store.Cursor
	markedAt       time.Time
	queue          []journal.Record
	window         int
	largest        int       // body that the broker takes
	made           time.Time // the stream
	again          string    // makes the broker store events anew that it has stored too early
}

// send returns nil once stop is closed and all is sent.
func (s *sender) send(ctx context.Context, stop <-chan struct{}, conn *nats.Conn, js jetstream.JetStream) error {
	err := s.openStream(ctx, conn, js)
	for stopping := false; err == nil; {
		if len(s.queue) == 0 {
			if s.queue, err = s.Store.Unsent(ctx, s.cursor.Sequence, windowBytes); err != nil {
				return err
			}
		}
		if time.Since(s.markedAt) >= markEvery && s.Store.Trouble() == nil {
			_ = s.mark(ctx) // the store tells of its own trouble, and a later mark covers this one
		}
		switch {
		case len(s.queue) > 0:
			if err = s.sendWindow(ctx, js); err == nil {
				s.connection.Works()
			}
			continue
		case stopping:
			return nil
		case !conn.IsConnected():
			return nats.ErrDisconnected
		}
		s.connection.Works()
		select {
		case <-stop:
			stopping = true
		case <-s.Store.Outgoing():
			time.Sleep(gather)
		case <-time.After(markEvery):
		}
	}
	s.window, s.queue = 1, nil
	return err
}

func (s *sender) mark(ctx context.Context) (err error) {
	if s.cursor != s.marked {
		if s.markedAt, err = time.Now(), s.Store.MarkSent(ctx, s.cursor); err == nil {
			s.marked = s.cursor
		}
	}
	return err
}

// openStream makes the stream if there is none, and never changes one.
func (s *sender) openStream(ctx context.Context, conn *nats.Conn, js jetstream.JetStream) error {
	ctx, cancel := context.WithTimeout(ctx, broker.Patience)
	defer cancel()
	stream, err := js.Stream(ctx, broker.Stream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name: broker.Stream, Description: "Events of Linewatch sites", Subjects: []string{journal.Root + ".>"},
			Storage: jetstream.FileStorage, Compression: jetstream.S2Compression, Replicas: s.Replicas, MaxAge: s.StreamAge,
		}); err != nil {
			return fmt.Errorf("cannot make the stream with %d replicas: %w", s.Replicas, err)
		}
	} else if err != nil {
		return err
	}
	info := stream.CachedInfo()
	if !s.made.IsZero() && !s.made.Equal(info.Created) {
		s.restateSoon.Store(true)
	}
	if s.made, s.largest = info.Created, int(conn.MaxPayload()); info.Config.MaxMsgSize > 0 {
		s.largest = min(s.largest, int(info.Config.MaxMsgSize))
	}
	s.replicas.Store(int64(info.Config.Replicas))
	return nil
}

// sendWindow moves the cursor over the events that the broker has stored, each behind the one before it.
func (s *sender) sendWindow(ctx context.Context, js jetstream.JetStream) (err error) {
	var acks []jetstream.PubAckFuture
	size := 0
	for i, r := range s.queue[:min(len(s.queue), s.window)] {
		// A reader can join a run only at an event that is not eager.
		if size > windowBytes || r.Run != s.queue[0].Run {
			break
		}
		message := s.message(r, i > 0)
		ack, fault := js.PublishMsgAsync(message, jetstream.WithRetryAttempts(0))
		if err = fault; err != nil {
			break
		}
		acks, size = append(acks, ack), size+len(message.Data)
	}
	ctx, cancel := context.WithTimeout(ctx, broker.Patience+time.Duration(size/slowestLine)*time.Second)
	defer cancel()
	for _, ack := range acks {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case fault := <-ack.Err():
			return fault
		case stored := <-ack.Ok():
			if !s.advance(stored) {
				return err
			}
		}
	}
	s.window = min(2*s.window, widestWindow)
	return err
}

// advance takes the broker's word on the first event of the queue, unless that is an earlier copy which is out of order.
func (s *sender) advance(stored *jetstream.PubAck) bool {
	if stored.Duplicate && stored.Sequence <= s.cursor.Position {
		s.again = fmt.Sprint("/", time.Now().UnixNano())
		return false
	}
	// Events were dropped, or the stream is another: either way its readers lack the present.
	if s.queue[0].Sequence != s.cursor.Sequence+1 || stored.Sequence <= s.cursor.Position {
		s.restateSoon.Store(true)
	}
	s.cursor, s.queue = store.Cursor{Sequence: s.queue[0].Sequence, Position: stored.Sequence}, s.queue[1:]
	s.confirmed.Store(s.cursor.Sequence)
	return true
}

func (s *sender) message(r journal.Record, eager bool) *nats.Msg {
	r.Site, r.Line = s.Site, s.Floor.LineOf(plant.NewMachineID(r.Link, r.Machine))
	header := nats.Header{jetstream.MsgIDHeader: {fmt.Sprint(r.Site, "/", r.Run, "/", r.Sequence, s.again)}}
	if eager {
		header.Set(broker.EagerHeader, "true")
	}
	body := r.JSON()
	if room := s.largest - headerRoom; len(body) > room {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := w.Write(body); cmp.Or(err, w.Close()) == nil && packed.Len() <= room {
			header.Set(broker.EncodingHeader, "gzip")
			body = packed.Bytes()
		} else {
			r = r.Omit(fmt.Sprintf("it has %d bytes when compressed, and the broker takes %d", packed.Len(), room))
			body = r.JSON()
			s.Log.Error("an event is too large for the broker; raise its max_payload", "link", r.Link, "bytes", packed.Len())
		}
	}
	return &nats.Msg{Subject: r.Subject(), Header: header, Data: body}
}

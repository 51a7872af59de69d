package hub

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"linewatch/internal/broker"
	"linewatch/internal/journal"
)

// largestEvent is the most that NATS carries, and that a compressed one may unpack to.
const largestEvent = 64 << 20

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
	}, jetstream.PullMaxMessagesWithBytesLimit(2*batchLength, largestEvent), jetstream.PullExpiry(2*broker.Patience), jetstream.PullHeartbeat(journal.HeartbeatEvery),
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
		body, err = io.ReadAll(io.LimitReader(reader, largestEvent+1))
	}
	if err != nil {
		return nil, fmt.Errorf("it cannot be unpacked: %w", err)
	} else if len(body) > largestEvent {
		return nil, fmt.Errorf("it unpacks to more than %d MB", largestEvent>>20)
	}
	return body, nil
}

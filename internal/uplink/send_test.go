package uplink

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"linewatch/internal/broker"
	"linewatch/internal/broker/brokertest"
	"linewatch/internal/floor"
	"linewatch/internal/journal"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// lossy loses an event, or the answer to it, in the middle of a window: what a cluster does while it elects a leader.
type lossy struct {
	jetstream.JetStream
	dice *rand.Rand
}

type lost struct{ jetstream.PubAckFuture }

func (lost) Ok() <-chan *jetstream.PubAck { return nil }

func (lost) Err() <-chan error {
	failed := make(chan error, 1)
	failed <- errors.New("lost")
	return failed
}

func (l lossy) PublishMsgAsync(m *nats.Msg, options ...jetstream.PublishOpt) (jetstream.PubAckFuture, error) {
	throw := l.dice.IntN(30)
	if throw == 0 {
		return lost{}, nil
	}
	ack, err := l.JetStream.PublishMsgAsync(m, options...)
	if throw == 1 {
		return lost{}, err
	}
	return ack, err
}

func TestAHubGetsEachEventOnceAndInOrderWhateverIsLostOnTheWay(t *testing.T) {
	const events = 600
	node := must(brokertest.New(t.TempDir(), 1, "", ""))
	defer node.Close()
	conn := must(nats.Connect(must(node.URL(), node.Start())))
	defer conn.Close()
	ctx, js, log := t.Context(), must(jetstream.New(conn)), linktest.Logger(t)
	site, hub := must(store.Open(t.TempDir(), store.Options{})), must(store.Open(t.TempDir(), store.Options{}))
	defer site.Close()
	defer hub.Close()
	for n := range events {
		if n%150 == 0 { // a new run, while the last one's events wait
			_, from, err := begin(ctx, site, "north", log)
			must(from, err)
		}
		raised := plant.AlarmRaised{Origin: plant.Origin{Machine: "M"}, Code: fmt.Sprint(n)}
		must(0, <-site.Record(plant.Report{Message: plant.Message{Link: "l", At: time.Now()}, Events: []plant.Event{raised}}))
	}

	u := &Uplink{Settings: Settings{Site: "north", Replicas: 1}, Store: site, Floor: floor.New(nil, site, nil), Log: log, connection: broker.Connection{Log: log}}
	s, stop, flaky := &sender{Uplink: u, window: 1}, make(chan struct{}), lossy{js, rand.New(rand.NewPCG(1, 2))}
	close(stop)
	for failures := 0; s.send(ctx, stop, conn, flaky) != nil; failures++ {
		switch failures % 5 {
		case 2:
			must(0, s.mark(ctx))
		case 4: // as after a crash
			s = &sender{Uplink: u, cursor: s.marked, marked: s.marked, window: 1}
		}
	}

	stream := must(js.Stream(ctx, broker.Stream))
	for position := range stream.CachedInfo().State.Msgs {
		m := must(stream.GetMsg(ctx, position+1))
		d := journal.Delivery{Position: m.Sequence, Eager: m.Header.Get(broker.EagerHeader) != ""}
		var err error
		if d.Head, d.Event, err = journal.Parse(m.Data); err != nil {
			t.Fatal(err)
		}
		must(hub.Take(ctx, "", []journal.Delivery{d}))
	}
	alarms, _, err := hub.Alarms(ctx, plant.AlarmFilter{Page: plant.Page{Limit: 2 * events}})
	if book := must(hub.Sites(ctx))[0]; err != nil || len(alarms) != events || book.SiteCounts != (plant.SiteCounts{Applied: events}) || stream.CachedInfo().State.Msgs == events {
		t.Fatalf("%d alarms of %d messages: %+v, %v", len(alarms), stream.CachedInfo().State.Msgs, book, err)
	}
	for i, a := range alarms {
		if a.Code != fmt.Sprint(events-1-i) {
			t.Fatalf("alarm %s is %d from the end", a.Code, i)
		}
	}
}

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"path/filepath"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"linewatch/internal/broker"
	"linewatch/internal/journal"
	"linewatch/internal/link"
)

type event = journal.Record

func connect(url string) (*nats.Conn, jetstream.JetStream, error) {
	conn, err := nats.Connect(url)
	if err != nil {
		return nil, nil, err
	}
	js, err := jetstream.New(conn)
	return conn, js, err
}

// readStream returns a site's events up to where its links went down for good.
func readStream(ctx context.Context, url string) (events []event, err error) {
	conn, js, err := connect(url)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	consumer, err := js.OrderedConsumer(ctx, broker.Stream, jetstream.OrderedConsumerConfig{})
	if err != nil {
		return nil, err
	}
	messages, err := consumer.Messages()
	if err != nil {
		return nil, err
	}
	defer messages.Stop()
	for {
		m, err := messages.Next(jetstream.NextMaxWait(patience))
		var e event
		if err == nil {
			err = json.Unmarshal(m.Data(), &e)
		}
		if err != nil || e.Type == "LinkLost" {
			return events, err
		} else if e.Sequence == int64(len(events)+1) {
			events = append(events, e)
		}
	}
}

// impersonate publishes one site's events under many names, and keeps up their heartbeats until ctx ends. It returns the bytes of JSON.
func impersonate(ctx context.Context, url string, events []event, sites int) (size int64, err error) {
	conn, js, err := connect(url)
	if err != nil {
		return 0, err
	}
	context.AfterFunc(ctx, conn.Close)
	if _, err := js.CreateStream(ctx, jetstream.StreamConfig{Name: broker.Stream, Subjects: []string{journal.Root + ".>"}, Compression: jetstream.S2Compression}); err != nil {
		return 0, err
	}
	// Sites send in bursts and out of step. Copies side by side would compress as no real stream does.
	const burst = 8
	for step := 0; step*burst < len(events)+sites*burst*burst; step++ {
		for site := range sites {
			for i := (step - site*burst) * burst; i >= 0 && i < min((step-site*burst+1)*burst, len(events)); i++ {
				e := events[i]
				e.Site = fmt.Sprint("s", site)
				body := e.JSON()
				if _, err := js.PublishAsync(e.Subject(), body, jetstream.WithStallWait(patience)); err != nil {
					return 0, err
				}
				size += int64(len(body))
			}
		}
	}
	select {
	case <-js.PublishAsyncComplete():
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	last := events[len(events)-1]
	go link.Every(ctx, journal.HeartbeatEvery/8, func() {
		for site := range sites {
			beat := journal.Heartbeat{Version: journal.Version, Site: fmt.Sprint("s", site), Run: last.Run, Sequence: last.Sequence, At: time.Now()}
			body, _ := json.Marshal(beat) // it always marshals
			_ = conn.Publish(journal.StatusRoot+"."+beat.Site, body)
		}
	})
	return size, nil
}

func folderBytes(dir string) (size int64) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error { // a file that has just gone counts for nothing
		if err == nil {
			if info, err := entry.Info(); err == nil {
				size += info.Size()
			}
		}
		return nil
	})
	return size
}

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"linewatch/internal/broker/brokertest"
)

const siteName = "s0"

func uplinkKeys(url string, replicas int) string {
	return fmt.Sprintf("[uplink]\nurl = %q\nsite = %q\nreplicas = %d", url, siteName, replicas)
}

func hubSetting(url string) setting { return setting{keys: fmt.Sprintf("[hub]\nurl = %q", url)} }

// awaitSites waits until a hub has some sites current, and returns how many events it has stored.
func (h *host) awaitSites(ctx context.Context, want int) (events int, err error) {
	for moved := time.Now(); err == nil; err = sleep(ctx, 50*time.Millisecond) {
		var sites []struct {
			Contact        string
			Stored, Missed int
			SetAside       int `json:"set_aside"`
		}
		text, err := h.get(ctx, "/api/v1/sites?limit=5000")
		if err = errors.Join(err, json.Unmarshal(text, &sites)); err != nil {
			return 0, err
		}
		current, stored := 0, 0
		for _, s := range sites {
			if stored += s.Stored; s.Missed+s.SetAside > 0 {
				return 0, fmt.Errorf("the hub has not stored every event: %+v", s)
			} else if s.Contact == "current" {
				current++
			}
		}
		switch {
		case current == want:
			return stored, nil
		case stored > events:
			events, moved = stored, time.Now()
		case time.Since(moved) > 2*patience:
			return 0, fmt.Errorf("the hub stands still at %d events", events)
		}
	}
	return 0, err
}

// company measures a site's uplink, and a hub.
func (b *bench) company(ctx context.Context) error {
	dir, err := os.MkdirTemp(b.dir, "company-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	cluster, err := brokertest.New(dir, 3, brokertest.SyncAlways, "")
	if err != nil {
		return err
	}
	defer cluster.Close()
	if err := b.unheard(ctx, cluster.URL()); err != nil {
		return err
	}
	hour, err := b.outage(ctx, dir, cluster)
	if err != nil {
		return err
	}
	cluster.Close()
	return b.manySites(ctx, filepath.Join(dir, "many"), hour)
}

// unheard is the usual load on a site whose broker is down.
func (b *bench) unheard(ctx context.Context, url string) error {
	with, err := b.strainOf(ctx, setting{links: b.links, keys: uplinkKeys(url, 1)})
	if err != nil {
		return err
	}
	without, err := b.strainOf(ctx, setting{links: b.links})
	if err == nil {
		b.table.heading(b.loadTitle(), "Broker down", "No uplink")
		b.table.strain(with, without)
	}
	return err
}

// outage starts a site that has an hour of unsent events, and returns them as the stream has got them.
func (b *bench) outage(ctx context.Context, dir string, cluster *brokertest.Cluster) (hour []event, err error) {
	site := setting{links: historyLines, data: dir, keys: uplinkKeys(cluster.URL(), 3)}
	if err := storePast(ctx, dir, site.keys, past{at: time.Now().Add(-time.Hour), length: time.Hour, traceEvery: 1}); err != nil {
		return nil, err
	}
	outbox, err := number(ctx, dir, `SELECT max(bytes) FROM outbox`)
	if err = errors.Join(err, cluster.Start()); err != nil {
		return nil, err
	}
	if err := b.with(ctx, hubSetting(cluster.URL()), func(hub *host) error {
		return b.with(ctx, site, func(*host) error {
			began := time.Now()
			events, err := hub.awaitSites(ctx, 1)
			if took := time.Since(began); err == nil {
				b.table.heading(fmt.Sprintf("A site of %d lines after an hour's outage", historyLines), "Catching up", "In the hour")
				b.table.row(fmt.Sprintf("%d events, until the hub is current", events), seconds(took), "3600 s", target{})
				b.table.row("Through three nodes that sync", perSecond(float64(events)/took.Seconds()), fmt.Sprintf("%.1f/s", float64(events)/3600), target{})
				b.table.row("Its outbox", "", fmt.Sprintf("%.1f MB", float64(outbox)/1e6), target{})
			}
			return err
		})
	}); err != nil {
		return nil, err
	}
	return readStream(ctx, cluster.URL())
}

// manySites starts a new hub on a stream that has an hour of each site.
func (b *bench) manySites(ctx context.Context, dir string, hour []event) error {
	if err := os.Mkdir(dir, 0o750); err != nil {
		return err
	}
	node, err := brokertest.New(dir, 1, "", "")
	if err != nil {
		return err
	}
	defer node.Close()
	if err := node.Start(); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	sent, err := impersonate(ctx, node.URL(), hour, b.sites)
	if err != nil {
		return err
	}
	stream := folderBytes(dir)
	return b.with(ctx, hubSetting(node.URL()), func(h *host) error {
		began, events := time.Now(), 0
		cores, err := h.busy(func() (err error) {
			events, err = h.awaitSites(ctx, b.sites)
			return err
		})
		if err != nil {
			return err
		}
		took := time.Since(began)
		b.table.heading(fmt.Sprintf("A hub of %d such sites after an hour's outage", b.sites), "Catching up", "In the hour")
		b.table.row(fmt.Sprintf("%d events, until all are current", events), seconds(took), "3600 s", target{})
		b.table.row("The hub's events", perSecond(float64(events)/took.Seconds()), perSecond(float64(events)/3600), target{})
		b.table.row("Cores in use", fmt.Sprintf("%.2f", cores), "", target{})
		for _, size := range []struct {
			name  string
			bytes int64
		}{{"JSON", sent}, {"The stream, on a node", stream}, {"The hub's database", sizeOf(filepath.Join(h.dir, "data"))}} {
			b.table.row(size.name, "", mb(size.bytes), target{})
		}
		for _, path := range []string{"/", "/wall", "/alarms", "/reports", "/system", "/trace?q=R0-JOB0_T-1-1", "/?site=s0", "/wall?site=s0", "/alarms?site=s0", "/lines/s0~l0/report"} {
			times, err := h.time(ctx, path, 5)
			if err != nil {
				return err
			}
			b.table.row(path+", the slowest of five", ms(quantile(times, 1)), "", target{})
		}
		b.table.row("Resident memory, peak", mb(h.peakMemory()), "", target{})
		return nil
	})
}

// Package metrics serves Linewatch's figures to Prometheus.
package metrics

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"linewatch/internal/floor"
	"linewatch/internal/hub"
	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/internal/upkeep"
	"linewatch/internal/uplink"
)

// Times is what is measured as it happens. All else is read when Prometheus asks.
type Times struct {
	replies *prometheus.HistogramVec
	commits prometheus.Histogram
}

var buckets = []float64{.0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 3}

// NewTimes returns empty histograms.
func NewTimes() *Times {
	return &Times{
		prometheus.NewHistogramVec(prometheus.HistogramOpts{Name: "linewatch_reply_seconds", Help: "From a message's arrival until it may be answered.", Buckets: buckets}, []string{"link"}),
		prometheus.NewHistogram(prometheus.HistogramOpts{Name: "linewatch_commit_seconds", Help: "One batch, with its sync.", Buckets: buckets}),
	}
}

// Commit takes the time of one commit.
func (t *Times) Commit(d time.Duration) { t.commits.Observe(d.Seconds()) }

// Replies returns what takes the times of a link's replies.
func (t *Times) Replies(link string) func(time.Duration) {
	h := t.replies.WithLabelValues(link)
	return func(d time.Duration) { h.Observe(d.Seconds()) }
}

type collector struct {
	floor  *floor.Floor
	pages  *live.Hub
	keeper *upkeep.Keeper
	uplink *uplink.Uplink // may be nil, like hub
	hub    *hub.Reader
}

// Handler serves them all. What cannot be read is left out, since a store in trouble is when the rest matters most.
func Handler(t *Times, f *floor.Floor, pages *live.Hub, keeper *upkeep.Keeper, up *uplink.Uplink, reader *hub.Reader) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(t.replies, t.commits, collector{f, pages, keeper, up, reader}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError, MaxRequestsInFlight: 4})
}

func (collector) Describe(chan<- *prometheus.Desc) {}

type sink chan<- prometheus.Metric

// add takes labels as pairs of name and value.
func (s sink) add(kind prometheus.ValueType, name, help string, value float64, labels ...string) {
	var names, values []string
	for i := 0; i < len(labels); i += 2 {
		names, values = append(names, labels[i]), append(values, labels[i+1])
	}
	if m, err := prometheus.NewConstMetric(prometheus.NewDesc("linewatch_"+name, help, names, nil), kind, value, values...); err == nil {
		s <- m
	}
}

func one(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue

func (c collector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	s := sink(out)
	s.add(gauge, "viewers", "Open live pages.", float64(c.pages.Viewers()))
	s.add(gauge, "store_writable", "Whether the store can write.", one(c.keeper.Store.Trouble() == nil))
	for _, l := range c.floor.Health() {
		s.add(gauge, "link_up", "Whether a link is connected.", one(l.Connected), "link", l.ID, "line", l.Line, "protocol", l.Protocol)
	}
	var links []plant.Link
	if c.collectSites(ctx, s); c.hub == nil {
		links, _ = c.floor.Links(ctx)
	}
	for _, l := range links {
		s.add(counter, "messages_received_total", "Messages from the machine.", float64(l.Received), "link", l.ID)
		s.add(counter, "messages_unreadable_total", "Those that could not be read.", float64(l.Unreadable), "link", l.ID)
		s.add(counter, "messages_lost_total", "Those that came while the store could not write.", float64(l.Lost), "link", l.ID)
	}
	machines, _ := c.floor.Machines(ctx)
	for _, m := range machines {
		for _, state := range plant.States {
			s.add(gauge, "machine_state", "1 for the state of the machine's worst module.", one(m.Worst().State == state), "line", m.Line, "machine", string(m.ID), "state", string(state))
		}
	}
	if alarms, err := c.keeper.Store.CountActiveAlarms(ctx); err == nil {
		s.add(gauge, "alarms_active", "Active alarms that are not shelved.", float64(alarms))
	}
	if status, err := c.keeper.Status(ctx); err == nil {
		s.add(gauge, "database_bytes", "The size of the database.", float64(status.Database))
		s.add(gauge, "wal_bytes", "The size of its log.", float64(status.Log))
		s.add(gauge, "disk_free_bytes", "Free space on its disk.", float64(status.Free))
		if len(status.Backups) > 0 {
			s.add(gauge, "last_backup_timestamp_seconds", "When the last scheduled backup was made.", float64(status.Backups[0].At.Unix()))
		}
	}
}

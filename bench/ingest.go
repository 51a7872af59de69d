package main

import (
	"context"
	"fmt"
	"time"
)

// floodLength is one round of ingest.
const floodLength = 3 * time.Second

// compare floods hosts in turn, round after round, since a disk's speed drifts. It returns each one's median.
func (b *bench) compare(ctx context.Context, settings ...setting) ([]float64, error) {
	rounds := make([][]float64, len(settings))
	for n := range b.rounds * len(settings) {
		i := n % len(settings)
		if err := b.with(ctx, settings[i], func(h *host) error {
			rate, err := h.flood(min(floodLength, b.length))
			rounds[i] = append(rounds[i], rate)
			return err
		}); err != nil {
			return nil, err
		}
	}
	medians := make([]float64, len(settings))
	for i, rates := range rounds {
		medians[i] = quantile(rates, 0.5)
	}
	return medians, nil
}

func (t *table) ratio(name string, rate, baseline, least float64) {
	t.row(name, perSecond(rate), perSecond(baseline), target{fmt.Sprintf("%.2f of it; at least %.1f", rate/baseline, least), rate >= least*baseline})
}

func (b *bench) ingest(ctx context.Context) error {
	b.table.heading("Durable ingest", "Linewatch", "The floor")
	for _, c := range []struct {
		links int
		least float64
	}{{1, 0.6}, {b.links, 0.4}} {
		rates, err := b.compare(ctx, setting{links: c.links}, setting{links: c.links, floor: true})
		if err != nil {
			return err
		}
		b.table.ratio(fmt.Sprint("Messages, links: ", c.links), rates[0], rates[1], c.least)
	}
	return nil
}

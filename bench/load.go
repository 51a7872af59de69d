package main

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// warmUp is not measured. In it every machine, module and slot reports for the first time, all at once.
const warmUp = time.Second

// strain is how a host did under the load of a whole plant.
type strain struct {
	rate          float64
	p50, p99, max time.Duration // of the replies
	sightings
	memory int64
	cores  float64
}

// strain keeps up the load for as long as a chore takes. Without one, it is for the usual length.
func (b *bench) strain(ctx context.Context, h *host, chore func() error) (s strain, err error) {
	if chore == nil {
		chore = func() error { return sleep(ctx, b.length) }
	}
	load := func() (err error) {
		warming, cancel := context.WithTimeout(ctx, warmUp)
		defer cancel()
		if _, err := h.pace(warming, b.rate, false); err != nil {
			return err
		}
		s.cores, err = h.busy(func() error {
			pacing, stop := context.WithCancel(ctx)
			began, done := time.Now(), make(chan error, 1)
			go func() {
				defer stop()
				done <- chore()
			}()
			replies, err := h.pace(pacing, b.rate, true)
			if err = errors.Join(err, <-done); err != nil {
				return err
			} else if len(replies) == 0 {
				return errors.New("no message was sent")
			}
			s.rate = float64(len(replies)) / time.Since(began).Seconds()
			s.p50, s.p99, s.max = quantile(replies, 0.5), quantile(replies, 0.99), quantile(replies, 1)
			return nil
		})
		return err
	}
	if h.url == "" {
		err = load()
	} else if s.sightings, err = h.watched(ctx, b.pages, load); err == nil && s.Marks == 0 {
		err = errors.New("no page showed a mark")
	}
	s.memory = h.peakMemory()
	return s, err
}

func (b *bench) strainOf(ctx context.Context, s setting) (result strain, err error) {
	err = b.with(ctx, s, func(h *host) (err error) {
		result, err = b.strain(ctx, h, nil)
		return err
	})
	return result, err
}

func (b *bench) loadTitle() string {
	return fmt.Sprintf("%d links, %d/s, %d pages", b.links, b.rate, b.pages)
}

func (t *table) strain(s, baseline strain) {
	browser := func(d time.Duration) string {
		if baseline.Marks == 0 {
			return ""
		}
		return ms(d)
	}
	t.row("Messages answered", perSecond(s.rate), perSecond(baseline.rate), target{})
	t.row("Reply, median", ms(s.p50), ms(baseline.p50), target{})
	t.row("Reply, p99", ms(s.p99), ms(baseline.p99), within(s.p99, 25*time.Millisecond))
	t.row("Message to browser, median", ms(s.P50), browser(baseline.P50), target{})
	t.row("Message to browser, p99", ms(s.P99), browser(baseline.P99), within(s.P99, 250*time.Millisecond))
	t.row("Resident memory, peak", mb(s.memory), mb(baseline.memory), under(s.memory, 150e6, "150 MB"))
	t.row("Cores in use", fmt.Sprintf("%.2f", s.cores), fmt.Sprintf("%.2f", baseline.cores), target{})
}

func (b *bench) load(ctx context.Context) error {
	floor, err := b.strainOf(ctx, setting{links: b.links, floor: true})
	if err != nil {
		return err
	}
	s, err := b.strainOf(ctx, setting{links: b.links})
	if err != nil {
		return err
	}
	b.table.heading(b.loadTitle(), "Linewatch", "The floor")
	b.table.strain(s, floor)
	return nil
}

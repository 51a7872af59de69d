package main

import (
	"context"
	"fmt"
	"regexp"
	"time"
)

func percent(share float64) string { return fmt.Sprintf("%.2f %%", 100*share) }

// idle measures a plant whose machines have reported and gone quiet.
func (b *bench) idle(ctx context.Context) error {
	var quiet [2]float64
	var watched float64
	var sent, whole int
	for i, s := range []setting{{links: b.links}, {links: b.links, floor: true}} {
		if err := b.with(ctx, s, func(h *host) (err error) {
			wait := func() error { return sleep(ctx, b.length) }
			if _, err = h.flood(time.Second / 2); err == nil {
				err = sleep(ctx, time.Second)
			}
			if err == nil {
				quiet[i], err = h.busy(wait)
			}
			if err != nil || s.floor {
				return err
			}
			if _, err = h.watched(ctx, 2, func() (err error) {
				watched, err = h.busy(wait)
				return err
			}); err == nil {
				sent, whole, err = h.weigh(ctx, "/lines/"+lineID(0))
			}
			return err
		}); err != nil {
			return err
		}
	}
	b.table.heading(fmt.Sprintf("An idle plant of %d links", b.links), "Linewatch", "The floor")
	b.table.row("Share of a core", percent(quiet[0]), percent(quiet[1]), under(quiet[0], 0.01, "1 %"))
	b.table.row("With the wall and a line page open", percent(watched), "", under(watched, 0.01, "1 %"))
	b.table.heading("A line page with its assets", "Compressed", "Whole")
	b.table.row("First load", fmt.Sprint(sent/1000, " KB"), fmt.Sprint(whole/1000, " KB"), under(sent, 200_000, "200 KB"))
	return nil
}

// weigh returns the bytes of a page and the files that it names, as they travel and unpacked.
func (h *host) weigh(ctx context.Context, page string) (sent, whole int, err error) {
	html, err := h.get(ctx, page)
	paths := []string{page}
	for _, found := range regexp.MustCompile(`(?:href|src)="(/static/[^"]+)"`).FindAllSubmatch(html, -1) {
		paths = append(paths, string(found[1]))
	}
	for i := 0; err == nil && i < len(paths); i++ {
		var packed, plain []byte
		if packed, err = h.request(ctx, "GET", paths[i], true); err == nil {
			plain, err = h.get(ctx, paths[i])
		}
		sent, whole = sent+len(packed), whole+len(plain)
	}
	return sent, whole, err
}

package store

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"linewatch/internal/journal"
	"linewatch/internal/plant"
)

// Limits of a hub.
const (
	MaxSites      = 1000
	setAsideKept  = 1000
	setAsideBytes = 64 << 10 // of each body
)

// Bookmark is how far a hub has read a stream.
type Bookmark struct {
	Stream   string // tells one that was made anew from the one before
	Position uint64
}

// Bookmark returns where reading is to go on.
func (s *Store) Bookmark(ctx context.Context) (Bookmark, error) {
	return one(ctx, s, func(r row, b *Bookmark) error { return r.Scan(&b.Stream, &b.Position) }, `SELECT stream, position FROM hub`)
}

// SiteBook is a hub's account of one site.
type SiteBook struct {
	ID     string
	Run    string
	Passed int64     // in that run
	Known  time.Time // the time of its latest event
	plant.SiteCounts
}

// intake is the accounts that one commit moves.
type intake struct {
	*tx
	sites map[string]*SiteBook
	runs  map[[2]string]*journal.Progress
}

// Take stores messages of a stream with their effects and the new bookmark, all or nothing. It returns the accounts that have changed.
func (s *Store) Take(ctx context.Context, stream string, deliveries []journal.Delivery) (map[string]*SiteBook, error) {
	var in intake
	err := s.write(ctx, func(t *tx) error {
		attempt := func(careful bool) *job {
			return &job{run: func(t *tx) (err error) {
				in = intake{t, map[string]*SiteBook{}, map[[2]string]*journal.Progress{}}
				for i := 0; err == nil && i < len(deliveries); i++ {
					err = in.take(deliveries[i], careful)
				}
				return err
			}}
		}
		// Savepoints cost time, and events rarely fail: try with one for all first.
		failure, err := t.isolate(attempt(false))
		if failure != nil && err == nil {
			err = attempt(true).attempt(t)
		}
		if err != nil {
			return err
		}
		return cmp.Or(in.save(), t.exec(`UPDATE hub SET stream = ?, position = ?`, stream, int64(deliveries[len(deliveries)-1].Position)))
	})
	if err != nil {
		return nil, err
	}
	return in.sites, nil
}

func (in intake) take(d journal.Delivery, careful bool) error {
	if !d.Numbered() {
		return in.setAside("", d, d.Fault)
	}
	site, err := in.site(d.Site, d.Event != nil)
	if err != nil || site == nil {
		return cmp.Or(err, in.setAside("", d, cmp.Or(d.Fault, fmt.Sprintf("there are %d sites already", MaxSites))))
	}
	own, err := in.run(site.ID, d.Run)
	latest, fault := in.run(site.ID, site.Run)
	if err = cmp.Or(err, fault); err != nil {
		return err
	}
	if d.Event == nil {
		// It may be a stranger's, so the site's own event of that number is still taken.
		if own.Taken == 0 && d.Sequence == latest.Passed+1 || own.Passed > 0 && d.Sequence == own.Passed+1 {
			own.Passed, err = d.Sequence, in.noteHole(site, d.At)
		}
		return cmp.Or(err, in.setAside(site.ID, d, d.Fault))
	}
	switch d.TurnOf(*own, *latest, own == latest) {
	case journal.Skip:
		return nil
	case journal.Rival:
		return in.setAside(site.ID, d, "another computer has started to send under this site's name; give each its own, and restart both")
	case journal.Leap:
		if !site.Known.IsZero() { // where the numbers have gone back, nobody knows how many
			site.Missed, err = site.Missed+max(d.Sequence-latest.Passed-1, 1), cmp.Or(in.loseSite(site.ID, site.Known), in.noteHole(site, d.At))
		}
	}
	if site.Known.IsZero() {
		err = in.noteHole(site, d.At)
	}
	own.Taken, own.Passed = d.Sequence, max(own.Passed, d.Sequence)
	if site.Run = d.Run; !d.Restated || d.At.After(site.Known) {
		site.Known = d.At
	}
	return cmp.Or(err, in.apply(site, d, careful))
}

func (in intake) apply(site *SiteBook, d journal.Delivery, careful bool) error {
	entry := journal.Entry{At: d.At, Link: d.Link, Restated: d.Restated, Event: d.Event}
	if !careful {
		site.Applied++
		return in.mirror(site.ID, entry)
	}
	failure, err := in.isolate(&job{run: func(t *tx) error { return t.mirror(site.ID, entry) }})
	if failure != nil {
		return cmp.Or(err, in.noteHole(site, d.At), in.setAside(site.ID, d, d.Type+" cannot be applied: "+failure.Error()))
	}
	site.Applied++
	return err
}

// noteHole marks the time from the site's latest event on.
func (in intake) noteHole(site *SiteBook, until time.Time) error {
	return in.exec(`INSERT INTO site_hole (site, since, until) VALUES (?, ?2, max(?2, ?3)) ON CONFLICT DO UPDATE SET until = max(until, ?3)`,
		site.ID, site.Known.UnixMilli(), until.UnixMilli())
}

const siteColumns = `SELECT id, run, coalesce((SELECT passed FROM site_run r WHERE (r.site, r.run) = (id, site.run)), 0), known, applied, missed, set_aside`

func scanSite(r row, b *SiteBook, more ...any) error {
	return r.Scan(append([]any{&b.ID, &b.Run, &b.Passed, instant{&b.Known}, &b.Applied, &b.Missed, &b.SetAside}, more...)...)
}

// site returns nil for one that is not known, unless it is to be added and there is room.
func (in intake) site(id string, add bool) (*SiteBook, error) {
	if book := in.sites[id]; book != nil {
		return book, nil
	}
	book, found, err := find(in, func(r row, b *SiteBook) error { return scanSite(r, b) }, siteColumns+` FROM site WHERE id = ?`, id)
	if err == nil && !found && add {
		book.ID = id
		found, err = in.update(`INSERT INTO site (id) SELECT ?1 WHERE ?1 = '' OR (SELECT count(*) FROM site WHERE id != '') < ?2`, id, MaxSites)
	}
	if err != nil || !found {
		return nil, err
	}
	in.sites[id] = &book
	return &book, nil
}

func (in intake) run(site, run string) (*journal.Progress, error) {
	key := [2]string{site, run}
	if in.runs[key] == nil {
		p, _, err := find(in, func(r row, p *journal.Progress) error { return r.Scan(&p.Taken, &p.Passed) }, `SELECT taken, passed FROM site_run WHERE site = ? AND run = ?`, site, run)
		if err != nil {
			return nil, err
		}
		in.runs[key] = &p
	}
	return in.runs[key], nil
}

func (in intake) setAside(site string, d journal.Delivery, reason string) error {
	book, err := in.site(site, true)
	if err != nil {
		return err
	}
	book.SetAside++
	id, err := in.insert(`INSERT INTO set_aside (at, position, subject, reason, body) VALUES (?, ?, ?, ?, coalesce(?, x''))`,
		time.Now().UnixMilli(), int64(d.Position), d.Topic, reason, d.Body[:min(len(d.Body), setAsideBytes)])
	return cmp.Or(err, in.exec(`DELETE FROM set_aside WHERE id <= ?`, id-setAsideKept))
}

func (in intake) save() (err error) {
	for key, p := range in.runs {
		if site := in.sites[key[0]]; site.Run == key[1] {
			site.Passed = p.Passed
		}
		if p.Passed > 0 {
			err = cmp.Or(err, in.exec(`INSERT OR REPLACE INTO site_run (site, run, taken, passed) VALUES (?, ?, ?, ?)`, key[0], key[1], p.Taken, p.Passed))
		}
	}
	for _, b := range in.sites {
		err = cmp.Or(err, in.exec(`UPDATE site SET run = ?, known = ?, applied = ?, missed = ?, set_aside = ? WHERE id = ?`,
			b.Run, nullTime(b.Known), b.Applied, b.Missed, b.SetAside, b.ID))
	}
	return err
}

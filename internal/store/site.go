package store

import (
	"context"
	"strings"
	"time"

	"linewatch/internal/journal"
	"linewatch/internal/plant"
)

// StoredSite is a site as a hub has kept it. The one without an ID counts the messages of none.
type StoredSite struct {
	SiteBook
	Description *journal.Description // nil until it has sent one
}

// Sites returns those that a hub has had an event of.
func (s *Store) Sites(ctx context.Context) ([]StoredSite, error) {
	return all(ctx, s, func(r row, x *StoredSite) error {
		return scanSite(r, &x.SiteBook, document[*journal.Description]{&x.Description})
	},
		siteColumns+`, description FROM site`)
}

// DoubtSite makes what is stored of a site count as the past from a time on or, with the zero
// time, as the present. It writes nothing, since the site's events may yet fill the time. A site starts in doubt.
func (s *Store) DoubtSite(site string, since time.Time) {
	s.writer.mu.Lock()
	defer s.writer.mu.Unlock()
	s.writer.sites[site] = since
}

// Announce tells the pages of a change that no commit has made.
func (s *Store) Announce(c plant.Change) { s.writer.publish(c) }

// HasHole reports whether a hub lacks some of a site's events of a period: from before its first, missed, or set aside.
func (s *Store) HasHole(ctx context.Context, site string, p plant.Period) (bool, error) {
	return one(ctx, s, scalar[bool], `SELECT EXISTS (SELECT 1 FROM site_hole WHERE site = ? AND since < ? AND until >= ?)`, site, p.To.UnixMilli(), p.From.UnixMilli())
}

// SetAside returns a page of the messages that a hub could not use, and the Before of the next page, or 0.
func (s *Store) SetAside(ctx context.Context, page plant.Page) ([]plant.SetAside, int64, error) {
	rows, err := all(ctx, s, func(r row, a *plant.SetAside) error {
		err := r.Scan(&a.ID, instant{&a.At}, &a.Position, &a.Subject, &a.Reason, &a.Start)
		a.Start = strings.ToValidUTF8(a.Start, "\uFFFD")
		return err
	}, `SELECT id, at, position, subject, reason, coalesce(substr(body, 1, ?), '') FROM set_aside WHERE id < ? ORDER BY id DESC LIMIT ?`, PreviewSize, before(page), page.Limit+1)
	rows, next := cut(rows, page, func(a plant.SetAside) int64 { return a.ID })
	return rows, next, err
}

// Bars returns up to a limit of the sites' quarantines and holds: those of some IDs or, with nil, all.
func (s *Store) Bars(ctx context.Context, site string, ids []string, limit int) ([]plant.Bar, error) {
	w := &where{[]string{`? IN ('', site)`}, []any{site}}
	w.and(ids != nil, `name IN (SELECT value FROM json_each(?))`, list(ids))
	return all(ctx, s, func(r row, b *plant.Bar) error { return r.Scan(&b.Site, &b.Kind, &b.ID, &b.Reason) },
		`SELECT site, kind, name, reason FROM site_bar`+w.String()+` ORDER BY kind = 'panel', site, kind, name LIMIT ?`, append(w.args, limit)...)
}

package api

import (
	"fmt"
	"net/http"
	"time"

	"linewatch/internal/plant"
)

type siteJSON struct {
	ID       string        `json:"id"`
	Name     string        `json:"name"`
	URL      *string       `json:"url"`
	Zone     string        `json:"timezone"`
	Release  *string       `json:"release"`
	Contact  plant.Contact `json:"contact"`
	Known    *time.Time    `json:"known_until"`
	Trouble  *string       `json:"trouble"`
	Waiting  int64         `json:"waiting"`
	Stored   int64         `json:"stored"`
	Missed   int64         `json:"missed"`
	SetAside int64         `json:"set_aside"`
}

func (s *server) sites(c call) error {
	var sites []plant.Site
	if s.Floor.Remote != nil {
		sites = s.Floor.Remote.Sites()
	}
	return present(c, sites, func(x plant.Site) siteJSON {
		return siteJSON{x.ID, x.Title(), orNull(x.URL), x.Zone.String(), orNull(x.Release), x.Contact, instant(x.Known), orNull(x.Trouble), x.Waiting, x.Applied, x.Missed, x.SetAside}
	})
}

func siteOf[ID ~string](id ID) string {
	site, _ := plant.SiteOf(id)
	return site
}

// ofSite marks a route whose data a hub does not have.
func (r route) ofSite() route {
	r.siteOnly = true
	return r
}

// onHub returns a route's handler there.
func (r route) onHub() func(call) error {
	switch {
	case r.method != http.MethodGet:
		return func(call) error { return fmt.Errorf("%w: a hub only shows; do this at the site", plant.ErrForbidden) }
	case r.siteOnly:
		return func(call) error { return fmt.Errorf("%w: a hub does not have this; ask the site", plant.ErrNotFound) }
	}
	return r.handle
}

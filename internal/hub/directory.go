package hub

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"sync"
	"time"

	"linewatch/internal/floor"
	"linewatch/internal/journal"
	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

// everything is all that a site's falling silent changes.
const everything = plant.SubjectSites | plant.SubjectLinks | plant.SubjectStates | plant.SubjectAlarms | plant.SubjectValues | plant.SubjectLots

// Directory is the sites, and how well each one's present is known. It is a floor.Remote.
type Directory struct {
	silentAfter time.Duration
	store       *store.Store
	floor       *floor.Floor
	protocols   []link.Protocol

	mu    sync.Mutex
	sites map[string]*site
}

func newDirectory(silentAfter time.Duration, s *store.Store, f *floor.Floor, protocols []link.Protocol) *Directory {
	return &Directory{silentAfter: silentAfter, store: s, floor: f, protocols: protocols, sites: map[string]*site{}}
}

// site needs mu.
func (d *Directory) site(id string) *site {
	if d.sites[id] == nil {
		d.sites[id] = &site{shown: plant.Site{ID: id, Zone: time.UTC, Contact: plant.Silent}}
	}
	return d.sites[id]
}

// load reads the sites from the store, and lays the floor out as they describe themselves.
func (d *Directory) load(ctx context.Context) error {
	stored, err := d.store.Sites(ctx)
	if err != nil {
		return err
	}
	slices.SortFunc(stored, func(a, b store.StoredSite) int { return cmp.Compare(a.ID, b.ID) })
	var plan floor.Plan
	books := map[string]*store.SiteBook{}
	d.mu.Lock()
	for _, s := range stored {
		if books[s.ID] = &s.SiteBook; s.Description != nil {
			shown := &d.site(s.ID).shown
			shown.Name, shown.URL, shown.Release = s.Description.Name, s.Description.URL, s.Description.Release
			shown.Zone = d.addSite(&plan, *shown, *s.Description)
		}
	}
	d.mu.Unlock()
	d.floor.Arrange(plan)
	d.update(books)
	d.store.Announce(plant.Change{Subjects: everything})
	return nil
}

func (d *Directory) update(books map[string]*store.SiteBook) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for id, book := range books {
		d.site(id).book = *book
		d.settle(d.sites[id])
	}
}

// hear takes a heartbeat. One that cannot be read is none.
func (d *Directory) hear(subject string, body []byte) {
	var beat journal.Heartbeat
	if json.Unmarshal(body, &beat) != nil || beat.Version != journal.Version || !plant.ValidID.MatchString(beat.Site) || subject != journal.StatusRoot+"."+beat.Site {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.sites[beat.Site] != nil || len(d.sites) < store.MaxSites {
		s := d.site(beat.Site)
		s.hear(heard{beat, time.Now()})
		d.settle(s)
	}
}

// review notices silence.
func (d *Directory) review() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, s := range d.sites {
		d.settle(s)
	}
}

// settle needs mu.
func (d *Directory) settle(s *site) {
	if s.shown.ID == "" {
		return
	}
	changed, since := s.judge(time.Now(), d.silentAfter), time.Time{}
	if s.shown.Doubt() != "" {
		since = cmp.Or(s.shown.Known, time.Now())
	}
	if d.store.DoubtSite(s.shown.ID, since); changed {
		d.store.Announce(plant.Change{Subjects: everything})
	}
}

// Site implements floor.Remote.
func (d *Directory) Site(id string) (plant.Site, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if s := d.sites[id]; s != nil && id != "" {
		return s.shown, true
	}
	return plant.Site{ID: id, Zone: time.UTC, Contact: plant.Silent}, false
}

// Sites implements floor.Remote.
func (d *Directory) Sites() (sites []plant.Site) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, id := range slices.Sorted(maps.Keys(d.sites)) {
		if id != "" {
			sites = append(sites, d.sites[id].shown)
		}
	}
	return sites
}

func (d *Directory) health(site, link string) plant.LinkHealth {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.site(site).health(link)
}

func (d *Directory) strays() int64 {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.site("").book.SetAside
}

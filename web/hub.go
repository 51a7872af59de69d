package web

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const setAsidePath = "/set-aside"

// narrowed returns the lines of the sites that an address names, or all if it names none.
func narrowed(layout plant.Layout, sites ...string) plant.Layout {
	if strings.Join(sites, "") == "" {
		return layout
	}
	return slices.DeleteFunc(slices.Clone(layout), func(p plant.LinePlan) bool {
		site, _ := plant.SiteOf(p.ID)
		return !slices.Contains(sites, site)
	})
}

// linesOf is narrowed by a page's address. One site also gives the page its zone.
func (s *server) linesOf(v *view) plant.Layout {
	if s.Reader == nil {
		return s.Floor.Layout()
	}
	if sites := v.query.Values["site"]; len(sites) == 1 {
		v.site = v.site.Of(sites[0])
	}
	return narrowed(s.Floor.Layout(), v.query.Values["site"]...)
}

// company is a hub's overview: a card for each site, with a row for each line.
func (s *server) company(v *view) error {
	var cards []templ.Component
	for _, site := range s.Reader.Sites() {
		layout := narrowed(s.Floor.Layout(), site.ID)
		f := live.Fragment{Key: s.build(), Subjects: summarySubjects | plant.SubjectSites, Links: []string{}, Pace: time.Second / 2, Refresh: summaryRefresh}
		for _, plan := range layout {
			f.Links = append(f.Links, plan.Links...)
		}
		cards = append(cards, v.region("site-"+site.ID, f, func(ctx context.Context) (templ.Component, error) {
			lines, err := s.summaries(ctx, layout)
			return templates.SiteCard(site.ID, lines), err
		}))
	}
	v.title, v.section, v.content = "Sites", "/", templates.Company(cards)
	return nil
}

// remoteTab is a machine's page on a hub.
func (s *server) remoteTab(v *view, m plant.Machine) (templ.Component, error) {
	parts := []templ.Component{templates.AtTheSite(m)}
	if len(m.Abilities.Zones) > 0 {
		parts = append(parts, s.process(v, m))
	}
	trend, err := s.trend(v, m)
	return templates.Stack(append(parts, trend)...), err
}

// toSite leads to a page that only the site of a link, line or machine has.
func (s *server) toSite(w http.ResponseWriter, r *http.Request) error {
	id := chi.URLParam(r, "id")
	site := s.Floor.SiteOf(id)
	if site.URL == "" {
		return plant.ErrNotFound
	}
	path := strings.Replace(r.URL.RequestURI(), "/"+plant.AtSite(site.ID, ""), "/", 1)
	if _, own := plant.SiteOf(id); own == plant.SystemLink {
		path = systemPath
	}
	http.Redirect(w, r, site.URL+path, http.StatusFound)
	return nil
}

func toSystem(w http.ResponseWriter, r *http.Request) error {
	http.Redirect(w, r, systemPath, http.StatusFound)
	return nil
}

func (s *server) setAside(v *view) error {
	messages, next, err := s.Store.SetAside(v.request.Context(), v.paging())
	v.title, v.section, v.content = "Set aside", systemPath, templates.SystemPage(setAsidePath, v.actor, templates.SetAsideList(messages, v.query, next))
	return err
}

// brokerCard is the system page's part on the uplink or the hub, if there is one.
func (s *server) brokerCard(ctx context.Context) (templ.Component, error) {
	switch {
	case s.Uplink != nil:
		status, err := s.Uplink.Status(ctx)
		return templates.UplinkCard(status), err
	case s.Reader != nil:
		return templates.HubCard(s.Reader.Status(), s.Reader.Sites()), nil
	}
	return templ.NopComponent, nil
}

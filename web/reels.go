package web

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/internal/reellist"
	"linewatch/internal/sheet"
	"linewatch/templates"
)

const reelsPath = "/reels"

// watchReels follows the register. Counts and floor lives move all the time, and are only kept fresh.
var watchReels = live.Fragment{Subjects: plant.SubjectReels | plant.SubjectVerdicts, Pace: time.Second / 2, Refresh: 10 * time.Second}

// materials puts a page among the others about material.
func (v *view) materials(title, path string, content templ.Component) {
	v.title, v.section, v.content = title, reelsPath, templates.MaterialsPage(path, content)
}

func (s *server) reelFilter(q url.Values) plant.ReelFilter {
	f := plant.ReelFilter{Search: strings.TrimSpace(q.Get("q")), Quarantined: q.Get("show") == "quarantined", Mounted: q.Get("show") == "mounted"}
	if q.Get("show") == "expiring" {
		f.ExpiresBy = time.Now().Add(s.Site.LifeWarning)
	}
	return f
}

func (s *server) reels(form templates.Form) builder {
	return func(v *view) error {
		query, page := v.query, v.paging()
		query.Path = reelsPath
		list := v.region("reels", watchReels, func(ctx context.Context) (templ.Component, error) {
			expiring, _, err := s.Store.Reels(ctx, plant.ReelFilter{ExpiresBy: time.Now().Add(s.Site.LifeWarning), Page: plant.Page{Limit: pageLength}})
			if err != nil {
				return nil, err
			}
			filter := s.reelFilter(query.Values)
			filter.Page = page
			reels, next, err := s.Store.Reels(ctx, filter)
			return templates.ReelList(reels, expiring, query, next), err
		})
		form.ID = "reel"
		v.materials("Reels", reelsPath, templates.ReelsPage(query, list, form, v.may(plant.Supervisor)))
		return nil
	}
}

func (s *server) exportReels(w http.ResponseWriter, r *http.Request) (err error) {
	filter := s.reelFilter(r.Form)
	return export(w, r, "reels", &err, sheet.Table{Name: "Reels", Headings: reellist.Headings,
		Rows: everyPage(&err, func(page plant.Page) ([]plant.Reel, int64, error) {
			filter.Page = page
			return s.Store.Reels(r.Context(), filter)
		}, reellist.Cells)})
}

func (s *server) addReel(w http.ResponseWriter, r *http.Request) error {
	entry, err := parseReel(r.PostForm)
	if err == nil {
		err = s.Supply.Add(r.Context(), actorOf(r).Name, entry)
	}
	return s.settle(w, r, err, templates.ReelURL(entry.ID), s.reels)
}

func parseReel(form url.Values) (plant.ReelEntry, error) {
	in := &input{Values: form}
	e := plant.ReelEntry{Feeder: in.text("feeder"), Quarantined: in.Has("quarantined"), ReelLabel: plant.ReelLabel{
		ID: in.text("id"), Part: in.text("part"), Quantity: in.whole("quantity"), Vendor: in.text("vendor"), Lot: in.text("lot"),
		DateCode: in.text("date_code"), Lighting: in.text("lighting_class"), Moisture: plant.ParseMoistureLevel(in.text("moisture_level")),
	}}
	e.Life = time.Duration(in.decimal("floor_life_hours") * float64(time.Hour)).Round(time.Minute)
	in.bad.Include(e.Check())
	return e, in.bad.Err()
}

package web

import (
	"context"

	"linewatch/internal/plant"
	"linewatch/templates"
)

// traceAtSites is traceMaterial on a hub. A vendor's lot is one across the sites; reels of one ID are not.
func (s *server) traceAtSites(v *view, page *templates.Trace, found templates.Recall) (err error) {
	if found.Reel != "" && found.Site == "" {
		for i := 0; err == nil && i < len(found.Sites); i++ {
			err = s.traceMaterial(v, page, plant.ReelOrLot{Reel: found.Reel, Site: found.Sites[i]})
		}
	} else if len(found.Sites) > 0 {
		found.List, found.Next, err = s.Store.PanelsWith(v.request.Context(), found.ReelOrLot, v.paging())
		page.Recalls = append(page.Recalls, found)
	}
	return err
}

// bars returns the sites' quarantines and holds that concern a page.
func (s *server) bars(ctx context.Context, page templates.Trace) ([]plant.Bar, error) {
	if page.ID == "" && page.Panel == nil {
		return s.Store.Bars(ctx, page.Query.Get("site"), nil, templates.HoldsShown+1)
	}
	ids := []string{page.ID}
	for i := 0; page.Panel != nil && i < len(page.Panel.Passages); i++ {
		for _, source := range page.Panel.Passages[i].Sources {
			ids = append(ids, source.Reel, source.Lot)
		}
	}
	return s.Store.Bars(ctx, "", ids, exportPage)
}

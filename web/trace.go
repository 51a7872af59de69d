package web

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"linewatch/internal/label"
	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const (
	tracePath    = "/trace"
	latestPanels = 10
)

var watchMounted = live.Fragment{Subjects: plant.SubjectSlots, Pace: 2 * time.Second}

// trace finds what a text is the ID of. It may be a panel, a reel and a lot at once; "as" narrows it to one.
func (s *server) trace(form templates.Form) builder {
	return func(v *view) (err error) {
		ctx, query := v.request.Context(), v.query
		query.Path = tracePath
		page := templates.Trace{Query: query, Form: form, MayAct: v.may(plant.Supervisor), Policies: s.policies()}
		page.ID, page.Form.ID = strings.TrimSpace(query.Get("q")), "trace"
		if scan, err := label.Read(page.ID); err == nil && scan.Labelled && scan.Reel.ID != "" {
			page.ID = scan.Reel.ID
		}
		wants := func(kind string) bool {
			return err == nil && (page.ID != "" || kind == "panel" && query.Has("number")) && slices.Contains([]string{"", kind}, query.Get("as"))
		}
		if page.Lots, err = s.Store.QuarantinedLots(ctx); err == nil && page.ID == "" {
			page.Panels, err = s.Store.LatestPanels(ctx, query.Get("site"), latestPanels)
		}
		if wants("panel") {
			err = s.tracePanel(ctx, &page)
		}
		if wants("reel") {
			err = s.traceMaterial(v, &page, plant.ReelOrLot{Reel: page.ID, Site: query.Get("site")})
		}
		if wants("lot") {
			err = s.traceMaterial(v, &page, plant.ReelOrLot{Lot: page.ID, Site: query.Get("site")})
		}
		if err == nil && s.Reader != nil {
			page.Bars, err = s.bars(ctx, page)
		} else if err == nil {
			page.Holds, err = s.Store.Holds(ctx, page.ID)
		}
		v.title, v.section, v.content = strings.TrimSpace("Trace "+page.ID), tracePath, templates.TracePage(page)
		return err
	}
}

func (s *server) tracePanel(ctx context.Context, page *templates.Trace) (err error) {
	number, _ := strconv.ParseInt(page.Query.Get("number"), 10, 64)
	for _, id := range []string{page.ID, strings.ToUpper(page.ID)} { // as it may have been typed
		if page.Panels, err = s.Store.PanelsCalled(ctx, page.Query.Get("site"), id, pageLength); len(page.Panels) > 0 {
			page.ID = id
			break
		}
	}
	if err != nil || len(page.Panels) == 0 || len(page.Panels) > 1 && number == 0 {
		return err
	}
	panel, err := s.Store.Panel(ctx, page.ID, cmp.Or(number, page.Panels[0].Number))
	if page.Panel = &panel; err != nil {
		return err
	}
	var reels []string
	for _, passage := range panel.Passages {
		for _, source := range passage.Sources {
			reels = append(reels, source.Reel)
		}
	}
	page.Barred, err = s.Store.ReelsByID(ctx, reels)
	return err
}

func (s *server) traceMaterial(v *view, page *templates.Trace, m plant.ReelOrLot) (err error) {
	ctx, found := v.request.Context(), templates.Recall{ReelOrLot: m}
	if found.Reach, err = s.Store.Reach(ctx, m); err != nil {
		return err
	}
	if s.Reader != nil {
		return s.traceAtSites(v, page, found)
	}
	if found.Registered, found.Quarantine, err = s.registered(ctx, m); err != nil {
		return err
	}
	mounted, err := s.mounted(ctx, m)
	if err != nil || len(found.Parts)+len(found.Registered)+len(mounted) == 0 && found.Quarantine == "" && page.Query.Get("as") != "lot" {
		return err
	}
	found.Mounted = v.regionFor(plant.Supervisor, "mounted-"+found.Kind(), watchMounted, func(ctx context.Context, mayAct bool) (templ.Component, error) {
		mounted, err := s.mounted(ctx, m)
		return templates.MountedList(mounted, mayAct), err
	})
	found.List, found.Next, err = s.Store.PanelsWith(ctx, m, v.paging())
	page.Recalls = append(page.Recalls, found)
	return err
}

// registered returns what the register has of a reel or lot, and why it is quarantined.
func (s *server) registered(ctx context.Context, m plant.ReelOrLot) ([]plant.Reel, string, error) {
	if m.Reel != "" {
		known, err := s.Store.ReelsByID(ctx, []string{m.Reel})
		if reel, found := known[m.Reel]; found {
			return []plant.Reel{reel}, reel.Quarantine, err
		}
		return nil, "", err
	}
	lots, err := s.Store.QuarantinedLots(ctx)
	if err != nil {
		return nil, "", err
	}
	reels, _, err := s.Store.Reels(ctx, plant.ReelFilter{Lot: m.Lot, Page: plant.Page{Limit: exportPage}})
	return reels, lots[m.Lot], err
}

// mounted returns the slots that hold a reel or lot, or have it spliced on.
func (s *server) mounted(ctx context.Context, m plant.ReelOrLot) (all []templates.Mounted, err error) {
	machines, err := s.Floor.Machines(ctx)
	for _, machine := range machines {
		slots, err := s.Floor.Slots(ctx, machine.ID)
		if err != nil {
			return nil, err
		}
		slots = slices.DeleteFunc(slots, func(x plant.Slot) bool {
			return (m.Reel == "" || x.Reel != m.Reel && x.NextReel != m.Reel) && (m.Lot == "" || x.Lot != m.Lot && x.NextLot != m.Lot)
		})
		if len(slots) > 0 {
			all = append(all, templates.Mounted{Machine: machine, Slots: slots})
		}
	}
	return all, err
}

// bar holds or releases the panel in the address, or quarantines or releases its lot.
func (s *server) bar(w http.ResponseWriter, r *http.Request) error {
	query, action := r.URL.Query(), chi.URLParam(r, "action")
	id := query.Get("q")
	reason, err := reasonFor(r, action)
	switch {
	case id == "" || !slices.Contains([]string{"bar", "release", "hold-all"}, action):
		return plant.ErrNotFound
	case err != nil:
	case plant.CheckName("q", id) != nil:
		err = plant.Refuse("reason", "this cannot be an ID: it is over %d bytes, or holds a control character", plant.MaxReelText)
	case action == "hold-all":
		err = s.holdAll(r, reelOrLot(query.Get("as"), id), reason)
		query = nil // where the holds are listed
	case query.Get("as") == "lot":
		err = s.Store.Quarantine(r.Context(), plant.ReelOrLot{Lot: id}, reason, actorOf(r).Name)
	default:
		err = s.Store.HoldPanels(r.Context(), reason, actorOf(r).Name, id)
	}
	return s.settle(w, r, err, tracePath+"?"+query.Encode(), s.trace)
}

func reelOrLot(kind, id string) plant.ReelOrLot {
	if kind == "lot" {
		return plant.ReelOrLot{Lot: id}
	}
	return plant.ReelOrLot{Reel: id}
}

// holdAll leaves out panels whose barcode was not read: their ID will not come again, or is any panel's.
func (s *server) holdAll(r *http.Request, m plant.ReelOrLot, reason string) error {
	for page := (plant.Page{Limit: exportPage}); ; {
		panels, next, err := s.Store.PanelsWith(r.Context(), m, page)
		var ids []string
		for _, p := range panels {
			if !p.NoRead {
				ids = append(ids, p.ID)
			}
		}
		if err = cmp.Or(err, s.Store.HoldPanels(r.Context(), reason, actorOf(r).Name, ids...)); err != nil || next == 0 {
			return err
		}
		page.Before = next
	}
}

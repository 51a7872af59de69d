package web

import (
	"context"
	"net/http"
	"strings"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"linewatch/internal/plant"
	"linewatch/internal/supply"
	"linewatch/templates"
)

// reel is at /reel?id=, since an ID may hold a slash.
func (s *server) reel(form templates.Form) builder {
	return func(v *view) error {
		id := v.request.URL.Query().Get("id")
		reel, err := s.Store.Reel(v.request.Context(), id)
		facts := v.regionFor(plant.Supervisor, "facts", watchReels, func(ctx context.Context, mayAct bool) (templ.Component, error) {
			reel, err := s.Store.Reel(ctx, id)
			return templates.ReelFacts(reel, mayAct), err
		})
		history := v.region("history", watchReels, func(ctx context.Context) (templ.Component, error) {
			page := plant.Page{Limit: pageLength}
			entries, _, err := s.Store.Audit(ctx, plant.AuditFilter{Kind: plant.AuditReel, Subject: id, Page: page})
			if err != nil {
				return nil, err
			}
			verdicts, _, err := s.Store.Verdicts(ctx, plant.VerdictFilter{Reel: id, Page: page})
			return templates.ReelHistory(entries, verdicts), err
		})
		if form.ID = "reel"; !form.Values.Has("part") {
			form.Values = templates.ReelValues(plant.ReelEntry{ReelLabel: reel.ReelLabel, Feeder: reel.Feeder})
		}
		v.materials("Reel "+id, reelsPath, templates.ReelPage(reel, facts, history, form, v.may(plant.Supervisor)))
		return err
	}
}

func (s *server) changeReel(w http.ResponseWriter, r *http.Request) (err error) {
	ctx, by, id := r.Context(), actorOf(r).Name, r.URL.Query().Get("id")
	next := templates.ReelURL(id)
	switch action := chi.URLParam(r, "action"); action {
	case "edit":
		err = s.editReel(r, id)
	case "unmount":
		err = s.Supply.Mount(ctx, by, id, "")
	case "quarantine", "release":
		err = s.quarantine(r, plant.ReelOrLot{Reel: id}, action)
	case "remove":
		err, next = s.Store.RemoveReel(ctx, id, by), reelsPath
	default:
		err = s.Supply.Handle(ctx, by, id, plant.Handling(action))
	}
	return s.settle(w, r, err, next, s.reel)
}

// editReel leaves the count and the feeder alone unless they were retyped: both move while the form is open.
func (s *server) editReel(r *http.Request, id string) error {
	r.PostForm.Set("id", id)
	entry, err := parseReel(r.PostForm)
	if err != nil {
		return err
	}
	now, err := s.Store.Reel(r.Context(), id)
	if err != nil {
		return err
	}
	if r.PostFormValue("quantity") == r.PostFormValue("shown_quantity") {
		entry.Quantity = now.Quantity
	}
	if entry.Feeder == r.PostFormValue("shown_feeder") {
		entry.Feeder = now.Feeder
	}
	return s.Supply.Edit(r.Context(), actorOf(r).Name, entry)
}

func (s *server) quarantine(r *http.Request, m plant.ReelOrLot, action string) error {
	reason, err := reasonFor(r, action)
	if err != nil {
		return err
	}
	return s.Store.Quarantine(r.Context(), m, reason, actorOf(r).Name)
}

// reasonFor returns why something is barred, or "" if the action releases it.
func reasonFor(r *http.Request, action string) (string, error) {
	if action == "release" {
		return "", nil
	}
	reason := strings.TrimSpace(r.PostFormValue("reason"))
	return reason, supply.CheckReason(reason)
}

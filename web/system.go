package web

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const systemPath = "/system"

func (s *server) health(w http.ResponseWriter, _ *http.Request) {
	if err := s.Store.Trouble(); err != nil {
		http.Error(w, "the store cannot write: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

func (s *server) metrics() http.HandlerFunc {
	if !s.PrivateMetrics {
		return s.Metrics.ServeHTTP
	}
	return s.as(plant.Viewer, func(w http.ResponseWriter, r *http.Request) error {
		s.Metrics.ServeHTTP(w, r)
		return nil
	})
}

func (s *server) system(v *view) error {
	status := v.regionFor(plant.Admin, "system", live.Fragment{Refresh: time.Second}, func(ctx context.Context, mayAct bool) (templ.Component, error) {
		status, err := s.Keeper.Status(ctx)
		card, fault := s.brokerCard(ctx)
		return templates.System(status, s.Version, card, mayAct), cmp.Or(err, fault)
	})
	v.title, v.section, v.content = "System", systemPath, templates.SystemPage(systemPath, v.actor, status)
	return nil
}

func (s *server) backUp(w http.ResponseWriter, _ *http.Request) error {
	s.Keeper.BackUpSoon()
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (s *server) audit(v *view) error {
	filter := plant.AuditFilter{Kind: plant.AuditKind(v.query.Get("kind")), User: strings.TrimSpace(v.query.Get("user")), Page: v.paging()}
	entries, next, err := s.Store.Audit(v.request.Context(), filter)
	v.title, v.section, v.content = "Audit", systemPath, templates.SystemPage("/audit", v.actor, templates.AuditList(entries, v.query, next))
	return err
}

// audited notes what has been done already, so a failure here must not make it look undone.
func (s *server) audited(r *http.Request, by string, kind plant.AuditKind, subject, text string) {
	if err := s.Store.AddAudit(r.Context(), by, kind, subject, text); err != nil {
		s.Log.Error("an audit entry is not stored", "by", by, "entry", text, "reason", err)
	}
}

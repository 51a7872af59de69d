package store

import (
	"context"
	"time"

	"linewatch/internal/plant"
)

func (t *tx) audit(by string, kind plant.AuditKind, subject, text string) error {
	return t.exec(`INSERT INTO audit (at, user, kind, subject, text) VALUES (?, ?, ?, ?, ?)`, time.Now().UnixMilli(), by, kind, subject, text)
}

// AddAudit notes something that was done outside the store's own methods.
func (s *Store) AddAudit(ctx context.Context, by string, kind plant.AuditKind, subject, text string) error {
	return s.write(ctx, func(t *tx) error { return t.audit(by, kind, subject, text) })
}

// Audit returns a page of what people did, and the Before of the next page, or 0.
func (s *Store) Audit(ctx context.Context, f plant.AuditFilter) ([]plant.AuditEntry, int64, error) {
	w := newest("id", f.Page)
	w.and(f.Kind != "" && f.Subject == "", `kind = ?`, f.Kind)
	w.and(f.Kind != "" && f.Subject != "", `+kind = ?`, f.Kind) // the subject's index is the better one
	w.and(f.User != "", `user = ? COLLATE NOCASE`, f.User)
	w.and(f.Subject != "", `subject = ?`, f.Subject)
	entries, err := all(ctx, s, func(r row, e *plant.AuditEntry) error {
		return r.Scan(&e.ID, instant{&e.At}, &e.User, &e.Kind, &e.Subject, &e.Text)
	}, `SELECT id, at, user, kind, subject, text FROM audit`+w.String()+` ORDER BY id DESC LIMIT ?`, append(w.args, f.Limit+1)...)
	entries, next := cut(entries, f.Page, func(e plant.AuditEntry) int64 { return e.ID })
	return entries, next, err
}

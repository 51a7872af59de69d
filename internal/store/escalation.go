package store

import (
	"context"
	"time"

	"linewatch/internal/plant"
)

// Escalate queues a call, unless its hook has had one with the same key.
func (s *Store) Escalate(ctx context.Context, e plant.Escalation) error {
	const same = `SELECT EXISTS (SELECT 1 FROM escalation WHERE hook = ? AND key = ?)`
	if known, err := one(ctx, s, scalar[bool], same, e.Hook, e.Key); err != nil || known {
		return err
	}
	return s.write(ctx, func(t *tx) error {
		t.touch("", plant.SubjectEscalations)
		return t.exec(`INSERT OR IGNORE INTO escalation (hook, key, text, body, created_at, due_at) VALUES (?, ?, ?, ?, ?5, ?5)`,
			e.Hook, e.Key, e.Text, e.Body, e.CreatedAt.UnixMilli())
	})
}

// NoteAttempt stores how a call went, and when it is due again.
func (s *Store) NoteAttempt(ctx context.Context, e plant.Escalation) error {
	return s.write(ctx, func(t *tx) error {
		t.touch("", plant.SubjectEscalations)
		return t.exec(`UPDATE escalation SET attempts = ?, failure = ?, due_at = ? WHERE id = ?`, e.Attempts, e.Failure, nullTime(e.DueAt), e.ID)
	})
}

const escalationColumns = `SELECT id, hook, key, text, body, created_at, due_at, attempts, failure FROM escalation`

func scanEscalation(r row, e *plant.Escalation) error {
	return r.Scan(&e.ID, &e.Hook, &e.Key, &e.Text, &e.Body, instant{&e.CreatedAt}, instant{&e.DueAt}, &e.Attempts, &e.Failure)
}

// DueEscalations returns a hook's calls that are due, the longest overdue first.
func (s *Store) DueEscalations(ctx context.Context, hook string, now time.Time) ([]plant.Escalation, error) {
	return all(ctx, s, scanEscalation, escalationColumns+` INDEXED BY escalation_due WHERE due_at <= ? AND hook = ? ORDER BY due_at, id LIMIT 100`, now.UnixMilli(), hook)
}

// Escalations returns a page of calls and the Before of the next page, or 0.
func (s *Store) Escalations(ctx context.Context, page plant.Page) ([]plant.Escalation, int64, error) {
	w := newest("id", page)
	calls, err := all(ctx, s, scanEscalation, escalationColumns+w.String()+` ORDER BY id DESC LIMIT ?`, append(w.args, page.Limit+1)...)
	calls, next := cut(calls, page, func(e plant.Escalation) int64 { return e.ID })
	return calls, next, err
}

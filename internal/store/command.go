package store

import (
	"context"
	"time"

	"linewatch/internal/plant"
)

// AddCommand stores a command as pending. If its user has used key before, it
// stores nothing and returns the earlier command's ID with fresh false. It
// waits for the disk whatever happens to the request, so that the caller always
// learns of a command that is in the audit trail.
func (s *Store) AddCommand(c plant.CommandRecord, key string) (id int64, fresh bool, err error) {
	err = s.write(context.Background(), func(t *tx) (err error) {
		var known bool
		if id, known, err = find(t, scalar[int64], `SELECT id FROM command WHERE user = ? AND request_key = ?`, c.User, key); err != nil {
			return err
		}
		if fresh = !known; known {
			return nil
		}
		t.touch(c.Machine.Link(), plant.SubjectCommands)
		id, err = t.insert(`INSERT INTO command (machine, kind, args, effect, user, request_key, created_at, status)
			VALUES ((SELECT id FROM machine WHERE key = ?), ?, ?, ?, ?, nullif(?, ''), ?, ?)`,
			c.Machine, c.Kind, c.Args, c.Effect, c.User, key, c.CreatedAt.UnixMilli(), plant.Pending)
		return err
	})
	return id, fresh, err
}

// FinishCommand stores an outcome, unless the machine's own answer is there already.
func (s *Store) FinishCommand(ctx context.Context, order plant.Order, outcome plant.Outcome) error {
	return s.write(ctx, func(t *tx) error {
		t.touch(order.Machine.Link, plant.SubjectCommands)
		return t.exec(`UPDATE command SET status = ?, detail = ?, caveat = ?, finished_at = ? WHERE id = ? AND status = 'pending'`,
			outcome.Status, outcome.Detail, outcome.Caveat, time.Now().UnixMilli(), order.ID)
	})
}

// answerCommand also settles a command that was given up: a late answer is still the truth.
func (t *tx) answerCommand(link string, at time.Time, e plant.CommandAnswered) error {
	t.touch(link, plant.SubjectCommands)
	return t.exec(`UPDATE command SET status = ?, detail = ?, caveat = ?, finished_at = ? WHERE id = ? AND status IN ('pending', 'unknown')`,
		e.Status, e.Detail, e.Caveat, at.UnixMilli(), e.Order)
}

const commandColumns = `SELECT c.id, m.key, m.name, c.kind, c.args, c.effect, c.user, c.created_at, c.finished_at, c.status, c.detail, c.caveat
	FROM command c JOIN machine m ON m.id = c.machine`

func scanCommand(r row, c *plant.CommandRecord) error {
	return r.Scan(&c.ID, &c.Machine, &c.MachineName, &c.Kind, &c.Args, &c.Effect, &c.User,
		instant{&c.CreatedAt}, instant{&c.FinishedAt}, &c.Status, &c.Detail, &c.Caveat)
}

// Command returns one command.
func (s *Store) Command(ctx context.Context, id int64) (plant.CommandRecord, error) {
	return one(ctx, s, scanCommand, commandColumns+` WHERE c.id = ?`, id)
}

// Commands returns a page of commands and the Before of the next page, or 0.
func (s *Store) Commands(ctx context.Context, f plant.CommandFilter) ([]plant.CommandRecord, int64, error) {
	w := newest("c.id", f.Page)
	w.and(f.Machine != "", `m.key = ?`, f.Machine)
	w.and(f.Status != "", `c.status = ?`, f.Status)
	commands, err := all(ctx, s, scanCommand, commandColumns+w.String()+` ORDER BY c.id DESC LIMIT ?`, append(w.args, f.Limit+1)...)
	commands, next := cut(commands, f.Page, func(c plant.CommandRecord) int64 { return c.ID })
	return commands, next, err
}

package store

import (
	"context"

	"linewatch/internal/plant"
)

const onScreen = ` WHERE machine = ? AND command IS NOT NULL AND recognised_at IS NULL AND NOT replaced`

func (s scene) showMessage(e plant.MessageShown) error {
	if e.Replaces {
		if err := s.exec(`UPDATE terminal_message SET replaced = 1`+onScreen, s.machine.id); err != nil {
			return err
		}
	}
	return s.addTurn(e.Order, e.Text)
}

func (s scene) addTurn(order int64, text string) error {
	s.touch(plant.SubjectTerminal)
	return s.exec(`INSERT INTO terminal_message (machine, command, text, at) VALUES (?, nullif(?, 0), ?, ?)`, s.machine.id, order, text, s.at)
}

func (s scene) recogniseMessage() error {
	s.touch(plant.SubjectTerminal)
	return s.exec(`UPDATE terminal_message SET recognised_at = ?`+onScreen, s.at, s.machine.id)
}

// Conversation returns a page of the messages to and from a machine's
// operator, and the Before of the next page, or 0.
func (s *Store) Conversation(ctx context.Context, machine plant.MachineID, page plant.Page) ([]plant.TerminalMessage, int64, error) {
	w := newest("t.id", page)
	w.and(true, `t.machine = (SELECT id FROM machine WHERE key = ?)`, machine)
	turns, err := all(ctx, s, func(r row, m *plant.TerminalMessage) error {
		return r.Scan(&m.ID, &m.Direction, &m.User, &m.Text, instant{&m.At}, instant{&m.RecognisedAt}, &m.Replaced)
	}, `SELECT t.id, iif(c.id IS NULL, 'in', 'out'), coalesce(c.user, ''), t.text, t.at, t.recognised_at, t.replaced
		FROM terminal_message t LEFT JOIN command c ON c.id = t.command`+w.String()+` ORDER BY t.id DESC LIMIT ?`, append(w.args, page.Limit+1)...)
	turns, next := cut(turns, page, func(m plant.TerminalMessage) int64 { return m.ID })
	return turns, next, err
}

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
	return s.addTurn(e)
}

func (s scene) addTurn(e plant.MessageShown) error {
	s.touch(plant.SubjectTerminal)
	return s.exec(`INSERT INTO terminal_message (machine, command, text, ticket, at) VALUES (?, nullif(?, 0), ?, ?, ?) ON CONFLICT DO NOTHING`,
		s.machine.id, e.Order, e.Text, e.Ticket, s.at)
}

// answerMessage also settles the message's command: an answer proves that it was shown.
func (s scene) answerMessage(e plant.MessageAnswered) error {
	s.touch(plant.SubjectTerminal | plant.SubjectCommands)
	command, found, err := find(s.tx, scalar[int64], `UPDATE terminal_message SET answer = ?, recognised_at = coalesce(recognised_at, ?)
		WHERE id = (SELECT max(id) FROM terminal_message WHERE machine = ? AND ticket = ? AND command IS NOT NULL) RETURNING command`,
		e.Answer, s.at, s.machine.id, e.Ticket)
	if err != nil || !found {
		return err
	}
	return s.exec(`UPDATE command SET status = 'accepted', detail = ?, finished_at = coalesce(finished_at, ?) WHERE id = ?`,
		"The operator answered "+e.Answer+".", s.at, command)
}

func (s scene) refuseMessage(e plant.MessageRefused) error {
	s.touch(plant.SubjectTerminal | plant.SubjectCommands)
	command, found, err := find(s.tx, scalar[int64], `DELETE FROM terminal_message
		WHERE id = (SELECT max(id) FROM terminal_message`+onScreen+` AND ticket = ?) RETURNING command`, s.machine.id, e.Ticket)
	if err != nil || !found {
		return err
	}
	return s.exec(`UPDATE command SET status = 'rejected', detail = ?, finished_at = ? WHERE id = ?`, e.Detail, s.at, command)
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
		return r.Scan(&m.ID, &m.Direction, &m.User, &m.Text, document[plant.Dialog]{&m.Dialog}, &m.Answer, instant{&m.At}, instant{&m.RecognisedAt}, &m.Replaced)
	}, `SELECT t.id, iif(c.id IS NULL, 'in', 'out'), coalesce(c.user, ''), t.text, coalesce(c.args, '{}'), t.answer,
			t.at, t.recognised_at, t.replaced
		FROM terminal_message t LEFT JOIN command c ON c.id = t.command`+w.String()+` ORDER BY t.id DESC LIMIT ?`, append(w.args, page.Limit+1)...)
	turns, next := cut(turns, page, func(m plant.TerminalMessage) int64 { return m.ID })
	return turns, next, err
}

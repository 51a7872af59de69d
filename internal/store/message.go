package store

import (
	"context"
	"database/sql"
	"errors"

	"linewatch/internal/plant"
)

const (
	// SearchWindow is how many messages one page of a search looks through, so
	// that a rare word does not read the whole history on every push.
	SearchWindow = 20000
	// PreviewSize is how many bytes of each message a preview holds.
	PreviewSize = 2048
	// pageSize ends a page of whole messages early, in bytes.
	pageSize = 8 << 20
)

// A message's bytes and its text, unpacked. Only a reader has the function.
const (
	rawOfMessage  = `iif(packed, unpack(raw), raw)`
	textOfMessage = `iif(packed AND text IS NOT NULL, CAST(unpack(CAST(text AS BLOB)) AS TEXT), text)`
)

// LinkCounts returns a link's totals, with losses that could not be written down yet.
func (s *Store) LinkCounts(ctx context.Context, link string) (plant.LinkCounts, error) {
	counts, err := one(ctx, s, func(r row, c *plant.LinkCounts) error {
		return r.Scan(&c.Received, &c.Unreadable, &c.Lost, instant{&c.LastHeard})
	}, `SELECT received, unreadable, lost, last_heard FROM link WHERE id = ?`, link)
	if errors.Is(err, plant.ErrNotFound) {
		err = nil
	}
	counts.Lost += s.writer.unrecordedLosses()[link].messages
	return counts, err
}

func scanMessage(r row, m *plant.Message) error {
	var text sql.NullString
	err := r.Scan(&m.ID, &m.Link, instant{&m.At}, &m.Direction, &m.Name, &m.Problem, &m.Raw, &text)
	if m.Text = text.String; !text.Valid {
		m.Text = string(m.Raw)
	}
	return err
}

const messageColumns = `SELECT id, link, at, direction, name, coalesce(problem, ''), `

// Message returns one whole message.
func (s *Store) Message(ctx context.Context, id int64) (plant.Message, error) {
	return one(ctx, s, scanMessage, messageColumns+rawOfMessage+`, `+textOfMessage+` FROM message WHERE id = ?`, id)
}

// chainOfLink walks a link's messages before an ID, the newest first. Only an ID that no page has given needs a search for the start.
const chainOfLink = `WITH RECURSIVE chain (message, previous) AS (
		SELECT id, id - back FROM message WHERE link = ?1 AND id = coalesce((SELECT latest FROM link WHERE id = ?1 AND latest < ?2),
			(SELECT id - back FROM message WHERE id = ?2 AND link = ?1 AND back > 0), (SELECT max(id) FROM message WHERE id < ?2 AND link = ?1
				AND NOT EXISTS (SELECT 1 FROM message WHERE id = ?2 AND link = ?1) AND EXISTS (SELECT 1 FROM link WHERE id = ?1)))
		UNION ALL SELECT id, id - back FROM chain JOIN message ON id = previous WHERE previous < message LIMIT ?3) `

// Messages returns a page of messages and the Before of the next page, or 0.
// A page may be short, even empty, and still have a next one.
func (s *Store) Messages(ctx context.Context, f plant.MessageFilter) (messages []plant.Message, next int64, err error) {
	window, longest := -1, 1<<30
	if f.Search != "" {
		window = SearchWindow
	}
	if f.Preview {
		longest = PreviewSize
	}
	chain := chainOfLink
	switch {
	case f.Unreadable:
		chain = `WITH chain (message) AS (SELECT id FROM message INDEXED BY message_unreadable WHERE problem IS NOT NULL AND ?1 IN ('', link) AND id < ?2 ORDER BY id DESC LIMIT ?3) `
	case f.Link == "":
		chain = `WITH chain (message) AS (SELECT id FROM message WHERE id < ?2 ORDER BY id DESC LIMIT ?3) `
	}
	args := []any{f.Link, before(f.Page), window}
	if f.Search != "" {
		if next, err = one(ctx, s, scalar[int64], chain+`SELECT iif(count(*) = ?3, min(message), 0) FROM chain`, args...); err != nil {
			return nil, 0, err
		}
	}
	rows, err := s.read.QueryContext(ctx, chain+messageColumns+`substr(`+rawOfMessage+`, 1, ?4), substr(`+textOfMessage+`, 1, ?4)
		FROM chain CROSS JOIN message ON id = chain.message WHERE ?5 IN ('', direction) AND (?6 = '%%' OR
			(name || ' ' || coalesce(problem, '') || ' ' || coalesce(`+textOfMessage+`, CAST(`+rawOfMessage+` AS TEXT))) LIKE ?6 ESCAPE '\')`,
		append(args, longest, f.Direction, contains(f.Search))...)
	if err != nil {
		return nil, 0, err
	}
	defer rows.Close()
	for size := 0; rows.Next(); {
		if len(messages) == f.Limit || size > pageSize {
			return messages, messages[len(messages)-1].ID, nil
		}
		var m plant.Message
		if err := scanMessage(rows, &m); err != nil {
			return nil, 0, err
		}
		messages, size = append(messages, m), size+len(m.Raw)
	}
	return messages, next, rows.Err()
}

// HasTraffic reports whether any machine has ever been heard.
func (s *Store) HasTraffic(ctx context.Context) (bool, error) {
	return one(ctx, s, scalar[bool], `SELECT EXISTS (SELECT 1 FROM link)`)
}

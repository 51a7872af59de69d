package store

import (
	"context"
	"database/sql"
	"errors"

	"linewatch/internal/pack"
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

// packFrom is the size from which a message is stored packed, in bytes. Below it, packing saves too little for its time.
const packFrom = 2048

// body is a message's bytes as they are stored. It is made before the writer gets it.
type body struct {
	raw    []byte
	text   sql.NullString // unless it equals raw
	packed bool
}

func bodyOf(m plant.Message) body {
	b := body{raw: m.Raw, text: sql.NullString{String: m.Text, Valid: m.Text != string(m.Raw)}, packed: len(m.Raw) >= packFrom}
	if b.packed {
		if b.raw = pack.Text(m.Raw); b.text.Valid {
			b.text.String = string(pack.Text([]byte(m.Text)))
		}
	}
	return b
}

// A message's bytes and its text, unpacked. Only a reader has the function.
const (
	rawOfMessage  = `iif(packed, unpack(raw), raw)`
	textOfMessage = `iif(packed AND text IS NOT NULL, CAST(unpack(CAST(text AS BLOB)) AS TEXT), text)`
)

func (t *tx) addMessage(m plant.Message, b body) error {
	if m.Direction == "" {
		return nil
	}
	problem := sql.NullString{String: m.Problem, Valid: m.Problem != ""}
	if err := t.exec(`INSERT INTO message (link, at, direction, name, raw, text, packed, problem) VALUES (?, ?, ?, ?, coalesce(?, x''), ?, ?, ?)`,
		m.Link, m.At.UnixMilli(), m.Direction, m.Name, b.raw, b.text, b.packed, problem); err != nil {
		return err
	}
	t.touch(m.Link, plant.SubjectTraffic)
	if m.Direction == plant.In {
		counts := t.counts[m.Link]
		counts.Received++
		counts.LastHeard = m.At
		if problem.Valid {
			counts.Unreadable++
		}
		t.counts[m.Link] = counts
	}
	return nil
}

func (t *tx) saveCounts() error {
	for link, c := range t.counts {
		t.touch(link, plant.SubjectTraffic)
		if err := t.exec(`INSERT INTO link (id, received, unreadable, lost, last_heard) VALUES (?1, ?2, ?3, ?4, ?5)
			ON CONFLICT DO UPDATE SET received = received + ?2, unreadable = unreadable + ?3, lost = lost + ?4,
				last_heard = coalesce(?5, last_heard)`,
			link, c.Received, c.Unreadable, c.Lost, sql.NullInt64{Int64: c.LastHeard.UnixMilli(), Valid: c.Received > 0}); err != nil {
			return err
		}
	}
	return nil
}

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

// Messages returns a page of messages and the Before of the next page, or 0.
// A page may be short, even empty, and still have a next one.
func (s *Store) Messages(ctx context.Context, f plant.MessageFilter) (messages []plant.Message, next int64, err error) {
	w := newest("id", f.Page)
	w.and(f.Link != "", `link = ?`, f.Link)
	w.and(f.Unreadable, `problem IS NOT NULL`)
	if f.Search != "" {
		next, err = one(ctx, s, scalar[int64], `SELECT id FROM message`+w.String()+` ORDER BY id DESC LIMIT 1 OFFSET ?`,
			append(w.args, SearchWindow-1)...)
		if err != nil && !errors.Is(err, plant.ErrNotFound) {
			return nil, 0, err
		}
		w.and(true, `id >= ?`, next)
		w.and(true, `(name || ' ' || coalesce(problem, '') || ' ' || coalesce(`+textOfMessage+`, CAST(`+rawOfMessage+` AS TEXT))) LIKE ? ESCAPE '\'`, contains(f.Search))
	}
	w.and(f.Direction != "", `direction = ?`, f.Direction)
	longest := 1 << 30
	if f.Preview {
		longest = PreviewSize
	}
	rows, err := s.read.QueryContext(ctx, messageColumns+`substr(`+rawOfMessage+`, 1, ?1), substr(`+textOfMessage+`, 1, ?1) FROM message`+
		w.String()+` ORDER BY id DESC`, append([]any{longest}, w.args...)...)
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

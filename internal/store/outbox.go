package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"linewatch/internal/journal"
	"linewatch/internal/pack"
	"linewatch/internal/plant"
)

// tell puts an event into the outbox with the open transaction, if there is an uplink.
func (t *tx) tell(link string, at time.Time, event plant.Event) {
	if t.telling {
		t.told = append(t.told, journal.Entry{At: at, Link: link, Event: event})
	}
}

// retell replaces the event that was told last.
func (t *tx) retell(event plant.Event) {
	if t.telling {
		t.told[len(t.told)-1].Event = event
	}
}

// untell keeps only the first n.
func (t *tx) untell(n int) {
	clear(t.told[n:])
	t.told = t.told[:n]
}

const committed = `max(sent, coalesce((SELECT max(last) FROM outbox), 0))`

// saveTold numbers the transaction's events in SQL, since a command beside the server may have added some.
func (t *tx) saveTold() error {
	const rowBytes = 1 << 20
	for i, count := 0, 1; i < len(t.told); i, count = i+1, count+1 {
		if journal.Write(&t.lines, t.told[i]); i < len(t.told)-1 && t.lines.Len() < rowBytes {
			continue
		}
		entries, packed := t.lines.Bytes(), t.lines.Len() >= packFrom
		if packed {
			entries = pack.Text(entries)
		}
		err := t.exec(`INSERT INTO outbox (last, count, run, at, bytes, packed, entries) SELECT `+committed+` + ?1, ?1, run, ?2,
			coalesce((SELECT bytes FROM outbox ORDER BY last DESC LIMIT 1), 0) + length(?4), ?3, ?4 FROM uplink`, count, time.Now().UnixMilli(), packed, entries)
		if t.lines.Reset(); err != nil {
			return err
		}
		count = 0
	}
	return nil
}

// Cursor is how far an uplink has got.
type Cursor struct {
	Sequence int64  // of the latest event that the broker has confirmed
	Position uint64 // of that event in the stream
}

// OpenUplink starts a new run of a site's events; with "", there is none from now on. Under
// another name than before, what waited is dropped, and how many events that were is returned.
func (s *Store) OpenUplink(ctx context.Context, site string) (run string, from Cursor, dropped int64, err error) {
	run = rand.Text()[:12]
	err = s.write(ctx, func(t *tx) (err error) {
		t.telling = site != ""
		if dropped, _, err = find(t, scalar[int64], `SELECT `+committed+` - sent FROM uplink WHERE site != ?`, site); err != nil {
			return err
		}
		err = cmp.Or(t.exec(`DELETE FROM uplink WHERE site != ?`, site), t.exec(`DELETE FROM outbox WHERE NOT EXISTS (SELECT 1 FROM uplink)`),
			t.exec(`INSERT INTO uplink (site, run) SELECT ?1, '' WHERE ?1 != '' AND NOT EXISTS (SELECT 1 FROM uplink)`, site))
		if err == nil {
			from, _, err = find(t, func(r row, c *Cursor) error { return r.Scan(&c.Sequence, &c.Position) }, `UPDATE uplink SET run = ? RETURNING sent, position`, run)
		}
		return err
	})
	return run, from, dropped, err
}

// Outgoing gets a value after a commit of this process has added to the outbox.
func (s *Store) Outgoing() <-chan struct{} { return s.writer.outgoing }

// Unsent returns the next events after a sequence number, whole commits of about this many bytes. They lack site and line.
func (s *Store) Unsent(ctx context.Context, after int64, bytes int) (unsent []journal.Record, err error) {
	rows, err := s.read.QueryContext(ctx, `SELECT last, count, run, packed, entries FROM outbox WHERE last > ? ORDER BY last`, after)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for bytes > 0 && rows.Next() {
		var last, count int64
		var run string
		var packed bool
		var entries []byte
		if err := rows.Scan(&last, &count, &run, &packed, &entries); err != nil {
			return nil, err
		}
		records, size := unpackEntries(entries, packed, count)
		for i, r := range records {
			if r.Run, r.Sequence = run, last-count+1+int64(i); r.Sequence > after {
				unsent = append(unsent, r)
			}
		}
		bytes -= size
	}
	return unsent, rows.Err()
}

// unpackEntries gives stand-ins for a row that is damaged, which would else hold up all behind it.
func unpackEntries(entries []byte, packed bool, count int64) (records []journal.Record, size int) {
	var err error
	if packed {
		entries, err = pack.Untext(entries)
	}
	if err == nil {
		records, err = journal.Read(entries)
	}
	if err != nil || int64(len(records)) != count {
		records = make([]journal.Record, count)
		for i := range records {
			records[i] = journal.Record{Head: journal.Head{Version: journal.Version, At: time.Now().UTC()}}.Omit(fmt.Sprint("its row in the outbox is damaged: ", err))
		}
	}
	return records, len(entries)
}

// MarkSent frees the outbox up to a cursor.
func (s *Store) MarkSent(ctx context.Context, c Cursor) error {
	return s.write(ctx, func(t *tx) error {
		return cmp.Or(t.exec(`UPDATE uplink SET sent = max(sent, ?), position = ?`, c.Sequence, int64(c.Position)), t.exec(`DELETE FROM outbox WHERE last <= ?`, c.Sequence))
	})
}

func backlogOf(src source) (plant.Backlog, error) {
	b, _, err := find(src, func(r row, b *plant.Backlog) error {
		return r.Scan(&b.Committed, &b.Sent, &b.Dropped, instant{&b.Oldest}, &b.Bytes)
	},
		`SELECT `+committed+`, sent, dropped, o.at, coalesce((SELECT bytes FROM outbox ORDER BY last DESC LIMIT 1) - o.bytes + o.size, 0)
		FROM uplink LEFT JOIN (SELECT at, bytes, length(entries) AS size FROM outbox ORDER BY last LIMIT 1) o`)
	return b, err
}

// Backlog measures the outbox.
func (s *Store) Backlog(ctx context.Context) (plant.Backlog, error) { return backlogOf(s.reading(ctx)) }

// TrimOutbox drops the oldest events, and counts them, until the outbox holds no more than some bytes.
func (s *Store) TrimOutbox(ctx context.Context, limit int64) error {
	return s.inBatches(ctx, func(t *tx) (bool, error) {
		last, _, err := find(t, scalar[int64], `SELECT coalesce(max(last), 0) FROM (SELECT last, bytes - length(entries) AS before FROM outbox ORDER BY last LIMIT ?)
			WHERE (SELECT bytes FROM outbox ORDER BY last DESC LIMIT 1) - before > ?`, pruneRows, limit)
		if err != nil || last == 0 {
			return false, err
		}
		return true, cmp.Or(t.exec(`UPDATE uplink SET dropped = dropped + ?1 - sent, sent = ?1 WHERE sent < ?1`, last), t.exec(`DELETE FROM outbox WHERE last <= ?`, last))
	})
}

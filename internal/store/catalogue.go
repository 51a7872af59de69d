package store

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"linewatch/internal/plant"
)

// ImportAlarmTexts adds words for a link's alarm codes, or with "" for every
// link's, and replaces those that it had for the same codes. Alarms of the past get them too.
func (s *Store) ImportAlarmTexts(ctx context.Context, link string, texts []plant.AlarmText) error {
	// One statement, prepared outside the writer: machines wait while it runs.
	rows, err := json.Marshal(texts)
	if err != nil {
		return err
	}
	return s.write(ctx, func(t *tx) error {
		for some := range slices.Chunk(texts, perEvent) {
			t.tell(link, time.Now(), plant.AlarmTextsImported{Texts: some})
		}
		return t.importAlarmTexts(link, rows)
	})
}

func (t *tx) importAlarmTexts(link string, rows []byte) error {
	t.touch("", plant.SubjectAlarms)
	return t.exec(`INSERT OR REPLACE INTO alarm_text (link, key, code, text, local, severity)
		SELECT ?, ltrim(value ->> 'code', '0'), value ->> 'code', value ->> 'text', value ->> 'local', value ->> 'severity'
		FROM json_each(?) WHERE value IS NOT NULL`, link, string(rows))
}

// RemoveAlarmTexts deletes the catalogue of a link, or with "" the one for every link.
func (s *Store) RemoveAlarmTexts(ctx context.Context, link string) error {
	return s.write(ctx, func(t *tx) error {
		t.touch("", plant.SubjectAlarms)
		t.tell(link, time.Now(), plant.AlarmTextsRemoved{})
		return t.exec(`DELETE FROM alarm_text WHERE link = ?`, link)
	})
}

// AlarmTexts returns the first entries of a catalogue that match a search, and how many match.
func (s *Store) AlarmTexts(ctx context.Context, link, search string, limit int) (texts []plant.AlarmText, total int, err error) {
	texts, err = all(ctx, s, func(r row, a *plant.AlarmText) error { return r.Scan(&a.Code, &a.Text, &a.Local, &a.Severity, &total) },
		`SELECT code, text, local, severity, count(*) OVER () FROM alarm_text
		WHERE link = ? AND (code || ' ' || text || ' ' || local) LIKE ? ESCAPE '\' ORDER BY length(key), key LIMIT ?`,
		link, contains(search), limit)
	return texts, total, err
}

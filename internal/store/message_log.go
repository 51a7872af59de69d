package store

import (
	"cmp"
	"database/sql"
	"strings"

	"linewatch/internal/pack"
	"linewatch/internal/plant"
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

// logged is a message that the open transaction is to store.
type logged struct {
	*plant.Message
	body
}

// linkRow is what the open transaction adds to a link.
type linkRow struct {
	plant.LinkCounts
	latest int64
}

func (t *tx) linkRow(link string) *linkRow {
	if t.links[link] == nil {
		t.links[link] = new(linkRow)
	}
	return t.links[link]
}

// addMessage is the last step of a job: no savepoint takes it back.
func (t *tx) addMessage(m *plant.Message, b body) {
	if m.Direction != "" {
		t.logged = append(t.logged, logged{m, b})
	}
}

// messageRuns are the numbers of messages that one statement takes, the largest first.
var messageRuns = [...]int{16, 4, 2, 1}

var insertMessages = func() (statements [len(messageRuns)]string) {
	for i, n := range messageRuns {
		statements[i] = `INSERT OR FAIL INTO message (id, back, link, at, direction, name, raw, text, packed, problem) VALUES ` +
			strings.Repeat(`, (?, ?, ?, ?, ?, ?, coalesce(?, x''), ?, ?, ?)`, n)[2:]
	}
	return statements
}()

// saveMessages numbers the transaction's messages, and stores them with their links' counts.
func (t *tx) saveMessages() (err error) {
	if len(t.logged) > 0 && t.latest == nil {
		err = t.readLatest()
	}
	args := make([]any, 0, 10*min(len(t.logged), messageRuns[0]))
	for rest, run := t.logged, 0; err == nil && len(rest) > 0; rest = rest[messageRuns[run]:] {
		for messageRuns[run] > len(rest) {
			run++
		}
		args = args[:0]
		for _, m := range rest[:messageRuns[run]] {
			back := t.chain(m.Message)
			args = append(args, t.lastMessage, back, m.Link, m.At.UnixMilli(), string(m.Direction), m.Name,
				m.raw, orNull(m.text.String, m.text.Valid), m.packed, orNull(m.Problem, m.Problem != ""))
		}
		err = t.exec(insertMessages[run], args...)
	}
	for link, l := range t.links {
		t.touch(link, plant.SubjectTraffic)
		err = cmp.Or(err, t.exec(`INSERT INTO link (id, received, unreadable, lost, last_heard, latest) VALUES (?1, ?2, ?3, ?4, ?5, ?6)
			ON CONFLICT DO UPDATE SET received = received + ?2, unreadable = unreadable + ?3, lost = lost + ?4,
				last_heard = coalesce(?5, last_heard), latest = max(latest, ?6)`,
			link, l.Received, l.Unreadable, l.Lost, orNull(l.LastHeard.UnixMilli(), l.Received > 0), l.latest))
	}
	return err
}

// readLatest goes by the links, so that no ID comes again after retention has taken the newest message. Only a server stores messages.
func (t *tx) readLatest() error {
	t.latest, t.lastMessage = map[string]int64{}, 0
	_, err := gather(t, func(r row, link *string) error {
		var id int64
		err := r.Scan(link, &id)
		t.latest[*link], t.lastMessage = id, max(t.lastMessage, id)
		return err
	}, `SELECT id, latest FROM link`)
	return err
}

// chain gives a message the next ID and counts it. It returns the message's "back".
func (t *tx) chain(m *plant.Message) (back int64) {
	t.lastMessage++
	if before := t.latest[m.Link]; before != 0 {
		back = t.lastMessage - before
	}
	l := t.linkRow(m.Link)
	if l.latest, t.latest[m.Link] = t.lastMessage, t.lastMessage; m.Direction == plant.In {
		if l.Received, l.LastHeard = l.Received+1, m.At; m.Problem != "" {
			l.Unreadable++
		}
	}
	return back
}

func orNull[T any](value T, valid bool) any {
	if valid {
		return value
	}
	return nil
}

//go:build linux

package faults

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/store"
)

// promise is what a test expects of the messages.
type promise bool

const (
	nothingLost   promise = false
	lossesCounted promise = true // the store has failed, and every connection has lasted
)

// books is the database of a host that has stopped.
type books struct {
	*testPlant
	promise promise
	store   *store.Store
	db      *sql.DB
}

// audit brings the plant to rest, stops the host, and checks all that it has stored.
func (p *testPlant) audit(promised promise) {
	t := p.t
	p.stopLoad()
	check(t, p.bio.SetAlarm(1, "10101", "Stocktaking", true)) // the tape stands
	eventually(t, "the assembly line's last event", p.bio.Drained)
	for _, via := range p.proxies {
		via.muted.Store(true)
	}
	if promised == lossesCounted {
		for id, l := range p.ledgers {
			eventually(t, "each message of "+id+" to be stored or counted as lost", func() bool {
				counts := p.links()[id]
				return counts.Received+counts.Lost >= l.total().sent
			})
		}
	}
	for name, faults := range map[string][]string{"nxt": p.nxt.Faults(), "tcm": p.tcm.Faults(), "oven": p.oven.Faults(), "bio": p.bio.Faults()} {
		// By design, a db-matik watchdog that is due does not wait for a slow simulator, and a TCM-X record that is lost gets no answer.
		faults = slices.DeleteFunc(faults, func(f string) bool {
			return strings.Contains(f, "did not wait for the answer") || name == "tcm" && promised == lossesCounted && strings.HasPrefix(f, "no answer")
		})
		if len(faults) > 0 {
			t.Errorf("%s found fault with the host: %.300q", name, faults)
		}
	}
	p.stop()
	for _, via := range p.proxies {
		via.close()
	}

	b := books{testPlant: p, promise: promised}
	var err error
	b.db, err = sql.Open("sqlite3", p.database())
	check(t, err)
	defer b.db.Close()
	if verdict := b.counts(`SELECT integrity_check, 1 FROM pragma_integrity_check UNION ALL SELECT "table", 1 FROM pragma_foreign_key_check`); len(verdict) != 1 || verdict["ok"] != 1 {
		t.Fatalf("the database is damaged: %v", verdict)
	}
	b.store, err = store.Open(p.dir, store.Options{Publish: func(plant.Change) {}, Log: slog.New(slog.DiscardHandler)})
	check(t, err)
	defer b.store.Close()
	table := fmt.Sprintf("integrity_check: ok\n%-8s %8s %8s %8s %8s %8s %8s %9s  %s", "link", "sent", "stored", "acked", "missing", "lost", "torn", "watchdogs", "slowest")
	for _, id := range linkIDs {
		table += b.checkMessages(id)
	}
	t.Log(table)
	b.checkCommands()
	b.checkNexim()
	b.checkFlexa()
	b.checkShortages()
	b.checkNotes()
	b.checkLots()
}

// checkMessages returns the link's row of the table.
func (b books) checkMessages(link string) string {
	l := b.ledgers[link]
	stored, rows, torn := map[digest]int{}, 0, 0
	b.eachMessage(link, func(m plant.Message) {
		key := sha256.Sum256(m.Raw)
		switch rows++; {
		case l.entries[key] != nil:
			stored[key]++
		case m.Problem != "":
			torn++
		default:
			b.t.Errorf("%s: message %d was never sent whole, and counts: %.200q", link, m.ID, m.Raw)
		}
	})
	missing, wrongly := 0, map[string]int{}
	for key, e := range l.entries {
		if stored[key] > e.sent {
			b.t.Errorf("%s: a %s was sent %d times and stored %d times", link, e.name, e.sent, stored[key])
		}
		if short := e.acknowledged - stored[key]; short > 0 {
			if missing += short; b.promise == nothingLost || !passesUnstored(link, e) {
				wrongly[e.name] += short
			}
		}
	}
	if len(wrongly) > 0 {
		b.t.Errorf("%s: acknowledged and missing: %v", link, wrongly)
	}

	counts, err := b.store.LinkCounts(b.t.Context(), link)
	check(b.t, err)
	total := l.total()
	lost := 0
	if b.promise == lossesCounted {
		lost = total.sent - rows
	}
	if int(counts.Received) != rows || int(counts.Lost) != lost {
		b.t.Errorf("%s counts %d received and %d lost, want %d and %d", link, counts.Received, counts.Lost, rows, lost)
	}
	return fmt.Sprintf("\n%-8s %8d %8d %8d %8d %8d %8d %9d  %s", link, total.sent, rows-torn, total.acknowledged, missing, counts.Lost, torn,
		total.watchdogs, total.slowestWatchdog.Round(time.Millisecond))
}

// passesUnstored is the one exception to "stored, then acknowledged": where a no could halt the machine.
func passesUnstored(link string, e *entry) bool {
	if link == "nxt" {
		return strings.HasPrefix(e.name, "PCBCHECK") || e.name == "FEEDERSETUP" || e.name == "PGCHANGEII" || e.name == "SLOTSTTCHG"
	}
	return link == "bio"
}

func (b books) eachMessage(link string, do func(plant.Message)) {
	filter := plant.MessageFilter{Link: link, Direction: plant.In, Page: plant.Page{Limit: 5000}}
	for {
		messages, next, err := b.store.Messages(b.t.Context(), filter)
		check(b.t, err)
		for _, m := range messages {
			do(m)
		}
		if filter.Before = next; next == 0 {
			return
		}
	}
}

// counts adds up the rows of a query for a name and a number.
func (b books) counts(query string) map[string]int {
	b.t.Helper()
	rows, err := b.db.QueryContext(b.t.Context(), query)
	check(b.t, err)
	defer rows.Close()
	counts := map[string]int{}
	for rows.Next() {
		var name string
		var n int
		check(b.t, rows.Scan(&name, &n))
		counts[name] += n
	}
	check(b.t, rows.Err())
	return counts
}

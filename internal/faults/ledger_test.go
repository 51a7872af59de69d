//go:build linux

package faults

import (
	"crypto/sha256"
	"maps"
	"regexp"
	"strings"
	"sync"
	"time"
)

// marker is the argument that makes a command unique.
var marker = regexp.MustCompile(`ORDER\d{7}`)

// ledger is what the proxies saw of one link. An answer counts once the host
// has written it, whether or not it reaches the machine.
type ledger struct {
	mu       sync.Mutex
	entries  map[digest]*entry
	commands map[string]int // by marker
	totals   totals
}

type digest = [sha256.Size]byte

// entry is all messages with the same bytes.
type entry struct {
	name               string
	sent, acknowledged int
}

type totals struct {
	sent, acknowledged, refused int
	watchdogs                   int // answered
	slowestWatchdog             time.Duration
}

// question is a message that waits for its answer.
type question struct {
	*entry
	since time.Time
}

func newLedger() *ledger {
	return &ledger{entries: map[digest]*entry{}, commands: map[string]int{}}
}

// noteMessage and noteAnswer share open, which belongs to one connection.
func (l *ledger) noteMessage(open map[string]question, m message) {
	if m.raw == nil {
		return
	}
	key := sha256.Sum256(m.raw)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.entries[key] == nil {
		l.entries[key] = &entry{name: strings.Clone(m.name)}
	}
	l.entries[key].sent++
	l.totals.sent++
	if m.ticket != "" {
		open[m.ticket] = question{l.entries[key], time.Now()}
	}
}

func (l *ledger) noteAnswer(open map[string]question, ticket string, yes bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	q, asked := open[ticket]
	delete(open, ticket)
	switch {
	case !asked:
	case q.name == watchdog: // its answer does not say that it is stored
		l.totals.watchdogs++
		l.totals.slowestWatchdog = max(l.totals.slowestWatchdog, time.Since(q.since))
	case yes:
		q.acknowledged++
		l.totals.acknowledged++
	default:
		l.totals.refused++
	}
}

func (l *ledger) noteCommand(frame []byte) {
	if found := marker.Find(frame); found != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.commands[string(found)]++
	}
}

func (l *ledger) total() totals {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.totals
}

func (l *ledger) commandsSeen() map[string]int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return maps.Clone(l.commands)
}

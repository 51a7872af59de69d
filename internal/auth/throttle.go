package auth

import (
	"maps"
	"strings"
	"sync"
	"time"

	"linewatch/internal/plant"
)

// An address may try one name five times and all names thirty times; after
// that each allowance comes back at one attempt per interval. Nothing is
// counted by name alone, or anyone could lock a supervisor out.
var (
	perName    = allowance{burst: 5, interval: time.Minute}
	perAddress = allowance{burst: 30, interval: 10 * time.Second}
)

type allowance struct {
	burst    int
	interval time.Duration
}

// Throttled refuses a sign-in after too many wrong ones.
type Throttled struct{ Wait time.Duration }

func (t Throttled) Error() string {
	return "too many attempts; try again in " + plant.Spell(t.Wait+time.Second-1)
}

type attempter struct{ peer, name string }

// throttle keeps, for each attempter, the time at which its allowance is whole again.
type throttle struct {
	mu    sync.Mutex
	whole map[attempter]time.Time
}

func newThrottle() *throttle { return &throttle{whole: map[attempter]time.Time{}} }

func attempters(name, peer string) map[attempter]allowance {
	return map[attempter]allowance{{peer, digest(strings.ToLower(name))}: perName, {peer, ""}: perAddress}
}

// attempt counts an attempt before it is checked, so that parallel guesses gain
// nothing. It returns how long to wait if none is left.
func (t *throttle) attempt(name, peer string) (wait time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := time.Now()
	maps.DeleteFunc(t.whole, func(_ attempter, whole time.Time) bool { return !whole.After(now) })
	all := attempters(name, peer)
	for who, a := range all {
		if whole, owes := t.whole[who]; owes {
			wait = max(wait, whole.Sub(now)-time.Duration(a.burst-1)*a.interval)
		}
	}
	if wait > 0 {
		return wait
	}
	for who, a := range all {
		whole, owes := t.whole[who]
		if !owes {
			whole = now
		}
		t.whole[who] = whole.Add(a.interval)
	}
	return 0
}

// forgive takes back the attempt that succeeded.
func (t *throttle) forgive(name, peer string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for who, a := range attempters(name, peer) {
		if who.name != "" {
			delete(t.whole, who)
		} else {
			t.whole[who] = t.whole[who].Add(-a.interval)
		}
	}
}

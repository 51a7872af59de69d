package hub

import (
	"slices"
	"time"

	"linewatch/internal/journal"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

// heard is a heartbeat, with its arrival by our clock. No judgement compares the two clocks.
type heard struct {
	journal.Heartbeat
	at time.Time
}

// site is current if it has been heard lately, and all events that it had by then are stored.
type site struct {
	book    store.SiteBook
	latest  heard
	awaited []heard   // whose events are not all stored yet, oldest first
	reached heard     // the latest whose are
	vouched time.Time // by the latest such whose site could store
	shown   plant.Site
	links   []journal.LinkTrouble // as shown
}

func (s *site) hear(beat heard) {
	const mostAwaited = 64
	rival := beat.Run != s.book.Run && s.latest.Run == s.book.Run && beat.at.Sub(s.latest.at) < 2*journal.HeartbeatEvery
	if late := s.latest.Stopping && beat.Run == s.latest.Run; late || rival && !s.latest.Stopping {
		return
	}
	s.latest, s.awaited = beat, append(s.awaited[max(len(s.awaited)-mostAwaited, 0):], beat)
}

// judge brings shown up to date, and reports whether the site's machines look different for it.
func (s *site) judge(now time.Time, silentAfter time.Duration) (changed bool) {
	s.awaited = slices.DeleteFunc(s.awaited, func(beat heard) bool {
		stored := beat.Run == s.book.Run && beat.Sequence <= s.book.Passed
		if stored && beat.at.After(s.reached.at) {
			if s.reached = beat; beat.Trouble == "" {
				s.vouched = beat.At
			}
		}
		return stored
	})
	before, shown := s.shown, &s.shown
	switch {
	case now.Sub(s.latest.at) > silentAfter || s.latest.Stopping:
		shown.Contact = plant.Silent
	case now.Sub(s.reached.at) > silentAfter || s.reached.Run != s.latest.Run:
		shown.Contact = plant.Behind
	default:
		shown.Contact = plant.Current
	}
	if shown.Known = s.book.Known; s.vouched.After(shown.Known) {
		shown.Known = s.vouched
	}
	shown.SiteCounts, shown.Trouble, shown.Waiting = s.book.SiteCounts, s.latest.Trouble, max(s.latest.Sequence-s.book.Passed, 0)
	if !s.latest.at.IsZero() {
		shown.Drift = s.latest.At.Sub(s.latest.at).Round(time.Second)
	}
	changed = shown.Doubt() != before.Doubt() || !slices.Equal(s.links, s.latest.Links)
	s.links = s.latest.Links
	return changed
}

func (s *site) health(link string) plant.LinkHealth {
	if doubt := s.shown.Doubt(); doubt != "" {
		return plant.LinkHealth{Since: s.shown.Known, Reason: doubt}
	}
	if i := slices.IndexFunc(s.links, func(l journal.LinkTrouble) bool { return l.ID == link }); i >= 0 {
		return plant.LinkHealth{Connected: s.links[i].Connected, Since: s.links[i].Since, Reason: s.links[i].Reason, Warning: s.links[i].Warning}
	}
	return plant.LinkHealth{Connected: true}
}

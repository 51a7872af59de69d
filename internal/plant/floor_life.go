package plant

import (
	"strings"
	"time"
)

// MoistureLevel is a part's moisture sensitivity level by J-STD-033; "" if none is given.
type MoistureLevel string

// AsLabelled is the level whose floor life stands on the label.
const AsLabelled MoistureLevel = "6"

// MoistureLevels lists the levels, the least sensitive first.
var MoistureLevels = []MoistureLevel{"1", "2", "2a", "3", "4", "5", "5a", AsLabelled}

var floorLives = map[MoistureLevel]time.Duration{
	"": 0, "1": 0, "2": MaxFloorLife, "2a": 4 * 7 * 24 * time.Hour, "3": 168 * time.Hour,
	"4": 72 * time.Hour, "5": 48 * time.Hour, "5a": 24 * time.Hour, AsLabelled: 0,
}

// ParseMoistureLevel reads a level as people write it, such as "MSL 2A". ReelEntry.Check refuses what is none.
func ParseMoistureLevel(text string) MoistureLevel {
	text = strings.ToLower(strings.ReplaceAll(text, " ", ""))
	for _, word := range []string{"msl", "level", "-", ":"} {
		text = strings.TrimPrefix(text, word)
	}
	return MoistureLevel(text)
}

// FloorLife is how long the reel may be in the open between bakes; 0 for no limit.
func (l ReelLabel) FloorLife() time.Duration {
	if l.Moisture == AsLabelled {
		return l.Life
	}
	return floorLives[l.Moisture]
}

// Storage is what keeps moisture from a reel.
type Storage string

// The kinds of storage. Only in the open does the clock run.
const (
	Sealed Storage = "sealed"
	Open   Storage = "open"
	Dry    Storage = "dry"
)

// Exposure is how long a reel has been in the open.
type Exposure struct {
	Storage  Storage
	Spent    time.Duration // before OpenedAt
	OpenedAt time.Time     // zero unless it is Open
}

// Handling is something done to a reel that changes its Exposure.
type Handling string

// Dry storage stops the clock, and a bake sets it back to zero.
const (
	OpenReel Handling = "open"
	DryStore Handling = "dry_store"
	Bake     Handling = "bake"
)

// Handlings lists them all.
var Handlings = []Handling{OpenReel, DryStore, Bake}

// Done says that it has happened.
func (h Handling) Done() string {
	return map[Handling]string{OpenReel: "Opened", DryStore: "Put into dry storage", Bake: "Baked"}[h]
}

func (e Exposure) spent(now time.Time) time.Duration {
	if e.Storage != Open {
		return e.Spent
	}
	return e.Spent + max(now.Sub(e.OpenedAt), 0)
}

// After returns the exposure once the reel has been handled. A baked reel counts as
// in the open from then on, which errs on the safe side until it is stored dry.
func (e Exposure) After(h Handling, now time.Time) Exposure {
	switch {
	case h == Bake:
		return Exposure{Storage: Open, OpenedAt: now}
	case h == DryStore && e.Storage == Open:
		return Exposure{Storage: Dry, Spent: e.spent(now)}
	case h == OpenReel && e.Storage != Open:
		return Exposure{Storage: Open, Spent: e.Spent, OpenedAt: now}
	}
	return e
}

// LifeLeft returns the floor life that remains, never below zero, and false for a reel without a limit.
func (r Reel) LifeLeft(now time.Time) (time.Duration, bool) {
	return max(r.FloorLife()-r.spent(now), 0), r.FloorLife() > 0
}

// Expired reports whether the reel needs a bake.
func (r Reel) Expired(now time.Time) bool {
	left, limited := r.LifeLeft(now)
	return limited && left == 0
}

// ExpiresAt is when the floor life ends; zero while its clock stands, or if it has no limit.
func (r Reel) ExpiresAt() time.Time {
	if r.Storage != Open || r.FloorLife() == 0 {
		return time.Time{}
	}
	return r.OpenedAt.Add(r.FloorLife() - r.Spent)
}

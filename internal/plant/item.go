package plant

import "time"

// Item is one piece of a lot, or a part of such a piece.
type Item struct {
	ID       int64
	Lot      int64
	Parent   int64 // 0 for a main item
	Name     string
	Tracking string
	Module   string // the title of the module where it was last seen
	At       time.Time
	Finished bool
	Good     *bool // false if any module failed it; nil while none has judged it
}

// Step is an item's stay in one module. If it came by twice, it is the later one.
type Step struct {
	Item        int64
	Module      string
	ModuleTitle string
	FirstAt     time.Time
	ArrivedAt   time.Time
	StartedAt   time.Time
	CompletedAt time.Time
	Position    string
	Good        *bool
	Data        string
}

// LastAt is when the module last reported the item.
func (s Step) LastAt() time.Time {
	last := s.FirstAt
	for _, t := range []time.Time{s.ArrivedAt, s.StartedAt, s.CompletedAt} {
		if t.After(last) {
			last = t
		}
	}
	return last
}

// ItemFilter selects a lot's items, newest first.
type ItemFilter struct {
	Lot, Parent int64
	Bad         bool
	Search      string // in name and tracking number
	Page
}

// Yield counts main items by their result.
type Yield struct{ Good, Bad int }

// Share is the good part, from 0 to 1, if any item has a result.
func (y Yield) Share() (float64, bool) {
	return float64(y.Good) / float64(max(y.Good+y.Bad, 1)), y.Good+y.Bad > 0
}

// ModuleYield is one module's own results in a lot.
type ModuleYield struct {
	Module, ModuleTitle string
	Yield
}

// Phase is how far an item is in a module.
type Phase string

// The phases, in order.
const (
	Arrived   Phase = "arrived"
	Started   Phase = "started"
	Completed Phase = "completed"
)

// Sighting is what a module says about an item.
type Sighting struct {
	Name     string     `json:"name"`
	Tracking string     `json:"tracking"`
	Module   string     `json:"module"`
	Position string     `json:"position"`
	Good     *bool      `json:"good"`
	Data     string     `json:"data"`
	Last     bool       `json:"last"` // with Completed: it has left the machine
	Parts    []Sighting `json:"parts"`
}

// ItemsSeen concerns the lot that started last. Told twice, it counts once.
type ItemsSeen struct {
	Origin `json:"-"`
	Phase  Phase      `json:"phase"`
	Items  []Sighting `json:"items"`
}

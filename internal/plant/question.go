package plant

import "time"

// Question is what a message wants to know from the register. The store answers it in the
// commit that stores the message, so read Answer only once that is confirmed.
type Question struct {
	Policy
	Ask    Event // one of the types below; nil asks nothing
	Answer Answer
}

// Answer is the register's word. Its lists follow those of the question.
type Answer struct {
	Given   bool
	Feeders []FeederAnswer
	Refused bool             // the panel
	Lives   []*time.Duration // floor life left; nil for an unknown reel
}

// FeedersOffered asks whether a program may take parts from feeders that were just set.
type FeedersOffered struct {
	Origin
	Program string
	Feeders []OfferedFeeder
}

// OfferedFeeder is a feeder or a tray in a slot.
type OfferedFeeder struct {
	Position
	Feeder string
	Tray   bool
}

// FeederAnswer is all that a machine is told of one feeder.
type FeederAnswer struct {
	Verdict
	Reels      []Reel     // the one in use, then those spliced behind it
	InJob      bool       // the job names this slot
	Alternates []Position // the other slots that supply the same part, the job's own first
	Originals  []Position // under free allocation, where the job has the part
}

// RefillOffered asks about a reel that a person has spliced on, or a tray put in. Its answer is one feeder's.
type RefillOffered struct {
	Origin
	Slot  Slot
	Reel  Reel
	User  string
	Trial bool // nothing has happened yet, so nothing is stored
}

// PanelOffered asks whether a panel may enter a machine.
type PanelOffered struct {
	Origin
	Barcode string
}

// PanelLeaving asks only to be stored.
type PanelLeaving struct{ Origin }

// Unreadable is a question that could not be read. It gets no answer.
type Unreadable struct{ Origin }

// ReelsNamed asks for the floor life of reels.
type ReelsNamed struct {
	Origin
	Reels   []NamedReel
	Started bool // the machine has taken them up
}

// NamedReel is a reel by its ID or, without one, by its feeder.
type NamedReel struct {
	OfferedFeeder
	Reel string
}

// Unlimited is the floor life of a reel that has no limit.
const Unlimited = time.Duration(1<<63 - 1)

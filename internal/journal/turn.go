package journal

import "linewatch/internal/plant"

// Delivery is a message of the stream, as far as it could be read.
type Delivery struct {
	Head
	Event plant.Event // nil if there is a Fault
	Fault string

	Position uint64 // in the stream
	Behind   uint64 // how many messages follow it there
	Eager    bool   // it was sent before the broker had confirmed the one before it
	Topic    string // its subject
	Body     []byte
}

// Turn is what a reader is to do with an event.
type Turn int

// An uplink sends many events at once. If the broker loses one and stores the next, the
// uplink sends both again, so the early copy is skipped like a late one.
const (
	Skip  Turn = iota
	Take       // it is the next
	Leap       // it is to be taken, but events before it will never come
	Rival      // it is from a run that a later one has replaced: two computers send under one name
)

// Progress is how far a reader has got with a run.
type Progress struct {
	Taken  int64
	Passed int64 // Taken or, after it, the last unreadable event without a hole before it
}

// TurnOf judges a readable event. own is the progress with its run, and latest that with the site's latest, which may be the same.
func (d Delivery) TurnOf(own, latest Progress, isLatest bool) Turn {
	known := own.Taken > 0
	switch {
	case d.Sequence <= own.Taken:
		return Skip
	case known && !isLatest:
		return Rival
	case own.Passed > 0 && d.Sequence <= own.Passed+1:
		return Take
	case d.Eager:
		return Skip
	case !known && d.Sequence == latest.Passed+1:
		return Take
	}
	return Leap
}

package plant

import "time"

// Direction is the way a message travelled.
type Direction string

// In is from the machine, Out is to it.
const (
	In  Direction = "in"
	Out Direction = "out"
)

// Message is one message on a link, readable or not.
type Message struct {
	ID        int64
	Link      string
	Direction Direction
	At        time.Time // by our clock
	Name      string
	Raw       []byte // as on the wire, without framing
	Text      string // Raw for people
	Problem   string // why it could not be read or applied
}

// Field is a named part of a message. A list has Rows, each with the same fields.
type Field struct {
	Name    string
	Value   string
	Meaning string // a code in words
	Rows    [][]Field
	More    int // rows left out of Rows
}

// MessageFilter selects messages, newest first.
type MessageFilter struct {
	Link       string // "": all
	Direction  Direction
	Search     string // in name and text
	Unreadable bool
	Preview    bool // only the start of each Raw and Text
	Page
}

// Link is the health of one connection to machines.
type Link struct {
	ID       string
	Line     string
	Protocol string
	Endpoint string
	LinkHealth
	LinkCounts
}

// LinkHealth is whether a link works now.
type LinkHealth struct {
	Connected bool
	Since     time.Time
	Reason    string // why it is down
	Warning   string // what does not work although it is up
}

// LinkCounts are a link's totals, over restarts.
type LinkCounts struct {
	Received   int64
	Unreadable int64
	Lost       int64 // received while the store could not write
	LastHeard  time.Time
}

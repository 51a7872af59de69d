package plant

import "time"

// Escalation is one call to a webhook.
type Escalation struct {
	ID        int64
	Hook      string // its name
	Key       string // what it is about
	Text      string
	Body      string // JSON
	CreatedAt time.Time
	DueAt     time.Time // zero once it is delivered or given up
	Attempts  int
	Failure   string // of the last attempt
}

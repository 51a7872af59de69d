package plant

import "time"

// Retention is how long each kind of history is kept; 0 is for ever.
type Retention struct {
	Traffic    time.Duration // raw messages, and calls to webhooks
	FineTrends time.Duration // samples of 5 seconds
	Detail     time.Duration // single state changes and cycles, pick counts, samples of 2 minutes
	Alarms     time.Duration // and stops
	Traces     time.Duration // placements and verdicts
	Audit      time.Duration // and commands
}

// SystemLink and SystemName make Linewatch itself a machine, for its own alarms. No configured link can have this ID.
const (
	SystemLink = "_"
	SystemName = "Linewatch"
)

// SystemID is that machine's.
var SystemID = NewMachineID(SystemLink, SystemName)

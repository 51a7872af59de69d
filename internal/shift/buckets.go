package shift

import (
	"time"

	"linewatch/internal/plant"
)

// Bucket is a state of SEMI E10, or time without data.
type Bucket int

// The buckets. The first four are ISO 22400's planned busy time.
const (
	Productive Bucket = iota
	Standby
	UnscheduledDown
	ScheduledDown
	NonScheduled
	NoData
)

func (b Bucket) String() string {
	return [...]string{"productive", "standby", "unscheduled_down", "scheduled_down", "non_scheduled", "no_data"}[b]
}

// Buckets is the time in each.
type Buckets [NoData + 1]time.Duration

// Busy is the planned busy time.
func (b Buckets) Busy() time.Duration {
	return b[Productive] + b[Standby] + b[UnscheduledDown] + b[ScheduledDown]
}

func bucketOf(s plant.State) Bucket {
	switch s {
	case plant.Running:
		return Productive
	case plant.Starved, plant.Blocked, plant.Idle:
		return Standby
	case plant.Stopped, plant.WaitingParts:
		return UnscheduledDown
	case plant.Setup, plant.Maintenance:
		return ScheduledDown
	case plant.Off:
		return NonScheduled
	}
	return NoData
}

// bucketsOf counts running in a break or on a holiday as productive, since its panels count too. No other state does there.
func bucketsOf(planned, unplanned *plant.StateTimes) (b Buckets) {
	for i, state := range plant.States {
		bucket := bucketOf(state)
		b[bucket] += planned[i]
		if bucket != Productive && bucket != NoData {
			bucket = NonScheduled
		}
		b[bucket] += unplanned[i]
	}
	return b
}

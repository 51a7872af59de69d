package link

import (
	"time"

	"linewatch/internal/plant"
)

// Replayer is a Driver that can read a machine's messages without a connection.
type Replayer interface {
	// Replay stands for one connection. It may be called while Run is not.
	Replay() (Replay, error)
}

// Replay is the reading half of a connection. It answers nothing, so no gate is judged.
type Replay struct {
	// Requests are the messages of ours that decide the layout of the machine's, if any do.
	Requests [][]byte
	// Read takes one message without its framing, and keeps raw. It is not safe for concurrent use.
	Read func(raw []byte) plant.Report
}

// Backdate makes a report this link's, as if it had come at a time.
func (r *Runner) Backdate(report plant.Report, at time.Time) plant.Report {
	(&Port{runner: r}).stamp(&report)
	report.At = at
	return report
}

package dbmatik

import (
	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// Replay reads the event channel.
func (d *driver) Replay() (link.Replay, error) {
	s := &session{driver: d}
	return link.Replay{Read: func(raw []byte) plant.Report {
		a := d.read(raw)
		s.interpret(&a)
		return a.report
	}}, nil
}

package nexim

import (
	"linewatch/internal/link"
	"linewatch/internal/plant"
)

func (d *driver) Replay() (link.Replay, error) {
	s := &session{driver: d}
	return link.Replay{Read: func(raw []byte) plant.Report {
		report, _ := s.understand(frame{text: string(raw)})
		return report
	}}, nil
}

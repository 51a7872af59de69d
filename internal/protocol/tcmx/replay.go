package tcmx

import (
	"linewatch/internal/link"
	"linewatch/internal/plant"
)

func (d *driver) Replay() (link.Replay, error) {
	return link.Replay{Read: func(raw []byte) plant.Report {
		if _, report := d.read(string(raw) + "\r"); report.Direction != "" {
			return report
		}
		return d.report("", string(raw), notARecord)
	}}, nil
}

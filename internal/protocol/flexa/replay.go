package flexa

import (
	"linewatch/internal/link"
	"linewatch/internal/plant"
)

func (d *driver) Replay() (link.Replay, error) {
	s := d.newSession(nil, func(plant.Report) {}, func(string) {})
	return link.Replay{Read: func(raw []byte) plant.Report { return s.interpret(piece{data: raw}) }}, nil
}

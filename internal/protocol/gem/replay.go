package gem

import (
	"github.com/arloliu/go-secs/v2/hsms"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// Replay understands traces and alarms. A trace names no variables, so the tool needs our request for it.
func (d *driver) Replay() (link.Replay, error) {
	request, err := hsms.NewDataMessage(2, 23, true, d.deviceID, hsms.ToSystemBytes(firstSystem), d.traceRequest())
	if err != nil {
		return link.Replay{}, err
	}
	s := &session{exchange: &exchange{driver: d}}
	return link.Replay{Requests: [][]byte{request.ToBytes()[4:]}, Read: s.replay}, nil
}

func (s *session) replay(raw []byte) plant.Report {
	if len(raw) < headerSize {
		return plant.Report{Message: plant.Message{Direction: plant.In, Raw: raw, Problem: "it is shorter than a header"}}
	}
	m := readMessage(raw)
	report := m.report(plant.In, s.Charset)
	var err error
	switch {
	case m.problem != nil:
	case m.kind == kind{5, 1}:
		report.Events, err = s.alarm(m)
	case m.kind == kind{6, 1}:
		report.Events, err = s.trace(m)
	}
	if err != nil {
		report.Problem = err.Error()
	}
	return report
}

package web

import (
	"linewatch/internal/plant"
	"linewatch/templates"
)

// periodOf reads the period in an address: its two ends or, without them, a span back from now.
func (s *server) periodOf(q templates.Query) (plant.Period, error) {
	return plant.ParsePeriod(q.Get("from"), q.Get("to"), s.Site.Zone, plant.Last(templates.SpanOf(q)))
}

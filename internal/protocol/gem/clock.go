package gem

import (
	"context"
	"fmt"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// formatClock writes a time in the form of like, a reading of the tool's clock: which one it takes is a constant of its own.
func formatClock(t time.Time, like string) string {
	switch {
	case strings.Contains(like, "T"):
		return t.Format("2006-01-02T15:04:05.00-07:00")
	case len(like) == 12:
		return t.Format("060102150405")
	case len(like) == 14:
		return t.Format("20060102150405")
	default:
		return t.Format("20060102150405") + fmt.Sprintf("%02d", t.Nanosecond()/1e7)
	}
}

func parseClock(text string, zone *time.Location) (time.Time, error) {
	if len(text) == 16 && !strings.Contains(text, "T") {
		text = text[:14]
	}
	for _, layout := range []string{"20060102150405", "060102150405", time.RFC3339, "2006-01-02T15:04:05"} {
		if t, err := time.ParseInLocation(layout, text, zone); err == nil && (len(text) == len(layout) || strings.Contains(layout, "T")) {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%.40q is not a time", text)
}

// readClock returns the tool's time as it wrote it.
func (s *session) readClock(ctx context.Context) (string, error) {
	reply, err := s.ask(ctx, request{kind: kind{2, 17}, meaning: func(reply message) ([]plant.Event, error) {
		clock, err := parseClock(reply.body.text(s.Charset), s.Zone)
		if err != nil {
			return nil, err
		}
		return []plant.Event{plant.MachineSeen{Origin: s.whole(), Clock: clock}}, nil
	}})
	return reply.body.text(s.Charset), err
}

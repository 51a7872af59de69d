package nexim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"
)

// ReplayResult says how a host's replies compared with the captured ones.
type ReplayResult struct {
	Sent       int      // events written to the host
	Compared   int      // replies that had a captured one to be held against
	Mismatches []string // replies that differed or never came, by capture line
}

// Replay sends a capture's events to the host of s, under their captured SeqIDs
// and whatever the host selected, each waiting for its reply. The capture is JSON
// lines with logged, dir and payload, and is checked whole before anything is
// sent. The captured pauses are divided by speed; 0 leaves them out.
func Replay(ctx context.Context, s *Server, capture io.Reader, speed float64) (ReplayResult, error) {
	var res ReplayResult
	if speed < 0 || math.IsNaN(speed) {
		return res, fmt.Errorf("speed is %v, want 0 or more", speed)
	}
	events, err := readCapture(capture)
	if err != nil {
		return res, err
	}
	if err := s.WaitHost(ctx); err != nil {
		return res, fmt.Errorf("waiting for a host: %w", err)
	}
	for i, e := range events {
		if speed > 0 && i > 0 {
			select {
			case <-time.After(scale(e.logged.Sub(events[i-1].logged), 1/speed)):
			case <-s.closed:
			case <-ctx.Done():
			}
		}
		reply, err := s.exchange(ctx, e.text)
		switch {
		case errors.Is(err, ErrNoReply):
			res.Mismatches = append(res.Mismatches, fmt.Sprintf("line %d: no reply to %s", e.line, excerpt(e.text)))
		case err != nil:
			return res, fmt.Errorf("capture line %d: %w", e.line, err)
		case e.reply != "":
			res.Compared++
			if reply != e.reply {
				res.Mismatches = append(res.Mismatches,
					fmt.Sprintf("line %d: got %s, captured %s", e.line, excerpt(reply), excerpt(e.reply)))
			}
		}
		res.Sent++
	}
	return res, nil
}

// scale multiplies d, stopping well short of an overflow.
func scale(d time.Duration, factor float64) time.Duration {
	return time.Duration(max(0, min(float64(d)*factor, 1<<61)))
}

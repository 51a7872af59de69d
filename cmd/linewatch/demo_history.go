package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"linewatch/internal/app"
	"linewatch/internal/sim/demo"
)

const longestHistory = 31 * 24 * time.Hour

func (f demoFlags) checkHistory() error {
	switch {
	case !(f.speed > 0):
		return fmt.Errorf("--speed %v: must be above 0", f.speed)
	case f.history < 0 || f.history > longestHistory:
		return fmt.Errorf("--history %s: must be from 0 to %.0fh", f.history, longestHistory.Hours())
	case float64(f.history)/f.speed > float64(longestHistory):
		return fmt.Errorf("--history %s: at --speed %v it would reach back more than %.0fh; give a shorter one", f.history, f.speed, longestHistory.Hours())
	}
	return nil
}

// makeHistory leaves alone a folder that has a past of its own.
func makeHistory(cmd *cobra.Command, a *app.App, simulated *demo.Plant, length time.Duration) error {
	if used, err := a.Store.HasTraffic(cmd.Context()); err != nil || used || length == 0 {
		return err
	}
	say(cmd, "Simulating the last %s of production; --history 0 skips this.", length)
	return a.Replay(cmd.Context(), simulated.History(length).Links)
}

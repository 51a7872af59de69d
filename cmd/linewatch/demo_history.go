package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"linewatch/internal/app"
	"linewatch/internal/plant"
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
	if err := a.Replay(cmd.Context(), simulated.History(length).Links); err != nil {
		return err
	}
	return setTargets(cmd.Context(), a)
}

// setTargets does for the first two lines what a supervisor would, and leaves the third to show a line without any.
func setTargets(ctx context.Context, a *app.App) error {
	const share = 0.8 // of what the ideal cycle allows
	err := a.Floor.KeepTallies(ctx)
	for _, plan := range a.Floor.Layout()[:2] {
		jobs, fault := a.Floor.Jobs(ctx, plan)
		for _, j := range jobs {
			fault = errors.Join(fault, a.Store.SetJobTarget(ctx, plan.ID, j.Program, plant.JobTarget{PerHour: math.Round(share * j.PerHour)}, plant.System.Name))
		}
		err = errors.Join(err, fault)
	}
	return err
}

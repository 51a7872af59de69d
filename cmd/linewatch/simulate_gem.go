package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"linewatch/internal/charset"
	"linewatch/internal/sim/oven"
)

func simulateGEM() *cobra.Command {
	cmd := &cobra.Command{Use: "gem", Short: "A GP oven", Args: cobra.NoArgs}
	s := simulationFlags(cmd, "127.0.0.1:5001")
	var o oven.Options
	cmd.Flags().StringVar(&o.Dial, "dial", "", "dial a host that listens at `ADDR`, and do not listen")
	cmd.Flags().BoolVar(&o.SECS1, "secs1", false, "speak SECS-I over TCP, and not HSMS")
	cmd.Flags().BoolVar(&o.Stepped, "stepped", false, "take stepped recipes")
	cmd.Flags().BoolVar(&o.RefuseTraces, "no-traces", false, "refuse traces")
	cmd.Flags().BoolVar(&o.Operator, "operator", true, "have a simulated operator run lots")
	cmd.Flags().IntVar(&o.Control, "control", 5, "the control state at power-up: 1 to 3 off-line, 4 local, 5 remote")
	encoding := cmd.Flags().String("encoding", "utf-8", "of its text")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if o.Seed, o.Speed, o.Log = s.seed, s.speed, logger(cmd); o.Dial == "" {
			o.Listen = s.listen
		}
		if o.Charset, err = charset.Lookup(*encoding); err != nil {
			return err
		}
		tool, err := oven.Start(o)
		if err != nil {
			return err
		}
		return runUntilStopped(cmd, tool, cmp.Or(o.Dial, tool.Addr()))
	}
	return cmd
}

package main

import (
	"github.com/spf13/cobra"

	"linewatch/internal/sim/tcmx"
)

func simulateTCMX() *cobra.Command {
	cmd := &cobra.Command{Use: "tcmx", Short: "A TCM-X that reports shortages", Args: cobra.NoArgs}
	s, o := simulationFlags(cmd, ""), tcmx.Options{Auto: true}
	cmd.Flags().StringVar(&o.Dial, "dial", "127.0.0.1:7001", "the `ADDR` at which the host listens")
	cmd.Flags().StringVar(&o.Checksum, "checksum", "complement", "complement, sum or none")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		o.Seed, o.Speed, o.Log = s.seed, s.speed, logger(cmd)
		machine, err := tcmx.Start(o)
		if err != nil {
			return err
		}
		return runUntilStopped(cmd, machine, o.Dial)
	}
	return cmd
}

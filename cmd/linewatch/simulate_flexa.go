package main

import (
	"github.com/spf13/cobra"

	"linewatch/internal/sim/flexa"
)

func simulateFlexa() *cobra.Command {
	cmd := &cobra.Command{Use: "flexa", Short: "A Flexa Line Monitor Server with a CP6 and an NXT", Args: cobra.NoArgs}
	s := simulationFlags(cmd, "127.0.0.1:53341")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		server, err := flexa.Start(flexa.Options{Listen: s.listen, Seed: s.seed, Speed: s.speed, Log: logger(cmd)})
		if err != nil {
			return err
		}
		return runUntilStopped(cmd, server, server.Addr())
	}
	return cmd
}

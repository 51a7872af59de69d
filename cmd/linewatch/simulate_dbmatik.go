package main

import (
	"github.com/spf13/cobra"

	"linewatch/internal/sim/dbmatik"
)

func simulateDBMatik() *cobra.Command {
	cmd := &cobra.Command{Use: "dbmatik", Short: "A db-matik assembly line", Args: cobra.NoArgs}
	s := simulationFlags(cmd, "127.0.0.1:7101")
	var o dbmatik.Options
	cmd.Flags().StringVar(&o.Events, "events", "127.0.0.1:7102", "the `ADDR` at which the host listens for events")
	cmd.Flags().StringVar(&o.EquipmentID, "equipment-id", "636-360", "its EquipID")
	cmd.Flags().BoolVar(&o.Operator, "operator", true, "have a simulated operator run lots and answer messages")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		o.Listen, o.Seed, o.Speed, o.Log = s.listen, s.seed, s.speed, logger(cmd)
		line, err := dbmatik.Start(o)
		if err != nil {
			return err
		}
		return runUntilStopped(cmd, line, line.Addr())
	}
	return cmd
}

package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

func simulateCommand() *cobra.Command {
	return group("simulate PROTOCOL", "Run one simulated machine, for commissioning and tests",
		simulateNexim(), simulateFlexa(), simulateTCMX(), simulateGEM(), simulateDBMatik())
}

// simulation is the flags that every simulator takes.
type simulation struct {
	listen string
	seed   uint64
	speed  float64
}

func simulationFlags(cmd *cobra.Command, listen string) *simulation {
	s := new(simulation)
	if listen != "" {
		cmd.Flags().StringVar(&s.listen, "listen", listen, "the `ADDR` that the host dials")
	}
	cmd.Flags().Uint64Var(&s.seed, "seed", 1, "the same seed gives the same run")
	cmd.Flags().Float64Var(&s.speed, "speed", 1, "simulated seconds per second")
	return s
}

// simulator is one that runs by itself once it is started.
type simulator interface {
	Close() error
	Faults() []string
}

func runUntilStopped(cmd *cobra.Command, s simulator, address string) error {
	say(cmd, "Waiting for a host at %s", address)
	<-cmd.Context().Done()
	return errors.Join(s.Close(), hostMistakes(s.Faults()))
}

// hostMistakes makes the exit status tell whether the host answered as it should.
func hostMistakes(faults []string) error {
	if len(faults) == 0 {
		return nil
	}
	return fmt.Errorf("the host made mistakes:\n%s", strings.Join(faults, "\n"))
}

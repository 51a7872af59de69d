package main

import (
	"bytes"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"linewatch/internal/charset"
	"linewatch/internal/sim/nexim"
)

func simulateNexim() *cobra.Command {
	cmd := &cobra.Command{Use: "nexim", Short: "A Fuji line behind Central Server Lite", Args: cobra.NoArgs}
	s := simulationFlags(cmd, "127.0.0.1:30040")
	modules := cmd.Flags().IntSlice("modules", []int{4, 2}, "the number of modules of each machine")
	lanes := cmd.Flags().Int("lanes", 1, "1 or 2")
	steady := cmd.Flags().Bool("steady", false, "no stops, late splices or changeovers")
	replay := cmd.Flags().String("replay", "", "play the capture in `FILE` instead: JSON lines with logged, dir and payload; without --speed, with no pauses")
	exit := cmd.Flags().Bool("exit", false, "end after the replay, and not with Ctrl-C; the host then shows its modules as unknown")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		options := nexim.Options{Steady: *steady, Seed: s.seed, Speed: s.speed}
		for _, n := range *modules {
			options.Machines = append(options.Machines, nexim.Machine{Modules: n, Lanes: *lanes})
		}
		server, err := nexim.Listen(s.listen, logger(cmd))
		if err != nil {
			return err
		}
		defer server.Close()
		say(cmd, "Waiting for a host at %s", server.Addr())
		if *replay == "" {
			return runNexim(cmd, server, options)
		}
		if !cmd.Flags().Changed("speed") {
			s.speed = 0
		}
		return replayNexim(cmd, server, *replay, s.speed, *exit)
	}
	return cmd
}

func runNexim(cmd *cobra.Command, server *nexim.Server, options nexim.Options) error {
	line, err := nexim.NewLine(options)
	if err != nil {
		return err
	}
	if err := line.Run(cmd.Context(), server); err != nil {
		return err
	}
	return hostMistakes(server.Faults())
}

func replayNexim(cmd *cobra.Command, server *nexim.Server, path string, speed float64, exit bool) error {
	capture, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	result, err := nexim.Replay(cmd.Context(), server, bytes.NewReader(charset.Unmark(capture)), speed)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	say(cmd, "Sent %d messages. Compared %d replies with the captured ones: %d differ.", result.Sent, result.Compared, len(result.Mismatches))
	if len(result.Mismatches) > 0 {
		return fmt.Errorf("replies that differ:\n%s", strings.Join(result.Mismatches, "\n"))
	}
	if !exit {
		say(cmd, "The link stays up until Ctrl-C.")
		<-cmd.Context().Done()
	}
	return nil
}

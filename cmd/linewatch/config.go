package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/spf13/cobra"

	"linewatch/internal/config"
)

func initCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "init", Short: "Write a commented linewatch.toml", Args: cobra.NoArgs}
	path := configFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		file, err := os.OpenFile(*path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if os.IsExist(err) {
			return fmt.Errorf("%s exists already, and is left as it is", *path)
		} else if err != nil {
			return err
		}
		_, err = file.Write(config.Example)
		if err = errors.Join(err, file.Close()); err == nil {
			say(cmd, "Wrote %[1]s. Enter your machines' addresses, then run: linewatch check --config %[1]s --connect", *path)
		}
		return err
	}
	return cmd
}

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "check", Short: "Check the configuration and, with --connect, each link and the broker", Args: cobra.NoArgs}
	connect := cmd.Flags().Bool("connect", false, "try each link; stop a running server first, as most machines take one host only")
	return withConfig(cmd, func(cmd *cobra.Command, c config.Config, _ []string) error {
		if c.TLS.Cert != "" {
			if _, err := c.TLS.Load(); err != nil {
				return err
			}
		}
		say(cmd, "%s is valid. Lines: %d. Links: %d.", cmd.Flag("config").Value, len(c.Layout), len(c.Links))
		if !*connect {
			return nil
		}
		return probeAll(cmd, c)
	})
}

func probeAll(cmd *cobra.Command, c config.Config) error {
	type probe struct {
		name string
		try  func(context.Context) (string, error)
	}
	var probes []probe
	for _, l := range c.Links {
		probes = append(probes, probe{fmt.Sprintf("%s (%s)", l.ID, l.Protocol), l.Driver.Probe})
	}
	if c.Uplink != nil {
		probes = append(probes, probe{"uplink (nats)", c.Uplink.Broker.Probe})
	} else if c.Hub != nil {
		probes = append(probes, probe{"hub (nats)", c.Hub.Broker.Probe})
	}
	answers, errs := make([]string, len(probes)), make([]error, len(probes))
	var trying sync.WaitGroup
	for i, p := range probes {
		trying.Go(func() { answers[i], errs[i] = p.try(cmd.Context()) })
	}
	trying.Wait()
	failed := 0
	for i, p := range probes {
		if errs[i] != nil {
			failed++
			say(cmd, "FAIL  %s: %v", p.name, errs[i])
		} else {
			say(cmd, "ok    %s: %s", p.name, answers[i])
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d links failed", failed, len(probes))
	}
	return nil
}

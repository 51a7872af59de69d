package main

import (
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
	cmd := &cobra.Command{Use: "check", Short: "Check the configuration and, with --connect, each link", Args: cobra.NoArgs}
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
		answers, errs := make([]string, len(c.Links)), make([]error, len(c.Links))
		var probes sync.WaitGroup
		for i, l := range c.Links {
			probes.Go(func() { answers[i], errs[i] = l.Driver.Probe(cmd.Context()) })
		}
		probes.Wait()
		failed := 0
		for i, l := range c.Links {
			if errs[i] != nil {
				failed++
				say(cmd, "FAIL  %s (%s): %v", l.ID, l.Protocol, errs[i])
			} else {
				say(cmd, "ok    %s (%s): %s", l.ID, l.Protocol, answers[i])
			}
		}
		if failed > 0 {
			return fmt.Errorf("%d of %d links failed", failed, len(c.Links))
		}
		return nil
	})
}

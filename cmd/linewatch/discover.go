package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"linewatch/internal/config"
	"linewatch/internal/link"
)

func discoverCommand() *cobra.Command {
	return withConfig(&cobra.Command{
		Use: "discover LINK", Short: "Draft a profile from a live GEM tool's name lists, on standard output", Args: cobra.ExactArgs(1),
		Long: "Draft a profile from a live GEM tool's name lists, on standard output.\n" +
			"First give the tool a link with profile = \"generic\", and stop a running server: a tool takes one host.",
	}, func(cmd *cobra.Command, c config.Config, args []string) error {
		l, err := c.Link(args[0])
		if err != nil {
			return err
		}
		discoverer, ok := l.Driver.(link.Discoverer)
		if !ok {
			return fmt.Errorf("a %s link has no profile", l.Protocol)
		}
		profile, err := discoverer.Discover(cmd.Context())
		fmt.Fprint(cmd.OutOrStdout(), profile)
		return err
	})
}

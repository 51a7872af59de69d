package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"linewatch/internal/app"
	"linewatch/internal/config"
	"linewatch/internal/plant"
)

func serveCommand() *cobra.Command {
	return withConfig(&cobra.Command{Use: "serve", Short: "Connect to the machines and serve the pages", Args: cobra.NoArgs},
		func(cmd *cobra.Command, c config.Config, _ []string) (err error) {
			a, err := app.Open(cmd.Context(), c, app.Options{Version: version(), Log: logger(cmd)})
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, a.Close()) }()
			users, err := a.Store.Accounts(cmd.Context(), plant.UserAccount)
			if err != nil {
				return err
			}
			say(cmd, "Linewatch %s is at %s", version(), a.URL())
			if !slices.ContainsFunc(users, func(u plant.Account) bool { return u.Role == plant.Admin }) {
				say(cmd, "There is no admin yet, and no default password. Create the first one, while this runs, with:\n"+
					"  linewatch user add NAME --role admin --config %s", cmd.Flag("config").Value)
			}
			return a.Run(cmd.Context())
		})
}

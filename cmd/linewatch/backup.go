package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"linewatch/internal/config"
	"linewatch/internal/store"
)

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "backup FILE", Short: "Copy the database to a file and check the copy, also while the server runs", Args: cobra.ExactArgs(1)}
	overwrite := cmd.Flags().Bool("overwrite", false, "replace FILE if it exists, once the new copy is whole")
	return withConfig(cmd, func(cmd *cobra.Command, c config.Config, args []string) error {
		if info, err := os.Stat(args[0]); err == nil && !info.Mode().IsRegular() {
			return fmt.Errorf("%s is not a file; name one, such as backup.db", args[0])
		} else if err == nil && info.Size() > 0 && !*overwrite {
			return fmt.Errorf("%s exists already; name another file, or give --overwrite", args[0])
		}
		if err := store.Backup(cmd.Context(), c.Data, args[0]); err != nil {
			return fmt.Errorf("no backup was made: %w", err)
		}
		say(cmd, "Backed up to %s, and checked.", args[0])
		return nil
	})
}

func restoreCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "restore FILE", Short: "Check a backup and make it the database, keeping what it replaces; stop the server first", Args: cobra.ExactArgs(1)}
	return withConfig(cmd, func(cmd *cobra.Command, c config.Config, args []string) error {
		kept, err := store.Restore(cmd.Context(), c.Data, args[0])
		if err == nil {
			say(cmd, "Restored %s.", args[0])
		}
		if kept != "" {
			say(cmd, "What was there before is in %s.", kept)
		}
		return err
	})
}

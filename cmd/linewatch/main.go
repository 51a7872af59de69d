// Command linewatch is an MES dashboard for electronics lines. This package
// holds flags and wiring only.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"linewatch/internal/app"
	"linewatch/internal/config"
	"linewatch/internal/store"
)

// release is set at link time: -ldflags "-X main.release=1.0.0".
var release string

func main() {
	tuneRuntime()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	if err := rootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "linewatch:", err)
		os.Exit(1)
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use: "linewatch", Short: "Watch electronics lines, and send commands to their machines",
		SilenceUsage: true, SilenceErrors: true, CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	root.AddCommand(demoCommand(), initCommand(), checkCommand(), serveCommand(), userCommand(), tokenCommand(), simulateCommand(),
		importCommand(), discoverCommand(), backupCommand(), restoreCommand(), healthCommand(),
		&cobra.Command{Use: "version", Short: "Print the version", Args: cobra.NoArgs, Run: func(cmd *cobra.Command, _ []string) {
			say(cmd, "linewatch %s", version())
		}})
	return root
}

// group is a command that only holds others, and refuses a word that is none of them.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() }}
	cmd.AddCommand(commands...)
	return cmd
}

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}

// say writes a line of a command's result to standard output.
func say(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.OutOrStdout(), format+"\n", args...)
}

func logger(cmd *cobra.Command) *slog.Logger {
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
}

func configFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("config", "linewatch.toml", "the configuration `FILE`")
}

// withConfig gives a command its --config flag, and the checked file to run with.
func withConfig(cmd *cobra.Command, run func(*cobra.Command, config.Config, []string) error) *cobra.Command {
	path := configFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, err := config.Load(*path, app.Protocols)
		if os.IsNotExist(err) {
			return fmt.Errorf("%s does not exist; name another with --config, or write one with: linewatch init", *path)
		} else if err != nil {
			return err
		}
		return run(cmd, c, args)
	}
	return cmd
}

// withStore is withConfig for a command that works on the database, beside a running server or not.
func withStore(cmd *cobra.Command, run func(*cobra.Command, *store.Store, []string) error) *cobra.Command {
	return withConfig(cmd, func(cmd *cobra.Command, c config.Config, args []string) error {
		return useStore(c, func(s *store.Store) error { return run(cmd, s, args) })
	})
}

func useStore(c config.Config, use func(*store.Store) error) error {
	s, err := store.Open(c.Data, store.Options{})
	if err != nil {
		return err
	}
	return errors.Join(use(s), s.Close())
}

package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"linewatch/internal/app"
	"linewatch/internal/config"
	"linewatch/internal/plant"
	"linewatch/internal/sim/demo"
	"linewatch/web"
)

// demoConfig is written into the demo's folder, and marks it as the demo's.
const demoConfig = "demo.toml"

type demoFlags struct {
	listen, data string
	speed        float64
	history      time.Duration
}

func demoCommand() *cobra.Command {
	var f demoFlags
	cmd := &cobra.Command{Use: "demo", Short: "Run a simulated plant with its dashboard", Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) (err error) {
		if !web.Loopback(f.listen) {
			return fmt.Errorf("--listen %s: anyone may sign in to the demo, so it takes only a loopback address such as 127.0.0.1:8080", f.listen)
		}
		if err := f.checkHistory(); err != nil {
			return err
		}
		if f.data == "" {
			if f.data, err = os.MkdirTemp("", "linewatch-demo-"); err != nil {
				return err
			}
			defer os.RemoveAll(f.data)
		}
		return runDemo(cmd, f)
	}}
	cmd.Flags().StringVar(&f.listen, "listen", "127.0.0.1:8080", "the loopback `ADDR` of the pages")
	cmd.Flags().StringVar(&f.data, "data", "", "keep the data in `DIR` (default: a temporary folder)")
	cmd.Flags().Float64Var(&f.speed, "speed", 1, "simulated seconds per second")
	cmd.Flags().DurationVar(&f.history, "history", 24*time.Hour, "the simulated `DURATION` of production to open with; 0 for none")
	return cmd
}

func runDemo(cmd *cobra.Command, f demoFlags) (err error) {
	log := logger(cmd)
	quiet := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	simulated, err := demo.Start(uint64(time.Now().UnixNano()), f.speed, quiet)
	if err != nil {
		return err
	}
	defer simulated.Close()
	path := filepath.Join(f.data, demoConfig)
	text := fmt.Appendf(nil, "# Written by linewatch demo at each start.\nlisten = %q\ndata   = \".\"\n%s", f.listen, simulated.Lines)
	c, err := config.Parse(path, text, app.Protocols)
	if err != nil {
		return err
	}
	a, err := app.Open(cmd.Context(), c, app.Options{Version: version(), Demo: true, Log: log})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, a.Close()) }()
	if err := claimForDemo(cmd.Context(), a, path, text); err != nil {
		return err
	}
	if err := makeHistory(cmd, a, simulated, f.history); errors.Is(err, context.Canceled) {
		return nil
	} else if err != nil {
		return fmt.Errorf("cannot make the history: %w", err)
	}
	simulated.Stores = func(reels []plant.ReelEntry) error { return a.Supply.Stock(cmd.Context(), "(simulated stores)", reels) }
	say(cmd, "The demo is at %s\nFor a token: linewatch token add NAME --role viewer --config %s", a.URL(), path)
	return a.Run(cmd.Context())
}

// claimForDemo gives the folder a user for each role, unless it holds a real plant's data.
func claimForDemo(ctx context.Context, a *app.App, path string, text []byte) error {
	used, err := a.Store.HasTraffic(ctx)
	if err != nil {
		return err
	}
	if _, err := os.Stat(path); used && err != nil {
		return fmt.Errorf("%s holds data that the demo did not make; give --data another folder", filepath.Dir(path))
	}
	for _, role := range plant.Roles {
		_, err := a.Store.User(ctx, string(role))
		if errors.Is(err, plant.ErrNotFound) {
			err = a.Accounts.AddUser(ctx, plant.Actor{Name: string(role), Role: role}, rand.Text())
		}
		if err != nil {
			return err
		}
	}
	for link, texts := range demo.AlarmTexts {
		if err := a.Store.ImportAlarmTexts(ctx, link, texts); err != nil {
			return err
		}
	}
	return os.WriteFile(path, text, 0o600)
}

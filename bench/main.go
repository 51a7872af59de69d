// Command bench measures the real binary over loopback, and prints each figure beside
// its baseline from the same run. docs/performance.md explains the method. It needs Linux.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// bench is one run.
type bench struct {
	binary string
	dir    string        // holds the histories, and a folder for each host
	length time.Duration // of each measurement under load
	days   int           // of the long history
	rounds int
	links  int
	rate   int // messages a second, in all
	pages  int // that are open under load
	sites  int
	table  *table
}

// parts are the measurements, in order.
var parts = []part{
	{"ingest", (*bench).ingest}, {"idle", (*bench).idle}, {"load", (*bench).load}, {"history", (*bench).history}, {"sites", (*bench).company},
}

type part struct {
	name    string
	measure func(*bench, context.Context) error
}

// helpers are what the benchmark starts itself as, so that they have a process of their own.
var helpers = map[string]func(context.Context, []string) error{"floor": serveFloor, "viewers": view}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:])
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string) (err error) {
	if len(args) > 0 && helpers[args[0]] != nil {
		return helpers[args[0]](ctx, args[1:])
	}
	b, flags := &bench{table: &table{out: os.Stdout}}, flag.NewFlagSet("bench", flag.ExitOnError)
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	only := flags.String("only", strings.Join(names, ","), "the parts to run")
	flags.StringVar(&b.binary, "binary", "", "the Linewatch to measure (default: build it)")
	flags.StringVar(&b.dir, "dir", "", "a folder on the disk to measure, which keeps the histories for later runs (default: a temporary one)")
	flags.DurationVar(&b.length, "for", 15*time.Second, "the length of each measurement under load")
	flags.IntVar(&b.days, "days", 365, "the length of the long history")
	flags.IntVar(&b.rounds, "rounds", 7, "of each comparison of ingest")
	flags.IntVar(&b.links, "links", 64, "the links of the whole plant")
	flags.IntVar(&b.rate, "rate", 2000, "its messages a second under load")
	flags.IntVar(&b.pages, "pages", 500, "its open pages under load")
	flags.IntVar(&b.sites, "sites", 100, "that send to the hub")
	_ = flags.Parse(args) // it exits on an error
	wanted := strings.Split(*only, ",")
	if i := slices.IndexFunc(wanted, func(name string) bool { return !slices.Contains(names, name) }); i >= 0 {
		return fmt.Errorf("-only: there is no part %q; there are %s", wanted[i], strings.Join(names, ", "))
	}
	if b.links < historyLines || min(b.days, b.rounds, b.rate, b.pages, b.sites) < 1 || b.length < time.Second {
		return fmt.Errorf("-links must be at least %d, -for at least 1s, and the other numbers at least 1", historyLines)
	}
	if b.dir == "" {
		if b.dir, err = os.MkdirTemp("", "linewatch-bench-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	}
	if err := b.prepare(ctx); err != nil {
		return err
	}
	b.table.say("%s", hardware())
	for _, p := range parts {
		if slices.Contains(wanted, p.name) {
			if err := p.measure(b, ctx); err != nil {
				return fmt.Errorf("%s: %w", p.name, err)
			}
		}
	}
	b.table.say("\n%d of %d targets are missed.", b.table.missed, b.table.targets)
	return nil
}

func (b *bench) prepare(ctx context.Context) (err error) {
	if b.dir, err = filepath.Abs(b.dir); err == nil {
		err = os.MkdirAll(b.dir, 0o750)
	}
	if err != nil {
		return err
	}
	if b.binary != "" {
		b.binary, err = filepath.Abs(b.binary)
		return err
	}
	b.binary = filepath.Join(b.dir, "linewatch")
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "linewatch/cmd/linewatch").CombinedOutput(); err != nil {
		return fmt.Errorf("building Linewatch: %w\n%s", err, out)
	}
	return nil
}

package link

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"linewatch/internal/plant"
)

// ErrSilent ends a connection whose peer stopped talking. The time without
// data then starts at the last message, not when the silence was noticed.
var ErrSilent = errors.New("the machine has gone silent")

// Port is a driver's way to the rest of Linewatch during one connection.
// It is safe for concurrent use.
type Port struct {
	Log       *slog.Logger
	runner    *Runner
	lastHeard atomic.Int64 // Unix nanoseconds
}

// Up declares the link connected. Orders go to sender until Run returns.
func (p *Port) Up(sender Sender) { p.runner.setHealth(sender, "") }

// Waiting says what a link that is not up yet is waiting for.
func (p *Port) Waiting(reason string) { p.runner.setHealth(nil, reason) }

// Warn says what does not work on this connection, or with "" that all does.
func (p *Port) Warn(warning string) {
	p.runner.changeHealth(func(h *plant.LinkHealth) { h.Warning = warning })
}

// Record starts storing a report. Wait for the receipt before acknowledging it.
func (p *Port) Record(report plant.Report) Receipt {
	p.stamp(&report)
	now := time.Now()
	return Receipt{p, p.runner.store.Record(report), report.Name, now, now.Add(p.runner.patience)}
}

// Note stores a report that needs no acknowledgement, without waiting for the disk.
func (p *Port) Note(report plant.Report) {
	p.stamp(&report)
	p.runner.store.Note(report)
}

// Gap starts a time without data, for a driver whose Run outlives a connection.
func (p *Port) Gap(why error) { p.Note(p.gap(why)) }

func (p *Port) gap(why error) plant.Report {
	since := p.runner.clock.now()
	if heard := p.lastHeard.Load(); heard != 0 && errors.Is(why, ErrSilent) {
		since = time.Unix(0, heard)
	}
	return plant.Report{Events: []plant.Event{plant.LinkLost{Since: since}}}
}

// Recipe returns the library's latest version of a recipe, or plant.ErrNotFound.
func (p *Port) Recipe(ctx context.Context, family, name string) (plant.RecipeVersion, error) {
	ctx, cancel := context.WithTimeout(ctx, p.runner.patience)
	defer cancel()
	return p.runner.store.RecipeVersion(ctx, family, name, 0)
}

func (p *Port) stamp(report *plant.Report) {
	report.Link = p.runner.ID
	var before time.Time
	if report.At, before = p.runner.clock.read(); !before.IsZero() {
		p.Log.Warn("the clock has been set, so states are unknown until they are reported again", "from", before, "to", report.At)
		report.Events = append([]plant.Event{plant.LinkLost{Since: before}}, report.Events...)
	}
	if ignore := p.runner.Ignore; ignore != nil {
		report.Events = slices.DeleteFunc(slices.Clone(report.Events), func(e plant.Event) bool { return slices.Contains(ignore, plant.OriginOf(e).Machine) })
	}
	if q := report.Question; q != nil && q.Ask != nil && slices.Contains(p.runner.Ignore, plant.OriginOf(q.Ask).Machine) {
		*q = plant.Question{} // nothing is known of its material, so all of it passes
	}
	if report.Direction == plant.In {
		p.lastHeard.Store(report.At.UnixNano())
	}
}

// Receipt is a report on its way to the disk.
type Receipt struct {
	port              *Port
	done              <-chan error
	name              string
	arrived, deadline time.Time
}

// Stored waits for the commit, but never so long that the machine would give
// up. On false the driver answers all the same: negatively only where that
// halts nothing. Call it once.
func (r Receipt) Stored() bool {
	timer := time.NewTimer(time.Until(r.deadline))
	defer timer.Stop()
	var err error
	select {
	case err = <-r.done:
	case <-timer.C:
		select {
		case err = <-r.done:
		default:
			err = errors.New("the store did not commit in time")
		}
	}
	if timed := r.port.runner.Timed; timed != nil && r.name != "" {
		timed(time.Since(r.arrived))
	}
	if err != nil {
		r.port.Log.Error("answering a message that is not stored", "message", r.name, "reason", err)
	}
	return err == nil
}

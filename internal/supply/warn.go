package supply

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"linewatch/internal/command"
	"linewatch/internal/link"
	"linewatch/internal/material"
	"linewatch/internal/plant"
)

// warnEvery is far below any useful warning time.
const warnEvery = 2 * time.Second

// Watch sends the commands that links ask for by their policy, until ctx ends: parts-out warnings for the
// machine's screen, and under enforcement a block where a machine has taken up a reel that it must not place.
func (d Desk) Watch(ctx context.Context, log *slog.Logger) {
	var links []string
	for _, l := range d.Floor.Health() {
		if p := d.Floor.Runner(l.ID).Driver.Abilities().Policy; p.WarnAhead > 0 || p.Verify == plant.Enforce {
			links = append(links, l.ID)
		}
	}
	if links == nil {
		return
	}
	var tried map[string]bool
	link.Every(ctx, warnEvery, func() {
		due, err := d.due(ctx, links)
		now := map[string]bool{}
		for _, r := range due {
			if now[r.Key] = true; !tried[r.Key] {
				// After a restart the key is known, and the time in it differs.
				if _, fault := d.Commands.Submit(ctx, r); !errors.As(fault, new(plant.Invalid)) {
					err = errors.Join(err, fault)
				}
			}
		}
		if tried = now; err != nil && ctx.Err() == nil {
			log.Warn("a warning or a block was not sent", "reason", err)
		}
	})
}

// due keys a warning by the time of its slot's status, so that one goes out for each reel, splice and re-seating.
func (d Desk) due(ctx context.Context, links []string) (due []command.Request, err error) {
	machines, err := d.Floor.MachinesOn(ctx, links...)
	if err != nil {
		return nil, err
	}
	for _, m := range machines {
		slots, err := d.Floor.CountedSlots(ctx, m.ID)
		if err != nil {
			return nil, err
		}
		for _, s := range slots {
			if v := s.Verdict; v.Refused && v.Occasion == plant.AtReelChange && m.Connected && !s.Unconfirmed && s.Status != plant.SlotBlocked {
				due = append(due, command.Request{Actor: plant.System, Machine: m.ID, Command: block(s), Key: fmt.Sprint("verdict/", v.ID)})
			}
		}
		for _, f := range material.Forecasts(m, slots, time.Now()) {
			if c, ok := material.Warning(m.Abilities.Policy, f, slots); ok {
				key := fmt.Sprintf("%d/%s/%s/%.64s", f.Since.UnixMilli(), f.Module, f.Position, m.ID)
				due = append(due, command.Request{Actor: plant.System, Machine: m.ID, Command: c, Key: key})
			}
		}
	}
	return due, nil
}

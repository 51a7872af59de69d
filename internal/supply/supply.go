// Package supply is the stores desk: it registers reels, mounts and splices them, and
// warns machines of parts out. Pages, the API and the command line all come through here.
package supply

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"linewatch/internal/material"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

// Register changes the reel register. It is safe for concurrent use. Refusals are a plant.Invalid.
type Register struct{ Store *store.Store }

// Add registers a new reel.
func (r Register) Add(ctx context.Context, by string, e plant.ReelEntry) error {
	switch _, err := r.Store.Reel(ctx, e.ID); {
	case err == nil:
		return plant.Refuse("id", "%s is registered already", e.ID)
	case !errors.Is(err, plant.ErrNotFound):
		return err
	}
	return r.save(ctx, by, material.Enter(e), plant.Reel{})
}

// Edit replaces a reel's label, count and feeder.
func (r Register) Edit(ctx context.Context, by string, e plant.ReelEntry) error {
	old, err := r.Store.Reel(ctx, e.ID)
	if err != nil {
		return err
	}
	return r.save(ctx, by, material.Edit(old, e), old)
}

func (r Register) save(ctx context.Context, by string, c plant.ReelChange, old plant.Reel) error {
	running, err := r.Store.RunningSlots(ctx)
	if err == nil {
		err = material.CheckChange(c, old, running)
	}
	if err == nil && c.Words != "" {
		_, err = r.Store.SaveReels(ctx, by, c)
	}
	return err
}

// Mount puts a reel on a feeder, or with "" takes it off.
func (r Register) Mount(ctx context.Context, by, id, feeder string) error {
	reel, err := r.Store.Reel(ctx, id)
	if err != nil {
		return err
	}
	running, err := r.Store.RunningSlots(ctx)
	if err == nil {
		err = material.CheckMount(reel, feeder, running)
	}
	if err != nil {
		return err
	}
	return r.Store.MountReel(ctx, id, feeder, by)
}

// Handle notes that a reel was opened, stored dry or baked.
func (r Register) Handle(ctx context.Context, by, id string, h plant.Handling) error {
	if !slices.Contains(plant.Handlings, h) {
		return plant.Refuse("action", "must be one of %v", plant.Handlings)
	}
	running, err := r.Store.RunningSlots(ctx)
	if err != nil {
		return err
	}
	if at, in := running.OfReel(id); in && h != plant.OpenReel {
		return plant.Refuse("reel", "%s is running in %s; take its feeder out first", id, at.Place)
	}
	return r.Store.HandleReel(ctx, id, h, by)
}

// Plan is what an import would do.
type Plan struct {
	Changes              []plant.ReelChange // a row each; those without Words change nothing
	New, Changed, Mounts int
}

// Summary says what a plan does, in a sentence.
func (p Plan) Summary() string {
	return fmt.Sprintf("Reels: %d new, %d changed, %d unchanged. Mounted on a feeder: %d.", p.New, p.Changed, len(p.Changes)-p.New-p.Changed, p.Mounts)
}

// Preview holds a list against the register, and refuses it whole if a row does not fit.
func (r Register) Preview(ctx context.Context, entries []plant.ReelEntry) (p Plan, err error) {
	const mostFaults = 20
	ids, feeders := make([]string, len(entries)), make([]string, len(entries))
	for i, e := range entries {
		ids[i], feeders[i] = e.ID, e.Feeder
	}
	mounted, err := r.Store.ReelsOn(ctx, feeders...)
	if err != nil {
		return p, err
	}
	known, err := r.Store.ReelsByID(ctx, ids)
	if err != nil {
		return p, err
	}
	running, err := r.Store.RunningSlots(ctx)
	if err != nil {
		return p, err
	}
	var faults plant.Invalid
	for _, e := range entries {
		c, old := material.Enter(e), known[e.ID]
		if old.ID != "" {
			c = material.Relist(old, e, mounted[e.Feeder])
		}
		if other := mounted[e.Feeder].ID; c.Remounted && other != "" {
			c.Words += ", in place of " + other
		}
		if bad := (plant.Invalid{}); old.ID != "" && old.Part != e.Part {
			faults.Add("file", "row %d: reel %s is registered already, with part %s", e.Row, e.ID, old.Part)
		} else if errors.As(material.CheckChange(c, old, running), &bad) {
			faults.Add("file", "row %d: %s", e.Row, strings.ReplaceAll(bad[0].Field, "_", " ")+" "+bad[0].Reason)
		}
		if len(faults) == mostFaults {
			break
		}
		if p.Changes = append(p.Changes, c); c.New {
			p.New++
		} else if c.Words != "" {
			p.Changed++
		}
		if c.Remounted {
			p.Mounts++
		}
	}
	return p, faults.Err()
}

// Import stores a plan. It goes in steps, so that machines are answered in between.
func (r Register) Import(ctx context.Context, by string, p Plan) error {
	changes := slices.DeleteFunc(slices.Clone(p.Changes), func(c plant.ReelChange) bool { return c.Words == "" })
	saved, err := r.Store.SaveReels(context.WithoutCancel(ctx), by, changes...)
	if err != nil {
		return fmt.Errorf("%d of %d reels were stored; import the same file again for the rest: %w", saved, len(changes), err)
	}
	return nil
}

// Stock is Preview and Import in one.
func (r Register) Stock(ctx context.Context, by string, entries []plant.ReelEntry) error {
	plan, err := r.Preview(ctx, entries)
	if err != nil {
		return err
	}
	return r.Import(ctx, by, plan)
}

// CheckReason refuses a reason for a quarantine or a hold that is missing or too long.
func CheckReason(reason string) error {
	const longest = 200
	switch {
	case strings.TrimSpace(reason) == "":
		return plant.Refuse("reason", "is needed: others will ask why")
	case len([]rune(reason)) > longest:
		return plant.Refuse("reason", "is longer than %d characters", longest)
	}
	return nil
}

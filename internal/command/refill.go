package command

import (
	"context"
	"errors"
	"fmt"

	"linewatch/internal/plant"
)

// checkRefill keeps a command from vouching for a reel that an enforcing link would refuse.
func (d *Desk) checkRefill(ctx context.Context, m plant.Machine, r Request) error {
	c, refills := r.Command.(plant.RefillParts)
	if !refills || r.Judged || m.Abilities.Policy.Verify != plant.Enforce {
		return nil
	}
	_, slot, err := d.floor.Slot(ctx, plant.Place{Machine: m.ID, Module: c.Module, Position: c.Position})
	if errors.Is(err, plant.ErrNotFound) {
		return plant.Refuse("slot", "is not on the feeder map, so nothing can be verified for it")
	}
	for i := 0; err == nil && i < len(c.Reels); i++ {
		err = d.checkReel(ctx, m, slot, c.Reels[i], fmt.Sprintf("reels[%d].reel", i))
	}
	return err
}

func (d *Desk) checkReel(ctx context.Context, m plant.Machine, slot plant.Slot, named plant.Refill, field string) error {
	reel, err := d.store.Reel(ctx, named.Reel)
	if errors.Is(err, plant.ErrNotFound) || err == nil && reel.Part != named.Part {
		return plant.Refuse(field, "is not in the register as %s, and this link enforces verification", named.Part)
	} else if err != nil {
		return err
	}
	ask := plant.RefillOffered{Origin: plant.Origin{Machine: m.Name, Module: slot.Module}, Slot: slot, Reel: reel, Trial: true}
	answer, err := d.store.Ask(m.Link, plant.Question{Policy: m.Abilities.Policy, Ask: ask})
	if err == nil && answer.Feeders[0].Finding.Faulty() {
		return plant.Refuse(field, "%s", answer.Feeders[0].Reason)
	}
	return err
}

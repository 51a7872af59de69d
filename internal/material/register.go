package material

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"linewatch/internal/plant"
)

// Enter returns the change that registers a reel.
func Enter(e plant.ReelEntry) plant.ReelChange {
	c := plant.ReelChange{ReelEntry: e, New: true, Recounted: true, Remounted: e.Feeder != "", Words: fmt.Sprintf("Registered with %d × %s", e.Quantity, e.Part)}
	if c.Remounted {
		c.Words += ", on feeder " + e.Feeder
	}
	if e.Quarantined {
		c.Words += ", quarantined"
	}
	return c
}

// Edit returns the change that makes a reel what an entry says.
func Edit(old plant.Reel, e plant.ReelEntry) plant.ReelChange {
	var words []string
	differs := func(name, was, is string) bool {
		if was != is {
			words = append(words, fmt.Sprintf("%s %s → %s", name, cmp.Or(was, "none"), cmp.Or(is, "none")))
		}
		return was != is
	}
	c := plant.ReelChange{ReelEntry: e}
	differs("part", old.Part, e.Part)
	c.Recounted = differs("quantity", fmt.Sprint(old.Quantity), fmt.Sprint(e.Quantity))
	differs("vendor", old.Vendor, e.Vendor)
	differs("lot", old.Lot, e.Lot)
	differs("date code", old.DateCode, e.DateCode)
	differs("lighting class", old.Lighting, e.Lighting)
	differs("moisture level", string(old.Moisture), string(e.Moisture))
	differs("labelled floor life", plant.Spell(old.Life), plant.Spell(e.Life))
	c.Remounted = differs("feeder", old.Feeder, e.Feeder)
	if c.Quarantined = e.Quarantined && old.Quarantine == ""; c.Quarantined {
		words = append(words, "quarantined")
	}
	if len(words) > 0 {
		c.Words = "Changed: " + strings.Join(words, ", ")
	}
	return c
}

// Relist is Edit for a row of a list, which may be older than the register: an empty cell changes nothing, a reel
// that a machine has had keeps its count, and it goes onto a feeder only while it has parts and the feeder has none.
func Relist(old plant.Reel, e plant.ReelEntry, onFeeder plant.Reel) plant.ReelChange {
	e.Vendor, e.Lot, e.DateCode, e.Lighting = cmp.Or(e.Vendor, old.Vendor), cmp.Or(e.Lot, old.Lot), cmp.Or(e.DateCode, old.DateCode), cmp.Or(e.Lighting, old.Lighting)
	if e.Moisture == "" {
		e.Moisture, e.Life = old.Moisture, old.Life
	}
	if old.Used {
		e.Quantity = old.Quantity
	}
	if e.Feeder == "" || e.Quantity == 0 || onFeeder.Quantity > 0 {
		e.Feeder = old.Feeder
	}
	return Edit(old, e)
}

// CheckChange refuses a change that is malformed, or that contradicts what the machines are running.
func CheckChange(c plant.ReelChange, old plant.Reel, running plant.Seats) error {
	var bad plant.Invalid
	bad.Include(c.Check())
	if at, in := running.OfReel(old.ID); in && c.Part != old.Part {
		bad.Add("part", "cannot change while the reel is running in %s", at.Place)
	}
	if old.ID = c.ID; c.Remounted && bad == nil {
		bad.Include(CheckMount(old, c.Feeder, running))
	}
	return bad.Err()
}

// CheckMount refuses to move a reel that is running, or to replace one.
func CheckMount(reel plant.Reel, feeder string, running plant.Seats) error {
	if err := plant.CheckName("feeder", feeder); err != nil {
		return err
	}
	if at, in := running.OfReel(reel.ID); in && at.Feeder != feeder {
		return plant.Refuse("feeder", "cannot change: reel %s is running on feeder %s in %s", reel.ID, at.Feeder, at.Place)
	}
	if i := slices.IndexFunc(running, func(s plant.Seat) bool { return s.Feeder == feeder && s.Reel != reel.ID }); i >= 0 && feeder != "" {
		return plant.Refuse("feeder", "%s is running reel %s in %s; splice the new reel on, or take the feeder out first", feeder, running[i].Reel, running[i].Place)
	}
	return nil
}

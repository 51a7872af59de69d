package supply

import (
	"context"
	"errors"
	"fmt"
	"time"

	"linewatch/internal/label"
	"linewatch/internal/plant"
)

// Task is what a person at a scanner is doing.
type Task string

// The tasks, besides each plant.Handling.
const (
	Mount  Task = "mount"
	Splice Task = "splice"
)

// Scan is one reading of a scanner.
type Scan struct {
	Task Task
	Text string
	Held string // the reading before, if it waits for its partner
	Key  string // makes a repeated request harmless
}

// Scanned is what came of it.
type Scanned struct {
	Said   string // what happened, and what to scan next
	Held   string
	Reel   string           // that it was about
	Entry  *plant.ReelEntry // a label that lacks something, for the form
	Refill *Refilled
}

// thing is a reading, looked up.
type thing struct {
	label.Scan
	text    string
	reel    plant.Reel  // no ID if it is not registered
	carries string      // the reel on it, if the register knows it as a feeder
	seat    *plant.Seat // the slot that it names, by feeder or by the reel in use
}

func (t thing) isFeeder() bool { return t.reel.ID == "" && (t.seat != nil || t.carries != "") }

// Scan takes one reading. Two that belong together may come in either order.
func (d Desk) Scan(ctx context.Context, actor plant.Actor, s Scan) (Scanned, error) {
	now, err := d.identify(ctx, s.Text)
	if err != nil {
		return Scanned{Held: s.Held}, err
	}
	var held thing
	if s.Held != "" {
		if held, err = d.identify(ctx, s.Held); err != nil {
			return Scanned{}, err
		}
	}
	if held.Labelled && held.Reel.ID == "" && !now.Labelled && now.reel.ID == "" && !now.isFeeder() {
		held.Reel.ID = now.Reel.ID // the label had no ID, and this is its sticker
		now, held = held, thing{}
	}
	said := ""
	if now.Labelled && now.reel.ID == "" {
		entry := plant.ReelEntry{ReelLabel: now.Reel}
		if entry.ID == "" && entry.Part != "" {
			return Scanned{Held: s.Text, Said: "This label for " + entry.Part + " has no reel ID. Scan the reel's own ID next."}, nil
		}
		if whole := now.HasQuantity && entry.Check() == nil; !whole {
			return Scanned{Entry: &entry, Held: s.Held, Said: "This label lacks something. Complete it below."}, nil
		}
		if err := d.Add(ctx, actor.Name, entry); err != nil {
			return Scanned{}, err
		}
		now.reel.ReelLabel, now.text, said = entry.ReelLabel, entry.ID, "Registered. "
	}
	done, err := d.act(ctx, actor, s, now, held)
	done.Said = said + done.Said
	return done, err
}

func (d Desk) identify(ctx context.Context, text string) (t thing, err error) {
	var bad plant.Invalid
	if t.Scan, err = label.Read(text); errors.As(err, &bad) {
		return t, plant.Refuse("scan", "This scan %s", bad[0].Reason)
	} else if t.Reel.ID == "" {
		return t, nil
	}
	t.text = t.Reel.ID
	if t.reel, err = d.Store.Reel(ctx, t.text); err != nil && !errors.Is(err, plant.ErrNotFound) {
		return t, err
	}
	for _, pair := range [][2]string{{t.Reel.Part, t.reel.Part}, {t.Reel.Lot, t.reel.Lot}} {
		if pair[0] != "" && pair[1] != "" && pair[0] != pair[1] {
			return t, plant.Refuse("scan", "The label says %s, and the register has %s for reel %s. Correct it on the reel's page", pair[0], pair[1], t.text)
		}
	}
	mounted, err := d.Store.ReelsOn(ctx, t.text)
	if t.carries = mounted[t.text].ID; err != nil {
		return t, err
	}
	seat, err := d.Store.SeatOf(ctx, t.text)
	if errors.Is(err, plant.ErrNotFound) {
		return t, nil
	}
	t.seat = &seat
	return t, err
}

func (d Desk) act(ctx context.Context, actor plant.Actor, s Scan, now, held thing) (Scanned, error) {
	done := Scanned{Reel: now.reel.ID}
	switch s.Task {
	case Mount:
		return d.scanMount(ctx, actor, now, held)
	case Splice:
		return d.scanSplice(ctx, actor, s.Key, now, held)
	}
	if now.reel.ID == "" {
		return done, notRegistered(now)
	}
	done.Said = fmt.Sprintf("%s: %s.", plant.Handling(s.Task).Done(), now.text)
	return done, d.Handle(ctx, actor.Name, now.text, plant.Handling(s.Task))
}

func notRegistered(t thing) error {
	return plant.Refuse("scan", "%s is not a registered reel; scan its full label, or enter it first", t.text)
}

func (d Desk) scanMount(ctx context.Context, actor plant.Actor, now, held thing) (Scanned, error) {
	reel, feeder := now, held
	if now.reel.ID == "" {
		reel, feeder = held, now
	} else if held.text == now.text {
		held, feeder = thing{}, thing{}
	}
	switch {
	case now.reel.Quarantine != "", now.reel.Expired(time.Now()):
		return Scanned{Reel: now.text}, plant.Refuse("scan", "Reel %s is not mounted", now.text)
	case now.reel.ID != "" && (held.text == "" || held.reel.ID != ""):
		return Scanned{Held: now.text, Reel: now.text, Said: "Reel " + now.text + ". Now scan its feeder."}, nil
	case reel.reel.ID == "" && now.isFeeder():
		return Scanned{Held: now.text, Said: "Feeder " + now.text + ". Now scan its reel."}, nil
	case reel.reel.ID == "" && (held.text == "" || held.text == now.text):
		return Scanned{Held: now.text, Said: now.text + " is not known. If it is a new feeder, scan its reel; if it is a reel, scan its full label."}, nil
	case reel.reel.ID == "":
		return Scanned{Held: held.text}, notRegistered(now)
	}
	done := Scanned{Reel: reel.text, Said: fmt.Sprintf("Reel %s is on feeder %s.", reel.text, feeder.text)}
	if !feeder.isFeeder() {
		done.Said += " That feeder is new to the register."
	} else if feeder.carries != "" && feeder.carries != reel.text {
		done.Said += " It replaces " + feeder.carries + "."
	}
	if feeder.seat != nil {
		done.Said += fmt.Sprintf(" The feeder is in %s: take it out and set it again, so that the machine asks.", feeder.seat.Place)
	}
	return done, d.Mount(ctx, actor.Name, reel.text, feeder.text)
}

func (d Desk) scanSplice(ctx context.Context, actor plant.Actor, key string, now, held thing) (Scanned, error) {
	fresh, running := now, held
	if now.seat != nil {
		fresh, running = held, now
	}
	switch {
	case now.seat == nil && now.reel.ID == "":
		return Scanned{Held: held.text}, plant.Refuse("scan", "%s is neither in a machine nor a registered reel", now.text)
	case running.seat == nil:
		return Scanned{Held: now.text, Reel: now.text, Said: "New reel " + now.text + ". Now scan the feeder, or the reel that is running."}, nil
	case fresh.seat != nil || fresh.reel.ID == "":
		return Scanned{Held: now.text, Reel: now.reel.ID, Said: fmt.Sprintf("%s. Now scan the new reel.", now.seat.Place)}, nil
	}
	refilled, err := d.Refill(ctx, actor, running.seat.Place, fresh.text, key)
	if err != nil {
		return Scanned{}, err
	}
	return Scanned{Reel: fresh.text, Refill: &refilled}, nil
}

package supply

import (
	"context"
	"errors"

	"linewatch/internal/command"
	"linewatch/internal/floor"
	"linewatch/internal/plant"
)

// Desk is the Register with a way to the machines.
type Desk struct {
	Register
	Floor    *floor.Floor
	Commands *command.Desk
}

// Refilled is what came of a splice or a new tray.
type Refilled struct {
	Verdict plant.Verdict
	Sent    []plant.CommandRecord // in order; none if the machine was not told
}

// Refill checks a reel that has been spliced on, or a tray that has been put in, and tells the machine. By section 4.3
// of the Nexim manual a wrong splice is reported too, since it is on the tape; an enforcing link then blocks the slot.
func (d Desk) Refill(ctx context.Context, actor plant.Actor, at plant.Place, reelID, key string) (Refilled, error) {
	m, slot, reel, err := d.locate(ctx, at, reelID)
	if err != nil {
		return Refilled{}, err
	}
	policy, ask := m.Abilities.Policy, plant.RefillOffered{Origin: plant.Origin{Machine: m.Name, Module: slot.Module}, Slot: slot, Reel: reel, User: actor.Name}
	answer, err := d.Store.Ask(m.Link, plant.Question{Policy: policy, Ask: ask})
	if err != nil {
		return Refilled{}, err
	}
	v := answer.Feeders[0].Verdict
	v.Place = plant.Place{Machine: m.ID, MachineName: m.Name, Module: slot.Module, Position: slot.Position}
	request := func(c plant.Command, step string) command.Request {
		r := command.Request{Actor: actor, Machine: m.ID, Command: c, Judged: true}
		if key != "" {
			r.Key = key + step
		}
		return r
	}
	requests := []command.Request{request(plant.RefillParts{
		Module: slot.Module, Position: slot.Position, Feeder: slot.Feeder, Tray: slot.Bank.Tray, Reels: []plant.Refill{reel.Refill()},
	}, "/refill")}
	switch {
	case policy.Verify == plant.Enforce && v.Finding.NoData(): // telling the machine would vouch for it
		return Refilled{Verdict: v}, nil
	case v.Refused && slot.Bank.Tray: // and so would reporting a tray
		requests[0] = request(block(slot), "/block")
	case v.Refused:
		requests = append(requests, request(block(slot), "/block"))
	}
	sent, err := d.Commands.SubmitInOrder(ctx, requests...)
	return Refilled{v, sent}, err
}

func block(s plant.Slot) plant.Command {
	return plant.SetSlotStatus{Module: s.Module, Slots: []plant.SlotChange{{Position: s.Position, Status: plant.SlotBlocked}}}
}

// locate refuses a refill that makes no sense, whatever the part.
func (d Desk) locate(ctx context.Context, at plant.Place, reelID string) (m plant.Machine, slot plant.Slot, reel plant.Reel, err error) {
	if m, slot, err = d.Floor.Slot(ctx, at); errors.Is(err, plant.ErrNotFound) {
		err = plant.Refuse("slot", "is not on the feeder map")
	}
	if err != nil {
		return m, slot, reel, err
	}
	at.MachineName = m.Name
	switch reel, err = d.Store.Reel(ctx, reelID); {
	case errors.Is(err, plant.ErrNotFound):
		err = plant.Refuse("reel", "%.70s is not in the register; scan its label, or enter it first", reelID)
	case err != nil:
	case !m.Abilities.Can(plant.KindPartsRefill):
		err = plant.Refuse("slot", "%s cannot be told of a splice", m.Name)
	case reel.Quantity == 0:
		err = plant.Refuse("reel", "%s is used up", reel.ID)
	case reel.Place != nil && (reel.Place.Machine != m.ID || reel.Place.Module != at.Module || reel.Place.Position != at.Position):
		err = plant.Refuse("reel", "%s is in %s", reel.ID, *reel.Place)
	case reel.ID == slot.Reel && !slot.Status.Halts():
		err = plant.Refuse("reel", "%s is in %s already", reel.ID, at)
	case slot.Bank.Tray:
	case m.Abilities.Policy.Supply == plant.Alternates:
		err = plant.Refuse("slot", "%s is supplied by alternate feeders, which rule out splicing; set a spare feeder in an empty slot of the module", m.Name)
	case slot.Status == plant.SlotEmpty, slot.Status == plant.SlotNoData && slot.Reel == "", reel.ID == slot.Reel:
		err = plant.Refuse("slot", "%s has no verified reel to splice onto; mount the reel on its feeder, and set the feeder", at)
	}
	return m, slot, reel, err
}

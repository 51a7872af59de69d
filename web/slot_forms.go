package web

import (
	"context"
	"slices"
	"strings"

	"linewatch/internal/plant"
	"linewatch/templates"
)

var slotForms = map[string]commandForm{
	"slot-status": {
		kind: plant.KindSlotStatus, button: "Review…", confirm: true,
		fields: map[string]string{"status": "status", "seconds": "minutes", "minutes": "minutes"},
		parse:  parseSlotStatus, show: templates.SlotStatusForm,
	},
	"refill": {
		kind: plant.KindPartsRefill, button: "Review…", confirm: true,
		fields: map[string]string{"reel": "reel", "part": "part", "quantity": "quantity", "lot": "lot"},
		parse:  parseRefill, fit: refillFits, show: templates.RefillForm,
	},
	"feeder-list": {
		kind: plant.KindFeederList, button: "Fetch the list",
		parse: func(in *input) []plant.Command {
			return []plant.Command{plant.FetchFeederList{Program: in.text("program"), Group: in.text("group")}}
		},
		show: templates.FeederListForm,
	},
}

// chosen returns the slots that are ticked on the map.
func (in *input) chosen() []plant.Slot {
	var slots []plant.Slot
	for _, key := range in.Values["slot"] {
		if module, position, ok := templates.ParseSlotKey(key); ok {
			slots = append(slots, plant.Slot{Module: module, Position: position})
		} else {
			in.bad.Add("slots", "%.40q is not a slot", key)
		}
	}
	return slots
}

// parseSlotStatus returns a command for each module among the chosen slots.
func parseSlotStatus(in *input) []plant.Command {
	slots := in.chosen()
	if len(slots) == 0 {
		in.bad.Add("slots", "choose at least one on the map")
	}
	change := plant.SlotChange{Status: plant.SlotStatus(in.Get("status"))}
	switch change.Status {
	case "":
		in.bad.Add("status", "choose one")
	case plant.SlotWarning:
		change.Seconds = new(in.minutes("minutes"))
	}
	var byModule []plant.SetSlotStatus
	for _, slot := range slots {
		i := slices.IndexFunc(byModule, func(c plant.SetSlotStatus) bool { return c.Module == slot.Module })
		if i < 0 {
			i, byModule = len(byModule), append(byModule, plant.SetSlotStatus{Module: slot.Module})
		}
		change.Position = slot.Position
		byModule[i].Slots = append(byModule[i].Slots, change)
	}
	commands := make([]plant.Command, len(byModule))
	for i, c := range byModule {
		commands[i] = c
	}
	return commands
}

func parseRefill(in *input) []plant.Command {
	slots := in.chosen()
	if len(slots) != 1 {
		in.bad.Add("slots", "choose exactly one on the map")
		return nil
	}
	refill := in.reel.Refill()
	if in.reel.ID == "" || in.text("part")+in.text("quantity") != "" {
		refill = plant.Refill{Reel: in.required("reel"), Part: in.required("part"), Quantity: in.whole("quantity"), Lot: in.text("lot")}
	}
	return []plant.Command{plant.RefillParts{Module: slots[0].Module, Position: slots[0].Position, Tray: in.Get("supply") == "tray", Reels: []plant.Refill{refill}}}
}

// refillFits keeps a slip of the finger from telling a machine that a wrong part is good.
func refillFits(ctx context.Context, s *server, m plant.Machine, c plant.Command) error {
	refill, _ := c.(plant.RefillParts)
	slots, err := s.Store.Slots(ctx, m.ID)
	for _, slot := range slots {
		allowed := slot.JobParts
		if len(allowed) == 0 && slot.Part != "" {
			allowed = []string{slot.Part}
		}
		if slot.Module == refill.Module && slot.Position == refill.Position && len(allowed) > 0 && !slices.Contains(allowed, refill.Reels[0].Part) {
			return plant.Refuse("part", "this slot takes %s", strings.Join(allowed, " or "))
		}
	}
	return err
}

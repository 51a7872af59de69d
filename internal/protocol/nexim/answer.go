package nexim

import (
	"fmt"
	"slices"
	"strings"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// judge reads the Result of the server's answer to one of our requests.
func judge(ack record) plant.Outcome {
	result := strings.TrimSpace(ack.get("Result"))
	switch {
	case result == "":
		return plant.Outcome{Status: plant.Unanswered, Detail: "The answer has no result. Check at the machine."}
	case strings.Trim(result, "0") == "":
		return plant.Outcome{Status: plant.Accepted, Detail: "The machine answered OK."}
	}
	words := ack.fields[ack.index("Result")].words[result]
	if words == "" && ack.name == "FEEDERLIST_ACK" {
		words = "a Fuji Flexa error; the job may not have been transmitted to this machine"
	} else if words == "" {
		words = "a code that the manual does not list"
	}
	return plant.Outcome{Status: plant.Rejected, Detail: fmt.Sprintf("The machine answered %s: %s.", quote(result), words)}
}

// answered adds to a report what the answer to an order means: its outcome
// and, if the order was accepted, its effects.
func answered(site link.Site, order plant.Order, ack record, report *plant.Report) plant.Outcome {
	d := &decoder{Site: site, message: ack}
	outcome := judge(ack)
	if outcome.Status == plant.Accepted {
		d.effects(order)
	}
	if d.err != nil && report.Problem == "" {
		report.Problem = d.err.Error()
	}
	if order.Command.Kind() == plant.KindFeederList && outcome.Status == plant.Accepted && report.Problem != "" {
		outcome = plant.Outcome{Status: plant.Unanswered, Detail: "The list cannot be read: " + report.Problem + "."}
		d.events = nil
	}
	// Only the machine's own reports bring a module into being.
	d.events = slices.DeleteFunc(d.events, func(e plant.Event) bool {
		module := plant.OriginOf(e).Module
		return module != "" && !slices.ContainsFunc(order.Machine.Modules, func(m plant.Module) bool { return m.ID == module })
	})
	d.emit(plant.CommandAnswered{Order: order.ID, Outcome: outcome})
	report.Events = d.events
	return outcome
}

func (d *decoder) effects(order plant.Order) {
	origin := plant.Origin{Machine: order.Machine.Name}
	switch c := order.Command.(type) {
	case plant.SetSlotStatus:
		origin.Module = c.Module
		for _, change := range c.Slots {
			e := plant.SlotMarked{Origin: origin, Position: change.Position, Status: change.Status}
			if change.Seconds != nil {
				e.Seconds = *change.Seconds
			}
			d.emit(e)
		}
	case plant.RefillParts:
		origin.Module = c.Module
		if next := c.Reels[0]; c.Tray {
			d.emit(plant.ReelStarted{Origin: origin, Position: c.Position, Part: next.Part, Reel: next.Reel, Lot: next.Lot, Quantity: &next.Quantity, Tray: true})
		} else {
			d.emit(plant.ReelSpliced{Origin: origin, Position: c.Position, Reel: next.Reel})
		}
	case plant.FetchFeederList:
		e := plant.FeedersListed{Origin: origin, Program: c.Program}
		for _, row := range d.rows() {
			e.Feeders = append(e.Feeders, plant.ListedFeeder{
				Module: d.code(row, "ModuleNo"), Position: d.position(row), Model: d.text(row, "FeederName"), PerPanel: d.number(row, "QTY"),
				Parts: d.column(row.rows("NumList2"), "PartNo"), References: d.column(row.rows("NumList3"), "Reference"),
			})
		}
		d.emit(e)
	}
}

// Package material holds the rules for reels: what may be used where, when a slot
// runs out, and what a changeover moves. It reads and stores nothing itself.
package material

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// Job is the parts that a module's programs allow. Where two list a slot, the first counts. It is empty if they are not known.
type Job []plant.JobSlot

func (j Job) at(p plant.Position) []string {
	if i := slices.IndexFunc(j, func(s plant.JobSlot) bool { return s.Position == p }); i >= 0 {
		return j[i].Parts
	}
	return nil
}

// homes returns the slots that the job takes a part from.
func (j Job) homes(part string) (homes []plant.Position) {
	for _, s := range j {
		if slices.Contains(s.Parts, part) && !slices.Contains(homes, s.Position) {
			homes = append(homes, s.Position)
		}
	}
	return homes
}

// Offer is a feeder with the reels that the register has on it, the one in use first.
type Offer struct {
	plant.OfferedFeeder
	Reels []plant.Reel
}

// Bench is a module at the moment of a check.
type Bench struct {
	plant.Policy
	Job     Job
	Partial bool // a lane runs a program whose parts are not known
	Now     time.Time
}

// SetUp judges feeders that were set together. seated is the parts in the module's other usable slots.
func (b Bench) SetUp(offers []Offer, seated map[plant.Position]string) []plant.FeederAnswer {
	answers := make([]plant.FeederAnswer, len(offers))
	for i, o := range offers {
		a := plant.FeederAnswer{Verdict: b.Judge(plant.AtSetUp, o), InJob: b.Job.at(o.Position) != nil}
		// Where nothing is verified, nobody has to keep the register true: a reel that does not fit is most likely long gone.
		stale := !b.Judges() && a.Finding == plant.FoundWrongPart
		if delete(seated, o.Position); len(o.Reels) > 0 && o.Reels[0].Quantity > 0 && !stale {
			if a.Reels = o.Reels; !a.Refused {
				seated[o.Position] = o.Reels[0].Part
			}
		}
		answers[i] = a
	}
	for i, o := range offers {
		part, usable := seated[o.Position]
		switch {
		case !usable || o.Tray:
		case b.Supply == plant.FreeAllocation:
			answers[i].Originals = b.Job.homes(part)
		case b.Supply == plant.Alternates:
			answers[i].Alternates = b.alternates(o.Position, part, seated)
		}
	}
	return answers
}

// alternates lists the job's slots for a part whether or not they hold a feeder, then the spares.
func (b Bench) alternates(own plant.Position, part string, seated map[plant.Position]string) []plant.Position {
	homes := b.Job.homes(part)
	var spares []plant.Position
	for p, other := range seated {
		if b.Job.at(p) == nil && slices.ContainsFunc(homes, func(home plant.Position) bool { return slices.Contains(b.Job.at(home), other) }) {
			spares = append(spares, p)
		}
	}
	slices.SortFunc(spares, plant.ComparePositions)
	return slices.DeleteFunc(append(homes, spares...), func(p plant.Position) bool { return p == own })
}

// Judge checks every reel of an offer.
func (b Bench) Judge(occasion plant.Occasion, o Offer) plant.Verdict {
	v := plant.Verdict{Place: plant.Place{Position: o.Position}, Occasion: occasion, Feeder: o.Feeder}
	v.Reel, v.Finding, v.Reason = b.find(occasion, o)
	v.Refused = b.Verify == plant.Enforce && (v.Finding.Faulty() || v.Finding == plant.FoundUnused)
	if occasion != plant.AtSetUp { // the slot is running, and stopping it takes more than a doubt
		v.Refused = v.Refused && v.Finding.Faulty() && !v.Finding.NoData()
	}
	return v
}

func (b Bench) find(occasion plant.Occasion, o Offer) (reel string, _ plant.Finding, reason string) {
	var first plant.Reel
	if len(o.Reels) > 0 {
		first = o.Reels[0]
	}
	allowed, finding, note := b.allowed(o, first.Part)
	switch {
	case len(b.Job) == 0, b.Partial && finding == plant.FoundUnused:
		return first.ID, plant.FoundNoJob, "The job's parts are not known. Fetch its feeder list, or transmit it again."
	case finding == plant.FoundUnused && (len(o.Reels) > 0 || !b.roams(o)):
		return first.ID, finding, note
	case len(o.Reels) == 0 && occasion == plant.AtReelChange:
		return "", plant.FoundNoReel, "The machine has taken up a reel that is not in the register."
	case len(o.Reels) == 0 && o.Tray:
		return "", plant.FoundNoReel, "No tray has been scanned for this slot."
	case len(o.Reels) == 0:
		return "", plant.FoundNoReel, fmt.Sprintf("No reel is registered on feeder %s. Scan the feeder and its reel.", cmp.Or(o.Feeder, "(no ID)"))
	}
	for _, r := range o.Reels {
		if fault, why := b.fault(r, allowed); fault != "" {
			return r.ID, fault, why
		}
	}
	switch {
	case first.Quantity == 0:
		return first.ID, plant.FoundNoReel, fmt.Sprintf("Reel %s is used up. Scan the new reel, or correct the quantity.", first.ID)
	case len(o.Reels) > 1 && b.Supply == plant.Alternates && !o.Tray:
		return o.Reels[1].ID, plant.FoundSpliced, "The feeder has a splice, and this link supplies by alternate feeders."
	}
	return first.ID, finding, fmt.Sprintf("Reel %s holds %s%s.", first.ID, first.Part, note)
}

// roams reports whether a feeder may serve from a slot that the job does not name. Trays never may.
func (b Bench) roams(o Offer) bool {
	return !o.Tray && (b.Supply == plant.Alternates || b.Supply == plant.FreeAllocation)
}

// allowed returns the parts that an offer may hold, and its finding if it does.
func (b Bench) allowed(o Offer, part string) (parts []string, _ plant.Finding, note string) {
	own, homes := b.Job.at(o.Position), b.Job.homes(part)
	switch {
	case slices.Contains(own, part), own != nil && (o.Tray || b.Supply != plant.FreeAllocation):
		return own, plant.FoundRight, ", as the job wants"
	case len(homes) == 0 && b.roams(o):
		return nil, plant.FoundUnused, "The job does not use " + part + " in this module."
	case len(homes) == 0:
		return nil, plant.FoundUnused, "The job does not use this slot."
	case !b.roams(o):
		return nil, plant.FoundUnused, fmt.Sprintf("The job does not use this slot; it wants %s in slot %s.", part, homes[0])
	case b.Supply == plant.Alternates:
		return b.Job.at(homes[0]), plant.FoundAlternate, ", as an alternate for slot " + homes[0].String()
	}
	return b.Job.at(homes[0]), plant.FoundRight, ", which the job has in slot " + homes[0].String()
}

func (b Bench) fault(r plant.Reel, allowed []string) (plant.Finding, string) {
	switch {
	case !slices.Contains(allowed, r.Part):
		return plant.FoundWrongPart, fmt.Sprintf("Reel %s holds %s; the job wants %s.", r.ID, r.Part, strings.Join(allowed, " or "))
	case r.Quarantine != "":
		return plant.FoundQuarantined, fmt.Sprintf("Reel %s is quarantined: %s.", r.ID, strings.TrimSuffix(r.Quarantine, "."))
	case r.Expired(b.Now):
		return plant.FoundExpired, fmt.Sprintf("Reel %s is past its floor life (level %s), and needs a bake.", r.ID, r.Moisture)
	}
	return "", ""
}

// Refill judges a reel that joins a slot, and then the others on its feeder: a splice lifts a block, so a good reel must not
// vouch for a bad one. The list that counts is the one with the part that the slot runs, wherever the job has it. Without
// a list, a part that the machine has been placing from there stands in.
func (b Bench) Refill(slot plant.Slot, reel plant.Reel, others ...plant.Reel) plant.Verdict {
	o := Offer{plant.OfferedFeeder{Position: slot.Position, Feeder: slot.Feeder, Tray: slot.Bank.Tray}, append([]plant.Reel{reel}, others...)}
	runs := slices.IndexFunc(b.Job, func(j plant.JobSlot) bool {
		return slices.Contains(j.Parts, slot.Part) && (j.Position == slot.Position || b.roams(o))
	})
	if runs >= 0 {
		b.Job = Job{{Position: slot.Position, Parts: b.Job[runs].Parts}}
	} else if b.Job.at(slot.Position) == nil && slot.Use > 0 && !slot.Verdict.Finding.Faulty() {
		b.Job = Job{{Position: slot.Position, Parts: []string{slot.Part}}}
	}
	if b.Supply = plant.Splicing; o.Tray {
		return b.Judge(plant.AtTray, o)
	}
	return b.Judge(plant.AtSplice, o)
}

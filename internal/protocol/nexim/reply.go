package nexim

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// noFloorLifeLimit is the RemainingTime for a reel that we know nothing about:
// the largest allowed, since a machine may take 0 for expired.
const noFloorLifeLimit = 999999

// harmless lists the events for which the manual says that the server carries
// on after an NG. Every other reply is a gate, or may be one.
var harmless = []string{
	"MCSTATECHANGE", "MCALARMON", "MCALARMOFF", "BOMLIST", "UNLOADCOMP", "CHANGECOMP", "ERRORREPORT",
	"PRODSTARTED", "PRODCOMPLETED", "PRODCOMPLETEDII",
	"PARTSUSAGE", "FEEDERUSAGE", "HEADUSAGE", "NOZZLEUSAGE", "HOLDERERROR",
}

// wantsReply is false for replies, and for text with no sequence number to echo.
func wantsReply(message record) bool {
	seq := strings.TrimSpace(message.get("SeqID"))
	return message.name != "" && !strings.HasSuffix(message.name, "_ACK") && seq != "" && strings.Trim(seq, "0123456789") == ""
}

// ruling is what a reply rests on.
type ruling struct {
	stored bool
	plant.Policy
	plant.Answer
}

// rulingOn reads a question's answer only once it is stored: until then the store may be writing it.
func rulingOn(q *plant.Question, stored bool) ruling {
	r := ruling{stored: stored}
	if q != nil {
		if r.Policy = q.Policy; stored {
			r.Answer = q.Answer
		}
	}
	return r
}

// shut is true at an enforcing gate that has no answer to go by.
func (r ruling) shut(message record) bool {
	return r.Verify == plant.Enforce && !r.Given && !slices.Contains(harmless, message.name)
}

// reply answers a message, also one that could be read only in part.
func (d *driver) reply(message record, r ruling) record {
	result := "0"
	switch {
	case r.shut(message) && message.name == "FEEDERSETUP":
		result = "2"
	case r.shut(message), r.Refused, !r.stored && slices.Contains(harmless, message.name):
		result = "1"
	}
	ack := newRecord(ackLayout(message.name))
	ack.echo(message, result)
	if ack.index("NumList") < 0 {
		return ack
	}
	for i, row := range message.rows("NumList") {
		answer := ack.add()
		answer.set("RemainingTime", strconv.Itoa(noFloorLifeLimit))
		answer.set("Supply", "1")
		answer.set("CompChgFunction", "0")
		answer.echo(row, result)
		if i < len(r.Lives) && r.Lives[i] != nil {
			answer.set("RemainingTime", remainingTime(*r.Lives[i], r.Verify))
		}
		if i < len(r.Feeders) {
			d.answerFeeder(answer, r.Feeders[i], r.Supply)
		}
	}
	return ack
}

// remainingTime rounds up, so that only an expired reel has 0. That may stop a machine, so only an enforcing link says it.
func remainingTime(left time.Duration, verify plant.Verify) string {
	if left == 0 && verify != plant.Enforce {
		left = plant.Unlimited
	}
	return strconv.Itoa(int((min(left, noFloorLifeLimit*time.Minute) + time.Minute - 1) / time.Minute))
}

func (d *driver) answerFeeder(row record, a plant.FeederAnswer, supply plant.Supply) {
	alternating := supply == plant.Alternates
	if alternating && !bankOf(a.Position).Tray {
		row.set("Supply", "0")
	}
	switch {
	case !a.Refused:
	case a.Finding.NoData(), alternating && a.InJob: // with alternates 1 means "not used", which the job's own slot must not be told
		row.set("Result", "2")
		return
	default:
		row.set("Result", "1")
		return
	}
	for _, reel := range a.Reels {
		values := []string{reel.ID, reel.Part, reel.Vendor, reel.Lot, reel.DateCode, reel.Lighting}
		for i, text := range values {
			values[i] = d.carried(text)
		}
		row.addTo("NumList2", append(values, strconv.Itoa(reel.Quantity), "0", "0", "0", "-1")...)
	}
	for name, positions := range map[string][]plant.Position{"NextPosNumList": a.Alternates, "OriginalPosNumList": a.Originals} {
		for _, p := range positions {
			row.addTo(name, strconv.Itoa(p.Stage), strconv.Itoa(p.Slot))
		}
	}
}

// carried is wireText for a reply, which cannot be refused: what the link's encoding lacks becomes a question mark.
func (d *driver) carried(text string) string {
	var raw strings.Builder
	for _, r := range text {
		char, _ := d.wireText(string(r))
		raw.WriteString(cmp.Or(char, "?"))
	}
	return raw.String()
}

// ackLayout assumes "NAME_ACK SeqID Result" for the events of other editions.
func ackLayout(name string) *layout {
	if l := layouts[name+"_ACK"]; l != nil {
		return l
	}
	return of("SeqID Result").named(name + "_ACK")
}

// echo copies every field that a request shares with its reply, byte for byte.
func (r record) echo(request record, result string) {
	for i, value := range request.values {
		r.set(request.fields[i].name, value)
	}
	r.set("Result", result)
}

package nexim

import (
	"linewatch/internal/plant"
)

// question returns what a message wants from the register, or nil if it wants nothing.
func (d *driver) question(message record, readable bool) *plant.Question {
	dec, q := &decoder{Site: d.Site, message: message}, &plant.Question{Policy: d.policy}
	switch message.name {
	case "FEEDERSETUP":
		ask := plant.FeedersOffered{Origin: dec.module(), Program: dec.text(message, "ProgramName")}
		for _, row := range dec.rows() {
			ask.Feeders = append(ask.Feeders, dec.offered(row))
		}
		q.Ask = ask
	case "UNLOADCOMP", "CHANGECOMP":
		ask := plant.ReelsNamed{Origin: dec.module(), Started: message.name == "CHANGECOMP"}
		for _, row := range dec.rows() {
			ask.Reels = append(ask.Reels, plant.NamedReel{OfferedFeeder: dec.offered(row), Reel: reelID(dec, row)})
		}
		q.Ask = ask
	case "PCBCHECKIN":
		q.Ask = plant.PanelOffered{Origin: dec.machine(), Barcode: dec.text(message, "PanelID")}
	case "PCBCHECKOUT", "PCBCHECKOUTII", "PCBCHECKOUTIII":
		q.Ask, readable = plant.PanelLeaving{Origin: dec.machine()}, true // refusing it would not make it readable
	default:
		return nil
	}
	if !readable {
		q.Ask = plant.Unreadable{Origin: plant.OriginOf(q.Ask)}
	}
	return q
}

func (d *decoder) offered(row record) plant.OfferedFeeder {
	p := d.position(row)
	return plant.OfferedFeeder{Position: p, Feeder: d.text(row, "FeederID"), Tray: bankOf(p).Tray}
}

// unchecked is the verdict on what an enforcing gate has refused for want of an answer. The
// message may be stored after all, and its verdict must not then stand as if it had been sent.
func unchecked(q *plant.Question) []plant.Event {
	v := plant.Verdict{Finding: plant.FoundUnchecked, Refused: true, Reason: "The check could not be stored in time."}
	e := plant.Judged{Origin: plant.OriginOf(q.Ask)}
	switch ask := q.Ask.(type) {
	case plant.FeedersOffered:
		for _, f := range ask.Feeders {
			v.Occasion, v.Position, v.Feeder = plant.AtSetUp, f.Position, f.Feeder
			e.Verdicts = append(e.Verdicts, v)
		}
	case plant.PanelOffered:
		v.Occasion, v.Panel = plant.AtCheckIn, ask.Barcode
		e.Verdicts = append(e.Verdicts, v)
	default:
		return nil
	}
	return []plant.Event{e}
}

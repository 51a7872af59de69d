package store

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"linewatch/internal/material"
	"linewatch/internal/plant"
)

// answer looks a question up in the register, and stores what follows from the answer.
func (t *tx) answer(link string, at time.Time, q *plant.Question) (a plant.Answer, err error) {
	switch q.Ask.(type) {
	case plant.Unreadable:
		return a, nil
	case plant.PanelLeaving:
		return plant.Answer{Given: true}, nil
	}
	s, err := t.locate(link, at, plant.OriginOf(q.Ask))
	if err != nil {
		return a, err
	}
	var facts []plant.Event
	switch ask := q.Ask.(type) {
	case plant.FeedersOffered:
		a.Feeders, facts, err = s.answerFeeders(q.Policy, ask)
	case plant.RefillOffered:
		a.Feeders, facts, err = s.answerRefill(q.Policy, ask)
	case plant.PanelOffered:
		a.Refused, facts, err = s.answerPanel(q.Policy, ask)
	case plant.ReelsNamed:
		a.Lives, facts, err = s.answerReels(q.Policy, ask)
	default:
		err = fmt.Errorf("the store does not know the question %T", ask)
	}
	for _, fact := range facts {
		err = cmp.Or(err, t.apply(link, at, fact))
	}
	a.Given = err == nil
	return a, err
}

// reelsOn returns the reels on a feeder, the one in use first. A tray without one is the one last verified in its slot.
func (s scene) reelsOn(f plant.OfferedFeeder) ([]plant.Reel, error) {
	reels, err := gather(s.tx, scanReel, reelColumns+` WHERE r.feeder = nullif(?, '') ORDER BY r.rank`, f.Feeder)
	if len(reels) > 0 && reels[0].Overdrawn {
		reels[0].Quantity = 1 // the machine has not said that it is empty
	} else if len(reels) > 1 && reels[0].Quantity == 0 {
		reels = reels[1:]
	}
	if err != nil || len(reels) > 0 || !f.Tray {
		return reels, err
	}
	return gather(s.tx, scanReel, reelColumns+` WHERE r.tray_slot = ? AND r.tray_slot != ''`, s.traySlot(f.Position))
}

func (s scene) answerFeeders(policy plant.Policy, ask plant.FeedersOffered) (answers []plant.FeederAnswer, facts []plant.Event, err error) {
	bench, err := s.bench(policy, ask.Program)
	if err != nil {
		return nil, nil, err
	}
	offers := make([]material.Offer, len(ask.Feeders))
	for i, f := range ask.Feeders {
		if offers[i].Reels, err = s.reelsOn(f); err != nil {
			return nil, nil, err
		}
		offers[i].OfferedFeeder = f
	}
	others, err := gather(s.tx, func(r row, o *plant.Slot) error { return r.Scan(&o.Stage, &o.Slot, &o.Part) },
		`SELECT stage, slot, part FROM slot WHERE module = ? AND feeder != '' AND part != '' AND status NOT IN ('blocked', 'no_data')`, s.module.id)
	seated := map[plant.Position]string{}
	for _, o := range others {
		seated[o.Position] = o.Part
	}
	answers = bench.SetUp(offers, seated)
	judged := plant.Judged{Origin: ask.Origin}
	for i, a := range answers {
		if judged.Verdicts = append(judged.Verdicts, a.Verdict); len(a.Reels) > 0 {
			r := a.Reels[0]
			facts = append(facts, plant.ReelStarted{
				Origin: ask.Origin, Position: a.Position, Part: r.Part, Feeder: r.Feeder, Reel: r.ID, Lot: r.Lot, Quantity: &r.Quantity, Tray: offers[i].Tray,
			})
		}
	}
	if policy.Judges() {
		facts = append(facts, judged)
	}
	return answers, facts, err
}

// answerRefill puts a spliced reel behind its feeder's at once: it is on the tape, whether or not the machine gets to hear.
func (s scene) answerRefill(policy plant.Policy, ask plant.RefillOffered) (answers []plant.FeederAnswer, facts []plant.Event, err error) {
	bench, err := s.bench(policy, "")
	if err != nil {
		return nil, nil, err
	}
	var others []plant.Reel
	if !ask.Slot.Bank.Tray {
		others, err = gather(s.tx, scanReel, reelColumns+` WHERE r.name IN (SELECT name FROM reel
			WHERE name = ? OR feeder = nullif(?, '') AND rank > 0 AND NOT `+wronglySpliced+`) ORDER BY r.rank`, ask.Slot.Reel, ask.Slot.Feeder)
		facts = append(facts, plant.ReelSpliced{Origin: ask.Origin, Position: ask.Slot.Position, Reel: ask.Reel.ID, Untold: true})
	}
	v := bench.Refill(ask.Slot, ask.Reel, others...)
	if v.User = ask.User; policy.Judges() {
		facts = append(facts, plant.Judged{Origin: ask.Origin, Verdicts: []plant.Verdict{v}})
	}
	if ask.Trial {
		facts = nil
	}
	return []plant.FeederAnswer{{Verdict: v}}, facts, err
}

// Ask puts a person's question to the register, as a machine's would be.
func (s *Store) Ask(link string, q plant.Question) (plant.Answer, error) {
	err := <-s.Record(plant.Report{Message: plant.Message{Link: link, At: time.Now()}, Question: &q})
	if err == nil && !q.Answer.Given {
		err = errors.New("the check could not be stored; the log has the reason")
	}
	return q.Answer, err
}

func (s scene) answerPanel(policy plant.Policy, ask plant.PanelOffered) (refused bool, facts []plant.Event, err error) {
	reason, held, err := find(s.tx, scalar[string], `SELECT reason FROM panel_hold WHERE barcode = ?`, ask.Barcode)
	if err != nil || !policy.Judges() {
		return false, nil, err
	}
	if !held {
		_, alarmed, err := find(s.tx, scalar[int], `SELECT 1 FROM alarm WHERE cleared_at IS NULL AND machine = ? AND module = '' AND code = ?`,
			s.machine.id, plant.VerifyCode)
		if alarmed { // the panel in question has been let in, or taken away
			facts = append(facts, plant.AlarmCleared{Origin: ask.Origin, Code: plant.VerifyCode})
		}
		return false, facts, err
	}
	refused = policy.Verify == plant.Enforce
	return refused, []plant.Event{plant.Judged{Origin: ask.Origin, Verdicts: []plant.Verdict{{
		Occasion: plant.AtCheckIn, Panel: ask.Barcode, Finding: plant.FoundOnHold, Refused: refused,
		Reason: fmt.Sprintf("Panel %s is on hold: %s", ask.Barcode, reason),
	}}}}, nil
}

func (s scene) answerReels(policy plant.Policy, ask plant.ReelsNamed) (lives []*time.Duration, facts []plant.Event, err error) {
	judged := plant.Judged{Origin: ask.Origin}
	bench, err := s.bench(policy, "")
	if err != nil {
		return nil, nil, err
	}
	lives = make([]*time.Duration, len(ask.Reels))
	for i, named := range ask.Reels {
		offer := material.Offer{OfferedFeeder: named.OfferedFeeder}
		if named.Reel == "" {
			offer.Reels, err = s.reelsOn(named.OfferedFeeder)
		} else {
			offer.Reels, err = gather(s.tx, scanReel, reelColumns+` WHERE r.name = ?`, named.Reel)
		}
		if err != nil {
			return nil, nil, err
		}
		if len(offer.Reels) > 0 {
			left, limited := offer.Reels[0].LifeLeft(bench.Now)
			if lives[i] = &left; !limited {
				left = plant.Unlimited
			}
		}
		v := bench.Judge(plant.AtReelChange, offer)
		v.Reel = named.Reel
		judged.Verdicts = append(judged.Verdicts, v)
	}
	if ask.Started && policy.Judges() && len(bench.Job) > 0 {
		facts = append(facts, judged)
	}
	return lives, facts, nil
}

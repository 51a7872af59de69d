package plant

import "time"

// Usage is what a module's reports of used parts add up to.
type Usage struct {
	Reports int64       // ever
	Times   []time.Time // of the latest ones of this job
	Slots   []SlotUsage
}

// SlotUsage is what has been taken from a slot since its feeder was set.
type SlotUsage struct {
	Position
	Picks, Misses int
	Parts, Over   float64 // fading sums of the parts used, and of the reports that they were used over
	Last          int64   // the number of the latest report that named it; 0 for none in this job
}

// Add counts a slot's part in the latest report.
func (s *SlotUsage) Add(use SlotUse, report int64) {
	const fade, longestPause = 0.9, 8
	over := int64(1)
	if s.Last != 0 {
		over = min(report-s.Last, longestPause)
	}
	s.Picks, s.Misses = s.Picks+use.Picks, s.Misses+use.Misses
	s.Parts, s.Over, s.Last = s.Parts*fade+float64(use.Used), s.Over*fade+float64(over), report
}

// Rate is the parts that a slot has given for each report lately, or 0 if it is not in production.
func (u Usage) Rate(s SlotUsage) float64 {
	const lately = 4 // reports
	if s.Over <= 0 || u.Reports-s.Last > lately {
		return 0
	}
	return s.Parts / s.Over
}

// NewJob forgets the pace and the rates: the last job's say nothing of this one's.
func (u *Usage) NewJob() {
	u.Times = nil
	for i, s := range u.Slots {
		u.Slots[i] = SlotUsage{Position: s.Position, Picks: s.Picks, Misses: s.Misses}
	}
}

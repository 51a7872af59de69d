package nexim

// Reel is a tape reel or a stack of trays, as its label describes it.
type Reel struct {
	ID, Part, Vendor, Lot, DateCode string

	Moisture string // sensitivity level, or "" for a part that has none
	Quantity int
	Feeder   string // the ID of the feeder that it is on, or ""
}

func (f *feeder) describe(r reel, feederID string) Reel {
	label := Reel{
		ID: r.id, Part: r.part, Vendor: r.vendor, Lot: r.lot, DateCode: r.dateCode,
		Quantity: r.quantity, Feeder: feederID,
	}
	if r.part == f.part { // a host can put any part on a feeder
		label.Moisture = f.kind.moisture
	}
	return label
}

func (m *model) reelsOnFeeders() []Reel {
	var reels []Reel
	for _, j := range m.jobs {
		for _, s := range j.setups {
			for _, f := range s.feeders {
				reels = append(reels, f.describe(f.reel, f.id))
			}
		}
	}
	return reels
}

// tellStores must be called without mu: the clerk may wait for a host that is
// itself waiting for the answer to a command.
func (l *Line) tellStores(reels []Reel) {
	if l.options.Stores != nil && len(reels) > 0 {
		l.options.Stores(reels)
	}
}

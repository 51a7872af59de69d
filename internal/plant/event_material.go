package plant

// FeederSet is a feeder put into a slot. Its reel is not known yet.
type FeederSet struct {
	Origin
	Position
	Feeder string
}

// FeederRemoved is a feeder taken out of a slot.
type FeederRemoved struct {
	Origin
	Position
}

// ReelEnded is a spliced reel going out of use.
type ReelEnded struct {
	Origin
	Position
	Reel     string
	Quantity *int // left on it; nil if not reported
}

// ReelStarted is a reel or tray coming into use.
type ReelStarted struct {
	Origin
	Position
	Part, Feeder, Reel, Lot string
	Quantity                *int
	Tray                    bool
}

// ReelSpliced is a reel joined behind the one in use.
type ReelSpliced struct {
	Origin
	Position
	Reel   string
	Untold bool // the machine does not know yet, so the slot keeps its status
}

// SlotMarked gives a slot a status.
type SlotMarked struct {
	Origin
	Position
	Status   SlotStatus
	Note     string
	Seconds  int  // until parts out, with SlotWarning
	Quantity *int // nil: not reported
}

// PartsUsed is what one panel took from a module's slots.
type PartsUsed struct {
	Origin
	Slots []SlotUse
}

// SlotUse is what one panel took from one slot.
type SlotUse struct {
	Position
	Part   string
	Feeder string // "": not reported
	Used   int
	Counts
}

// PicksCounted adds to the counts of a module's heads, nozzles or feeders.
type PicksCounted struct {
	Origin
	Kind    PickerKind
	Pickers []Picker
}

// PicksFailed lists the placements that failed on one panel.
type PicksFailed struct {
	Origin
	Faults []PickFault
}

// FeedersListed is a machine's answer to FetchFeederList.
type FeedersListed struct {
	Origin
	Program string
	Feeders []ListedFeeder
}

package plant

// FeederSet is a feeder put into a slot. Its reel is not known yet.
type FeederSet struct {
	Origin `json:"-"`
	Position
	Feeder string `json:"feeder"`
}

// FeederRemoved is a feeder taken out of a slot.
type FeederRemoved struct {
	Origin `json:"-"`
	Position
}

// ReelEnded is a spliced reel going out of use.
type ReelEnded struct {
	Origin `json:"-"`
	Position
	Reel     string `json:"reel"`
	Quantity *int   `json:"quantity"` // left on it; nil if not reported
}

// ReelStarted is a reel or tray coming into use.
type ReelStarted struct {
	Origin `json:"-"`
	Position
	Part     string `json:"part"`
	Feeder   string `json:"feeder"`
	Reel     string `json:"reel"`
	Lot      string `json:"lot"`
	Quantity *int   `json:"quantity"`
	Tray     bool   `json:"tray"`
}

// ReelSpliced is a reel joined behind the one in use.
type ReelSpliced struct {
	Origin `json:"-"`
	Position
	Reel   string `json:"reel"`
	Untold bool   `json:"untold"` // the machine does not know yet, so the slot keeps its status
}

// SlotMarked gives a slot a status.
type SlotMarked struct {
	Origin `json:"-"`
	Position
	Status   SlotStatus `json:"status"`
	Note     string     `json:"note"`
	Seconds  int        `json:"seconds"`  // until parts out, with SlotWarning
	Quantity *int       `json:"quantity"` // nil: not reported
}

// PartsUsed is what one panel took from a module's slots.
type PartsUsed struct {
	Origin `json:"-"`
	Slots  []SlotUse `json:"slots"`
}

// SlotUse is what one panel took from one slot.
type SlotUse struct {
	Position
	Part   string `json:"part"`
	Feeder string `json:"feeder"` // "": not reported
	Used   int    `json:"used"`
	Counts
}

// PicksCounted adds to the counts of a module's heads, nozzles or feeders.
type PicksCounted struct {
	Origin  `json:"-"`
	Kind    PickerKind `json:"kind"`
	Pickers []Picker   `json:"pickers"`
}

// PicksFailed lists the placements that failed on one panel.
type PicksFailed struct {
	Origin `json:"-"`
	Faults []PickFault `json:"faults"`
}

// FeedersListed is a machine's answer to FetchFeederList.
type FeedersListed struct {
	Origin  `json:"-"`
	Program string         `json:"program"`
	Feeders []ListedFeeder `json:"feeders"`
}

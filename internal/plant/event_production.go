package plant

// ProgramChanged loads a program on a lane, with the parts that it takes from each slot.
type ProgramChanged struct {
	Origin
	Lane
	Slots []JobSlot
}

// ProgramNamed is a program that a module mentions without its lane.
type ProgramNamed struct {
	Origin
	Program string
}

// JobSlot is a position that a program uses, with the parts allowed there.
type JobSlot struct {
	Position
	Parts []string
}

// BOMListed gives a program's bill of materials.
type BOMListed struct {
	Origin
	Program string
	Items   []BOMItem
}

// BOMItem is one reference on one board of a panel.
type BOMItem struct {
	Board     int    `json:"board"`
	Part      string `json:"part"`
	Reference string `json:"reference"`
}

// Panel names a panel by the running number that all modules of a machine give it.
type Panel struct {
	Lane
	Serial string
	Pass   bool // carried through without work
}

// PanelStarted is a module beginning work on a panel.
type PanelStarted struct {
	Origin
	Panel Panel
}

// PanelCompleted is a module finishing work on a panel.
type PanelCompleted struct {
	Origin
	Panel         Panel
	Boards        int
	Skipped       int
	ReportedCycle string // as sent: its unit is the vendor's
}

// BoardsCounted gives a completed panel its boards.
type BoardsCounted struct {
	Origin
	Panel           Panel
	Boards, Skipped int
}

// PanelEntered is a panel with a barcode going into a machine.
type PanelEntered struct {
	Origin
	Lane
	Barcode string
	Reading Reading
}

// PanelLeft is a panel with a barcode coming out of a machine.
type PanelLeft struct {
	Origin
	Lane
	Barcode    string
	Reading    Reading
	Side       Side
	Complete   bool
	Sources    []Source
	Placements []Placement
}

package plant

// ProgramChanged loads a program on a lane, with the parts that it takes from each slot.
type ProgramChanged struct {
	Origin `json:"-"`
	Lane
	Slots []JobSlot `json:"slots"`
}

// ProgramNamed is a program that a module mentions without its lane.
type ProgramNamed struct {
	Origin  `json:"-"`
	Program string `json:"program"`
}

// JobSlot is a position that a program uses, with the parts allowed there.
type JobSlot struct {
	Position
	Parts []string `json:"parts"`
}

// BOMListed gives a program's bill of materials.
type BOMListed struct {
	Origin  `json:"-"`
	Program string    `json:"program"`
	Items   []BOMItem `json:"items"`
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
	Serial string `json:"serial"`
	Pass   bool   `json:"pass"` // carried through without work
}

// PanelStarted is a module beginning work on a panel.
type PanelStarted struct {
	Origin `json:"-"`
	Panel  Panel `json:"panel"`
}

// PanelCompleted is a module finishing work on a panel.
type PanelCompleted struct {
	Origin        `json:"-"`
	Panel         Panel  `json:"panel"`
	Boards        int    `json:"boards"`
	Skipped       int    `json:"skipped"`
	ReportedCycle string `json:"reported_cycle"` // as sent: its unit is the vendor's
}

// BoardsCounted gives a completed panel its boards.
type BoardsCounted struct {
	Origin  `json:"-"`
	Panel   Panel `json:"panel"`
	Boards  int   `json:"boards"`
	Skipped int   `json:"skipped"`
}

// PanelEntered is a panel with a barcode going into a machine.
type PanelEntered struct {
	Origin `json:"-"`
	Lane
	Barcode string  `json:"barcode"`
	Reading Reading `json:"reading"`
}

// PanelLeft is a panel with a barcode coming out of a machine.
type PanelLeft struct {
	Origin `json:"-"`
	Lane
	Barcode    string      `json:"barcode"`
	Reading    Reading     `json:"reading"`
	Side       Side        `json:"side"`
	Complete   bool        `json:"complete"`
	Sources    []Source    `json:"sources"`
	Placements []Placement `json:"placements"`
}

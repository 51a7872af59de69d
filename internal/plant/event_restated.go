package plant

import "time"

// These events only restate the present, for one who has missed how it came about.

// AlarmsRestated names a machine's active alarms. Any other is over, and so is any shelf that is not told next.
type AlarmsRestated struct {
	Origin `json:"-"`
	Active []ActiveAlarm `json:"active"`
}

// ActiveAlarm is one of them.
type ActiveAlarm struct {
	Module string `json:"module"`
	Occurrence
}

// SlotsRestated is all of a module's slots.
type SlotsRestated struct {
	Origin `json:"-"`
	Slots  []RestatedSlot `json:"slots"`
}

// RestatedSlot has the fields of a Slot.
type RestatedSlot struct {
	Position
	Part        string     `json:"part"`
	Feeder      string     `json:"feeder"`
	Reel        string     `json:"reel"`
	Lot         string     `json:"lot"`
	NextReel    string     `json:"next_reel"`
	Quantity    *int       `json:"quantity"`
	Unconfirmed bool       `json:"unconfirmed"`
	Status      SlotStatus `json:"status"`
	Note        string     `json:"note"`
	Since       time.Time  `json:"since"`
	Due         time.Time  `json:"due,omitzero"`
	Picked      bool       `json:"picked"`
	Shortage    *string    `json:"shortage"` // the sub-code of the alarm that marks it
	Fault       *Verdict   `json:"fault"`    // its latest verdict, if that needs a person
}

// LotsRestated is a machine's open lots. Any other has ended.
type LotsRestated struct {
	Origin `json:"-"`
	Lots   []RestatedLot `json:"lots"`
}

// RestatedLot has the fields of a Lot.
type RestatedLot struct {
	Name        string         `json:"name"`
	Product     string         `json:"product"`
	Version     *int           `json:"version"`
	Quantity    *int           `json:"quantity"`
	Status      LotStatus      `json:"status"`
	Unconfirmed bool           `json:"unconfirmed"`
	CreatedAt   time.Time      `json:"created_at"`
	StartedAt   time.Time      `json:"started_at,omitzero"`
	Custom      []Setting      `json:"custom"`
	Items       int            `json:"items"`
	Finished    int            `json:"finished"`
	Good        int            `json:"good"`
	Bad         int            `json:"bad"`
	Modules     []ModuleCount  `json:"modules"`
	Underway    []ItemUnderway `json:"underway"` // the steps of its latest main items that are not finished
}

// ModuleCount is one module's results in a lot.
type ModuleCount struct {
	Module string `json:"module"`
	Good   int    `json:"good"`
	Bad    int    `json:"bad"`
}

// ItemUnderway is how far an item has got in one module.
type ItemUnderway struct {
	Name     string    `json:"name"`
	Tracking string    `json:"tracking"`
	Module   string    `json:"module"`
	Phase    Phase     `json:"phase"`
	At       time.Time `json:"at"`
	Good     *bool     `json:"good"`
}

// PacesRestated is the best paces that a machine has ever kept up, which stand in for ideal cycles that nobody has set.
type PacesRestated struct {
	Origin `json:"-"`
	Paces  []Pace `json:"paces"`
}

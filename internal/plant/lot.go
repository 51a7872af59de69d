package plant

import "time"

// LotStatus is where a lot stands.
type LotStatus string

// The statuses. LotEnded is a lot that is over without our having seen how.
const (
	LotCreated   LotStatus = "created"
	LotRunning   LotStatus = "running"
	LotPaused    LotStatus = "paused"
	LotCompleted LotStatus = "completed"
	LotAborted   LotStatus = "aborted"
	LotEnded     LotStatus = "ended"
	LotDeleted   LotStatus = "deleted"
)

// Open reports whether a lot may still run.
func (s LotStatus) Open() bool { return s == LotCreated || s == LotRunning || s == LotPaused }

// Lot is one run of a product on a machine.
type Lot struct {
	ID          int64
	Machine     MachineID
	MachineName string
	Name        string // "" for items whose lot was not seen to start
	Product     string // its recipe's name
	Version     int    // of the recipe in the library; 0 if what ran was none of them, or is not known
	Quantity    *int
	Status      LotStatus
	Unconfirmed bool // it was open when the link dropped
	CreatedAt   time.Time
	StartedAt   time.Time
	EndedAt     time.Time
	Custom      []Setting
	Result      string // in the machine's words
	Items       int    // main items that were seen
	Finished    int    // those of them that are through
	Yield              // of the finished ones
}

// LotFilter selects lots, newest first.
type LotFilter struct {
	Machines []MachineID // nil: all
	Site     string      // on a hub; "": all
	Status   LotStatus
	Open     bool      // only those that may still run
	Search   string    // in name and product
	From, To time.Time // if set, only those that ran in between
	Page
}

// Extremes are the lowest and highest readings of a value while a lot ran.
type Extremes struct {
	Name                    string
	Low, High               float64
	HoldingLow, HoldingHigh *float64 // while it was meant to be at its set point
}

// LotObserved is the one lot that a machine has loaded, and what the machine
// is doing. It is for machines that report no start or end of a lot. An empty
// Name means that none is loaded.
type LotObserved struct {
	Origin   `json:"-"`
	Name     string `json:"name"`
	Product  string `json:"product"`
	Quantity *int   `json:"quantity"`
	State    State  `json:"state"`
}

// LotReported is a turn in a lot's life or, without a Status, only its description.
type LotReported struct {
	Origin   `json:"-"`
	Name     string    `json:"name"`
	Product  string    `json:"product"`
	Quantity *int      `json:"quantity"`
	Status   LotStatus `json:"status"`
	Resumed  bool      `json:"resumed"`
	Custom   []Setting `json:"custom"`
	Result   string    `json:"result"`
}

// LotsListed is every lot that a machine has.
type LotsListed struct {
	Origin `json:"-"`
	Lots   []LotReported `json:"lots"`
}

// LotRenamed gives an open lot another name.
type LotRenamed struct {
	Origin `json:"-"`
	From   string `json:"from"`
	To     string `json:"to"`
}

package plant

import "time"

// ConsumableKind tells what runs out from what wears out.
type ConsumableKind string

// The kinds.
const (
	Material ConsumableKind = "material"
	Tool     ConsumableKind = "tool"
)

// Condition is the machine's verdict on a consumable. "" is none yet.
type Condition string

// The conditions. Spent is an empty material or an expired tool.
const (
	Sound   Condition = "ok"
	Warning Condition = "warning"
	Spent   Condition = "spent"
)

// Gauge is a material or tool as a machine describes it.
type Gauge struct {
	Kind      ConsumableKind `json:"kind"`
	Code      string         `json:"code"`
	Name      string         `json:"name"`
	Condition Condition      `json:"condition"`
	Level     string         `json:"level"`  // a counter that may run up or down; "" if not reported
	Number    *float64       `json:"number"` // Level, if it is one
}

// Consumable is one stay of a material or tool in a module.
type Consumable struct {
	ID                  int64
	Machine             MachineID
	Module, ModuleTitle string
	Gauge
	Full        float64   // the highest level seen of its like in the machine, if that can serve as a scale; else 0
	Unconfirmed bool      // there has been a gap since it was last reported
	DoubtedAt   time.Time // when that began
	UsedAt      time.Time
	RemovedAt   time.Time
}

// UsedIn reports whether it was in use during a step.
func (c Consumable) UsedIn(s Step) bool {
	return c.Module == s.Module && !c.UsedAt.IsZero() && !c.UsedAt.After(s.LastAt()) && (c.RemovedAt.IsZero() || !c.RemovedAt.Before(s.FirstAt))
}

// ConsumableSeen puts a material or tool into its module, updates it or takes it out.
type ConsumableSeen struct {
	Origin `json:"-"`
	Gauge
	InUse   bool `json:"in_use"`
	Removed bool `json:"removed"`
}

package nexim

// SlotState is what really is in a slot, to hold a host's belief against.
type SlotState struct {
	Machine             string
	Module, Stage, Slot int
	Reel                Reel   // its Quantity falls when the module completes a panel
	Waiting             []Reel // spliced behind Reel, next first
	Refused             bool
}

// Slots returns the slots of the mounted job, by module in the direction of flow
// and then by number. It may be called during Run.
func (l *Line) Slots() []SlotState {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.model.slots()
}

func (m *model) slots() []SlotState {
	var slots []SlotState
	for _, mod := range m.modules {
		for _, f := range mod.feeders {
			s := SlotState{
				Machine: mod.machine.Name, Module: mod.number, Stage: f.stage, Slot: f.slot,
				Reel: f.describe(f.reel, f.id), Refused: f.refused,
			}
			for _, r := range f.spliced {
				s.Waiting = append(s.Waiting, f.describe(r, f.id))
			}
			slots = append(slots, s)
		}
	}
	return slots
}

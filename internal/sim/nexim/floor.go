package nexim

import "slices"

const (
	// unknownJob stands for Flexa's hexadecimal error code, whose values are not published.
	unknownJob = "E001"

	maxSpliced = 16 // reels queued behind one feeder
)

func (m *model) machineNamed(name string) *machine {
	for _, mc := range m.machines {
		if mc.Name == name {
			return mc
		}
	}
	return nil
}

// feederAt returns a nil feeder if the machine, the module or the slot is unknown.
func (m *model) feederAt(name string, number int, at position) (*module, *feeder) {
	mc := m.machineNamed(name)
	if mc == nil || number < 1 || number > mc.Modules {
		return nil, nil
	}
	mod := mc.modules[number-1]
	for _, f := range mod.feeders {
		if f.position == at {
			return mod, f
		}
	}
	return nil, nil
}

// changeSlots has one Result for all its rows, so it applies all of them or none.
func (m *model) changeSlots(cmd slotStatus) bool {
	for _, change := range cmd.changes {
		if _, f := m.feederAt(cmd.machine, cmd.module, change.position); f == nil {
			return false
		}
	}
	for _, change := range cmd.changes {
		mod, f := m.feederAt(cmd.machine, cmd.module, change.position)
		if change.status == partsOutWarning {
			m.spliceEarly(mod, f, change.left)
		} else {
			m.forbid(mod, f)
		}
	}
	m.lookAgain(0)
	return true
}

func (m *model) refill(cmd partsRefill) bool {
	mod, f := m.feederAt(cmd.machine, cmd.module, cmd.position)
	if f == nil {
		return false
	}
	waiting := f.spliced
	if f.refused {
		waiting = nil // the operator has cut the wrong reel off
	}
	if len(waiting)+len(cmd.reels) > maxSpliced {
		return false
	}
	f.spliced = slices.Concat(waiting, cmd.reels)
	f.refused, f.empty = false, false
	if !mod.lacksParts() {
		mod.reseatAt = 0
	}
	m.lookAgain(0)
	return true
}

func (m *model) feederList(q feederQuery) (result string, rows []string) {
	mc := m.machineNamed(q.machine)
	i := slices.IndexFunc(m.jobs, func(j *job) bool { return j.name == q.program })
	if mc == nil || i < 0 {
		return unknownJob, nil
	}
	j := m.jobs[i]
	for _, mod := range mc.modules {
		for _, f := range j.setups[mod.index].feeders {
			rows = append(rows, tabs(itoa(mod.number), f.fields(), f.kind.feederName, itoa(f.perPanel(j)),
				list([]string{f.part}), list(f.references)))
		}
	}
	return "0", rows
}

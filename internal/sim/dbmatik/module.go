package dbmatik

import (
	"fmt"
	"slices"
)

type moduleState int

const (
	ready       moduleState = 2
	standby     moduleState = 3
	noOperation moduleState = 4
	down        moduleState = 6
	running     moduleState = 7
)

type module struct {
	id, name string
	check    *check // nil unless it inspects or tests

	material, tool *supply
	item           *item
	hold           hold
	reported       moduleState
}

// newModules has reject rates that come to a yield of 93 %.
func newModules() []*module {
	return []*module{
		{id: "10101", name: "Unwinder"},
		{id: "10102", name: "BadHoleInspection1", check: &check{0.010, "hole=%.3f mm", 0.02, 0.02}},
		{id: "10103", name: "Downset"},
		{id: "10201", name: "Jetter1"},
		{id: "10202", name: "Jetter2"},
		{id: "10203", name: "AOI1", check: &check{0.012, "glue=%.2f mm²", 12, 0.8}},
		{id: "10301", name: "SiPlace"},
		{id: "10401", name: "Curing"},
		{id: "10402", name: "Tester", check: &check{0.020, "current=%.2f mA", 4.5, 0.5}},
		{id: "10403", name: "Plasma"},
		{id: "10501", name: "Jetter3"},
		{id: "10502", name: "Jetter4"},
		{id: "10503", name: "AOI2", check: &check{0.010, "fillet=%.3f mm", 0.3, 0.05}},
		{id: "10601", name: "Oven"},
		{id: "10701", name: "AOI3", check: &check{0.005, "offset=%.3f mm", 0.03, 0.03}},
		{id: "10702", name: "AOI4", check: &check{0.005, "tilt=%.2f deg", 0.25, 0.25}},
		{id: "10801", name: "HeightMeasurement", check: &check{0.010, "height=%.3f mm", 0.41, 0.02}},
		{id: "10802", name: "BadHolePunch"},
		{id: "10803", name: "BadHoleInspection2", check: &check{0, "contrast=%.2f", 0.9, 0.05}},
		{id: "10804", name: "Rewinder"},
	}
}

func (m *module) fields() markup { return field("ModuleID", m.id) + field("ModuleName", m.name) }

// frame is the cabinet that a module stands in, the third digit of its ID.
func (m *module) frame() byte { return m.id[2] }

func (m *module) stateTag() markup {
	return tag("Module", m.fields()+number("ModuleState", int(m.reported)))
}

func (l *Line) allModules() []*module { return append([]*module{l.whole}, l.modules...) }

func (l *Line) moduleByID(id string) *module {
	for _, m := range l.allModules() {
		if m.id == id {
			return m
		}
	}
	return nil
}

// panelModule also takes a name, which the host may not use in place of an ID.
func (l *Line) panelModule(idOrName string) (*module, error) {
	for _, m := range l.allModules() {
		if m.id == idOrName || m.name == idOrName {
			return m, nil
		}
	}
	return nil, fmt.Errorf("no module %q", idOrName)
}

func (l *Line) listedModules(cmd *node) (listed []*module, known bool) {
	for _, n := range cmd.find("Modules").all("Module") {
		listed = append(listed, l.moduleByID(n.text("ModuleID")))
	}
	return listed, !slices.Contains(listed, nil)
}

func (l *Line) broken(m *module) bool {
	return l.link.halted || m.material.spent() || m.tool.spent() ||
		slices.ContainsFunc(l.alarms, func(a alarm) bool { return a.module == m })
}

func (l *Line) lineState() moduleState {
	all := l.allModules()
	switch {
	case slices.ContainsFunc(all, l.broken):
		return down
	case l.stoppedByMessage(), slices.ContainsFunc(all, func(m *module) bool { return m.hold != free }):
		return noOperation
	case l.tape.lot == nil:
		return ready
	}
	return running
}

// stateOf puts a module on standby while another one holds the tape.
func (l *Line) stateOf(m *module, line moduleState) moduleState {
	switch {
	case m == l.whole:
		return line
	case l.broken(m):
		return down
	case m.hold != free, l.whole.hold != free, l.stoppedByMessage():
		return noOperation
	case l.tape.lot == nil:
		return ready
	case m.item != nil && line == running:
		return running
	}
	return standby
}

// reportStates follows every change. States are derived, so causes that
// overlap may end in any order.
func (l *Line) reportStates() {
	var changed []*module
	line := l.lineState()
	for _, m := range l.allModules() {
		if state := l.stateOf(m, line); state != m.reported {
			m.reported = state
			changed = append(changed, m)
		}
	}
	if len(changed) > 0 {
		l.raise("ModuleProcessStatesChanged", tag("Modules", each(changed, (*module).stateTag)))
	}
}

func (l *Line) getModuleStates(cmd *node) (markup, code) {
	listed, known := l.listedModules(cmd)
	if !known {
		return "", unknownParameter
	}
	if len(listed) == 0 {
		listed = l.allModules()
	}
	return tag("Modules", each(listed, (*module).stateTag)), success
}

package dbmatik

import (
	"fmt"
	"time"
)

// Each item takes one unit of a material and adds one to a tool's wear.
const (
	MaterialFull    = 2000 // a new material's level
	MaterialWarning = 200  // it warns at this level and below, and is empty at 0
	ToolWarning     = 4500 // a tool warns at this wear and above
	ToolExpired     = 5000
)

const (
	changeTime  = time.Minute // simulated
	reportEvery = 50          // units
)

// The values of MaterialState and of WearingState.
const (
	supplyOK = iota
	supplyLow
	supplySpent
)

// supplyKind holds all that differs between a material and a tool.
type supplyKind struct {
	noun, gauge, levelEvent string
	fresh, warning, limit   int
	step                    int
}

var (
	material = &supplyKind{"Material", "Material", "MaterialLevel", MaterialFull, MaterialWarning, 0, -1}
	tool     = &supplyKind{"Tool", "Wearing", "ToolWearingLevel", 0, ToolWarning, ToolExpired, 1}
)

// supply is the material or the tool that is mounted on a module.
type supply struct {
	kind             *supplyKind
	module           *module
	id, prefix, name string
	level            int
	changeAt         time.Duration // once it is spent
}

func (l *Line) mountSupplies() {
	mount := func(kind *supplyKind, moduleID, prefix, name string, level int) {
		s := &supply{kind: kind, module: l.moduleByID(moduleID), prefix: prefix, name: name, level: level}
		if l.label(s); kind == material {
			s.module.material = s
		} else {
			s.module.tool = s
		}
	}
	mount(material, "10101", "TAPE", "Carrier tape", 1700)
	mount(material, "10201", "GLUE", "Die attach glue", MaterialWarning+40) // warns after two minutes
	mount(material, "10202", "GLUE", "Die attach glue", 1250)
	mount(material, "10301", "CHIP", "Sensor chips", 620)
	mount(material, "10501", "FILL", "Edge filler", 940)
	mount(material, "10502", "FILL", "Edge filler", MaterialFull)
	mount(tool, "10103", "DIE", "Punch die", 1800)
	mount(tool, "10301", "NOZ", "Nozzle", ToolWarning-120)
	mount(tool, "10802", "DIE", "Punch die", 600)
}

func (l *Line) label(s *supply) {
	l.serial++
	s.id = fmt.Sprintf("%s-%05d", s.prefix, l.serial)
}

func (l *Line) supplies() []*supply {
	var all []*supply
	for _, m := range l.modules {
		for _, s := range []*supply{m.material, m.tool} {
			if s != nil {
				all = append(all, s)
			}
		}
	}
	return all
}

func (s *supply) spent() bool { return s != nil && s.level == s.kind.limit }

func (s *supply) state() int {
	switch {
	case s.spent():
		return supplySpent
	case (s.level-s.kind.warning)*s.kind.step >= 0:
		return supplyLow
	}
	return supplyOK
}

func (s *supply) fields() markup {
	return field(s.kind.noun+"ID", s.id) + field(s.kind.noun+"Name", s.name) + s.module.fields()
}

func (s *supply) levelTag() markup {
	return tag(s.kind.noun, s.fields()+number(s.kind.gauge+"State", s.state())+number(s.kind.gauge+"Level", s.level))
}

func (l *Line) announceSupply(s *supply) {
	l.raise(s.kind.noun+"Received", tag(s.kind.noun, s.fields()))
	if s.kind == material {
		l.raise("MaterialProcessed", tag(s.kind.noun, s.fields()))
	}
	l.reportLevel(s)
}

func (l *Line) reportLevel(s *supply) {
	if s.spent() {
		s.changeAt = l.now + changeTime
	}
	l.raise(s.kind.levelEvent, s.levelTag())
}

func (l *Line) useSupply(s *supply) {
	before := s.state()
	s.level += s.kind.step
	if s.state() != before || s.level%reportEvery == 0 {
		l.reportLevel(s)
	}
}

func (l *Line) replaceSupplies() {
	for _, s := range l.supplies() {
		if s.spent() && l.now >= s.changeAt {
			l.raise(s.kind.noun+"Removed", s.levelTag())
			s.level = s.kind.fresh
			l.label(s)
			l.announceSupply(s)
		}
	}
}

// SetMaterialLevel sets what is left on a module, from 0 to MaterialFull.
func (l *Line) SetMaterialLevel(module string, level int) error {
	return l.setLevel(material, module, level)
}

// SetToolWear sets the wear of a module's tool, from 0 to ToolExpired.
func (l *Line) SetToolWear(module string, level int) error {
	return l.setLevel(tool, module, level)
}

func (l *Line) setLevel(kind *supplyKind, module string, level int) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	m, err := l.panelModule(module)
	if err != nil {
		return err
	}
	if top := max(kind.fresh, kind.limit); level < 0 || level > top {
		return fmt.Errorf("level is %d, want 0 to %d", level, top)
	}
	for _, s := range l.supplies() {
		if s.module == m && s.kind == kind {
			s.level = level
			l.reportLevel(s)
			l.reportStates()
			return nil
		}
	}
	return fmt.Errorf("module %s reports no %s", m.name, kind.levelEvent)
}

// SubstrateMap returns the map that the host sent for a material, or "".
func (l *Line) SubstrateMap(materialID string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.maps[materialID]
}

// setSubstrateMap takes any material ID: a map may come before its material.
func (l *Line) setSubstrateMap(cmd *node) (markup, code) {
	id, content := cmd.text("Material", "MaterialID"), cmd.find("Content")
	if id == "" || content == nil || l.moduleByID(cmd.text("Material", "ModuleID")) == nil {
		return "", unknownParameter
	}
	l.maps[id] = content.Text
	return "", success
}

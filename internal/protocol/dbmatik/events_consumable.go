package dbmatik

import (
	"cmp"
	"fmt"

	"linewatch/internal/plant"
)

// consumables is what differs between materials and tools.
type consumables struct {
	kind                             plant.ConsumableKind
	wrapper, id, label, state, level name
	warning, spent                   ownAlarm
}

// ownAlarm is an alarm of Linewatch's, raised from the state that the machine gives.
type ownAlarm struct {
	when        plant.Condition
	code, words string
	severity    plant.Severity
}

var (
	materials = consumables{plant.Material, material, materialID, materialName, materialState, materialLevel,
		ownAlarm{plant.Warning, "MATERIAL_LOW", "is running low", plant.SeverityWarning},
		ownAlarm{plant.Spent, "MATERIAL_EMPTY", "is empty", plant.SeverityError}}
	tools = consumables{plant.Tool, tool, toolID, toolName, wearState, wearLevel,
		ownAlarm{plant.Warning, "TOOL_WORN", "expires soon", plant.SeverityWarning},
		ownAlarm{plant.Spent, "TOOL_EXPIRED", "has expired", plant.SeverityError}}
)

var conditions = map[string]plant.Condition{"0": plant.Sound, "1": plant.Warning, "2": plant.Spent}

type turn int

const (
	received turn = iota
	used
	removed
)

// event has a tool in use from its arrival: only materials report their first use.
func (c consumables) event(t turn) meaning {
	return func(s *session, event *node) ([]plant.Event, error) {
		n := event.within(c.wrapper)
		at, events := s.locatePart(n, event)
		g := plant.Gauge{Kind: c.kind, Code: cmp.Or(n.get(c.id), n.get(c.label)), Name: n.get(c.label), Condition: conditions[n.get(c.state)], Level: n.get(c.level)}
		if g.Code == "" {
			return nil, lacks(c.id)
		}
		g.Number = n.number(c.level)
		events = append(events, plant.ConsumableSeen{Origin: at, Gauge: g, InUse: t == used || c.kind == plant.Tool, Removed: t == removed})
		if g.Condition == "" && t != removed {
			return events, nil
		}
		for _, a := range []ownAlarm{c.warning, c.spent} {
			if t != removed && g.Condition == a.when {
				text := fmt.Sprintf("%s %s %s", cmp.Or(g.Name, string(c.kind)), g.Code, a.words)
				events = append(events, plant.AlarmRaised{Origin: at, Code: a.code, SubCode: g.Code, Text: text, Severity: a.severity})
			} else {
				events = append(events, plant.AlarmCleared{Origin: at, Code: a.code, SubCode: g.Code})
			}
		}
		return events, nil
	}
}

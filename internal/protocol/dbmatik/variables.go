package dbmatik

import (
	"cmp"
	"strconv"
	"strings"
	"sync"

	"linewatch/internal/plant"
)

// maxVariables is as many as the store keeps of one machine.
const maxVariables = 5000

// described is what the machine has told of a variable.
type described struct {
	id, native, kind string
	unitID, unit     string
	datatypeID       string
	datatype         string
	name             string // ours, which is unique
}

func (v described) takes() plant.ParameterType {
	number, _ := strconv.Atoi(v.datatypeID)
	return typeOf(number)
}

// knownVariables fills in what a shorter message leaves out. The manual has no way to list them.
type knownVariables struct {
	mu   sync.Mutex
	byID map[string]described
	ids  map[string]string // by our name
}

func (k *knownVariables) learn(n *node) described {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.byID == nil { // the manual gives two variables this name; the measured one keeps it
		k.byID, k.ids = map[string]described{}, map[string]string{"OvenTemperature": "0002"}
	}
	key := n.get(variableID)
	if len(key) < 4 {
		key = strings.Repeat("0", 4-len(key)) + key
	}
	v := k.byID[key]
	v.id = key
	for field, known := range map[name]*string{
		variableName: &v.native, variableType: &v.kind, unitID: &v.unitID, unit: &v.unit, datatypeID: &v.datatypeID, datatype: &v.datatype,
	} {
		*known = cmp.Or(n.get(field), *known)
	}
	if v.name == "" {
		if v.name = cmp.Or(v.native, key); cmp.Or(k.ids[v.name], key) != key {
			v.name += " " + key
		}
	}
	if len(k.byID) < maxVariables {
		k.byID[key], k.ids[v.name] = v, key
	}
	return v
}

// find takes our name or an ID.
func (k *knownVariables) find(text string) (described, bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	v, ok := k.byID[cmp.Or(k.ids[text], text)]
	return v, ok
}

func (s *session) variables(event *node) ([]plant.Event, error) {
	read := plant.ValuesRead{Origin: s.whole()}
	for _, n := range event.having(variableID) {
		text, ok := n.find(value)
		if !ok {
			continue
		}
		v := s.known.learn(n)
		found := plant.Value{Name: v.name, Label: v.name, Unit: cmp.Or(units[v.unitID], v.unit), Text: text, Constant: strings.EqualFold(v.kind, "EC")}
		if number := n.number(value); number != nil && (v.datatypeID == "" || v.takes() != plant.TextType) {
			found.Number, found.Text, found.Trend = number, plant.FormatNumber(*number), !found.Constant
		}
		read.Values = append(read.Values, found)
	}
	return []plant.Event{read}, nil
}

func (d *driver) variableList(ids ...string) markup {
	var list []markup
	for _, id := range ids {
		v, _ := d.known.find(id)
		list = append(list, group(variable, field(variableID, id), field(variableName, v.native)))
	}
	return group(variables, list...)
}

package dbmatik

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// meaning turns an event into facts. Every fact can be told twice and count
// once, so a repeated event needs no sequence number to be known by.
type meaning func(*session, *node) ([]plant.Event, error)

var meanings = map[name]meaning{
	"VariableChanged": (*session).variables,
	"AlarmSet":        alarmEvent(true),
	"AlarmCleared":    alarmEvent(false),

	"UserLoggedIn":           userEvent(new(true), false),
	"UserLoggedOut":          userEvent(new(false), false),
	"UserCreated|UserEdited": userEvent(nil, false),
	"UserDeleted":            userEvent(nil, true),

	"ModuleProcessStatesChanged|ModuleProcessStateChanged": (*session).moduleStates,
	"ControlStateChanged":                             (*session).control,
	"OperatorCommandExecuted|OperatorCommandExectued": (*session).operatorCommand,

	"ItemMoved":                                  itemEvent(plant.Arrived),
	"ItemProcessStarted|ItemsProcessStarted":     itemEvent(plant.Started),
	"ItemProcessCompleted|ItemsProcessCompleted": itemEvent(plant.Completed),

	"MaterialReceived":          materials.event(received),
	"MaterialProcessed":         materials.event(used),
	"MaterialLevel":             materials.event(used),
	"MaterialRemoved":           materials.event(removed),
	"ToolReceived|ToolReceiced": tools.event(received),
	"ToolWearingLevel":          tools.event(used),
	"ToolRemoved":               tools.event(removed),

	"ProductCreated|ProductUpdated|ProductStored": productEvent(false),
	"ProductDeleted":    productEvent(true),
	"ProductSelected":   (*session).productSelected,
	"ProductDownloaded": nothing,

	"LotCreated":   lotEvent(plant.LotReported{Status: plant.LotCreated}),
	"LotUpdated":   (*session).lotUpdated,
	"LotDeleted":   lotEvent(plant.LotReported{Status: plant.LotDeleted}),
	"LotStarted":   lotEvent(plant.LotReported{Status: plant.LotRunning}),
	"LotResumed":   lotEvent(plant.LotReported{Status: plant.LotRunning, Resumed: true}),
	"LotPaused":    lotEvent(plant.LotReported{Status: plant.LotPaused}),
	"LotCompleted": lotEvent(plant.LotReported{Status: plant.LotCompleted}),
	"LotAborted":   lotEvent(plant.LotReported{Status: plant.LotAborted}),
}

// responses are by their command. They mean this when they report success, whoever asked.
var responses = map[name]meaning{
	getVariables: (*session).variables, setVariables: (*session).variables,
	getControlState: (*session).control, setControlState: (*session).control,
	getModuleStates: (*session).moduleStates, executeRemote: nothing,
	getProducts: (*session).productList, selectProduct: (*session).productSelected,
	downloadProduct: (*session).productRead, uploadProduct: nothing, renameProduct: nothing,
	setMessage: (*session).messageAnswered, getUsers: userList(false), getPresentUsers: userList(true),
	createLot: lotEvent(plant.LotReported{Status: plant.LotCreated}), deleteLot: lotEvent(plant.LotReported{Status: plant.LotDeleted}),
	updateLot: (*session).lotUpdated, getLot: lotEvent(plant.LotReported{}), getLots: (*session).lotList,
	setSubstrateMap: nothing,
}

// lookUp returns an event's meaning, or nil, and for a response its command.
func lookUp(event string) (mean meaning, command name) {
	event = strings.ReplaceAll(event, " ", "")
	for n, mean := range meanings {
		if n.is(event) {
			return mean, ""
		}
	}
	for n, mean := range responses {
		if n.response().is(event) {
			return mean, n
		}
	}
	return nil, ""
}

func nothing(*session, *node) ([]plant.Event, error) { return nil, nil }

func lacks(field name) error { return fmt.Errorf("it has no %s", field) }

// locate returns the module that an element names, and its label.
func (d *driver) locate(n *node) (plant.Origin, []plant.Event) {
	n = n.within(module)
	at := plant.Origin{Machine: d.machine, Module: n.get(moduleID)}
	if at.Module == "" {
		return at, nil
	}
	return at, []plant.Event{plant.ModuleNamed{Origin: at, Label: cmp.Or(moduleNames[at.Module], n.get(moduleName)), Frame: frameOf(at.Module)}}
}

// locatePart is locate for alarms and the like, whose module may stand beside them. The whole line is the machine itself.
func (d *driver) locatePart(n, event *node) (plant.Origin, []plant.Event) {
	at, named := d.locate(n)
	if at.Module == "" {
		at, named = d.locate(event)
	}
	if at.Module == wholeLine {
		return d.whole(), nil
	}
	return at, named
}

func (s *session) moduleStates(event *node) (events []plant.Event, err error) {
	for _, n := range event.having(moduleID) {
		at, named := s.locate(n)
		code, ok := n.find(moduleState)
		if at.Module == "" || !ok {
			continue
		}
		state, native := stateOf(code)
		events = append(append(events, named...), plant.StateChanged{Origin: at, State: state, Native: native})
	}
	if events == nil {
		return nil, lacks(moduleState)
	}
	return events, nil
}

func alarmEvent(set bool) meaning {
	return func(s *session, event *node) ([]plant.Event, error) {
		n := event.within(alarm)
		at, events := s.locatePart(n, event)
		switch code := n.get(alarmID); {
		case code == "":
			return nil, lacks(alarmID)
		case set:
			return append(events, plant.AlarmRaised{Origin: at, Code: code, Text: n.get(alarmText), Severity: plant.SeverityError}), nil
		default:
			return append(events, plant.AlarmCleared{Origin: at, Code: code}), nil
		}
	}
}

// control reads the last state in an event that is not marked as the previous one.
// An off-line machine may report nothing, so that is a gap.
func (s *session) control(event *node) (events []plant.Event, err error) {
	now := *event
	now.children = slices.DeleteFunc(slices.Clone(event.children), func(n *node) bool { return previous.MatchString(n.name) })
	all := now.having(state)
	if len(all) == 0 {
		return nil, lacks(state)
	}
	n := all[len(all)-1]
	e := plant.ControlChanged{Origin: s.whole(), Native: strings.TrimSpace(fmt.Sprintf("%.20s %.20s", n.get(state), n.get(subState)))}
	for _, c := range s.abilities.Controls {
		if strings.EqualFold(e.Native, c.Value) || strings.EqualFold(e.Native, "online "+c.Value) || c.Value == "offline" && strings.EqualFold(n.get(state), c.Value) {
			e.Control, e.Native = plant.Control(c.Value), c.Label
		}
	}
	offline := e.Control == plant.Offline
	if was := s.offline.Swap(offline); offline && !was {
		events = append(events, plant.LinkLost{Since: time.Now()})
	} else if was && !offline {
		s.later(everything)
	}
	return append(events, e), nil
}

func (s *session) operatorCommand(event *node) ([]plant.Event, error) {
	text := event.get(operatorCommand)
	if text == "" {
		return nil, lacks(operatorCommand)
	}
	return []plant.Event{plant.ValuesRead{Origin: s.whole(), Values: []plant.Value{{Name: operatorCommand.String(), Label: "Operator's last command", Text: text}}}}, nil
}

func readUser(n *node) plant.Operator {
	level := n.get(accessLevel)
	return plant.Operator{Name: n.get(userName), Level: cmp.Or(accessLevels[level], level), LoggedIn: n.flag(loggedIn)}
}

func userEvent(present *bool, gone bool) meaning {
	return func(s *session, event *node) ([]plant.Event, error) {
		o := readUser(event.within(user))
		if o.LoggedIn = cmp.Or(present, o.LoggedIn); o.Name == "" {
			return nil, lacks(userName)
		}
		return []plant.Event{plant.OperatorChanged{Origin: s.whole(), Operator: o, Gone: gone}}, nil
	}
}

func userList(onlyPresent bool) meaning {
	return func(s *session, event *node) ([]plant.Event, error) {
		listed := plant.OperatorsListed{Origin: s.whole(), OnlyPresent: onlyPresent}
		for _, n := range event.having(userName) {
			o := readUser(n)
			if onlyPresent && o.LoggedIn == nil {
				o.LoggedIn = new(true)
			}
			listed.Operators = append(listed.Operators, o)
		}
		return []plant.Event{listed}, nil
	}
}

func (s *session) messageAnswered(event *node) ([]plant.Event, error) {
	found := event.having(messageResponse)
	if len(found) == 0 || event.get(seqID) == "" {
		return nil, errors.New("it needs a SeqID and the operator's answer")
	}
	return []plant.Event{plant.MessageAnswered{Origin: s.whole(), Ticket: event.get(seqID), Answer: found[0].get(messageResponse)}}, nil
}

package flexa

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// memory is what one event leaves for the next to be understood by.
type memory struct {
	whole map[string]bool // by machine: the form that the store was last told counts
	lanes map[laneKey]*lane
	out   map[slotKey]bool // slots that are out of parts
}

type laneKey struct {
	plant.Origin
	number int
}

type slotKey struct {
	plant.Origin
	plant.Position
}

type lane struct {
	program         string
	started, passed string // the panel in work, and the last one in pass mode
	counted         plant.BoardsCounted
}

// maxRemembered bounds each of the memory's tables.
const maxRemembered = 10_000

func newMemory() memory {
	return memory{map[string]bool{}, map[laneKey]*lane{}, map[slotKey]bool{}}
}

// fact is an event with where it happened.
type fact struct {
	*event
	*session
	at     plant.Origin
	family family
}

var meanings = map[string]func(fact) []plant.Event{
	"PRODSTART": fact.start, "PASSMODE": fact.start, "PRODEND": fact.end, "BOARDCOUNT": fact.boards,
	"PRODPAUSE": fact.progress, "PRODSTOP": fact.progress, "PRODRESTART": fact.progress,
	"RECIPECHG": fact.recipeChanged, "RECIPEDEL": fact.recipeDeleted,
	"PDCOUNT2": fact.partsUsed, "PDERROR": fact.placementError, "NOZZLECOUNT": fact.nozzleUsed,
	"MCSTATUS": fact.status, "ALARMSET": fact.alarmSet, "ALARMCLEAR": fact.alarmCleared,
	"MCON": fact.power, "MCOFF": fact.power, "CONNECTOFF": fact.power, "FEEDERSTATUS": fact.feeder,
	"PARTSOUTERROR": fact.partsOut, "PARTSOUTERROR2": fact.partsOut, "PARTSOUTWARNING": fact.partsLow,
}

// mean counts a modular machine by its modules and any other as a whole, so that a fact told in both forms counts once.
func (s *session) mean(e *event) (events []plant.Event) {
	meaning := meanings[e.name]
	if meaning == nil || !s.wants(e.machine) {
		return nil
	}
	if len(s.memory.whole)+len(s.memory.lanes)+len(s.memory.out) > maxRemembered {
		s.memory = newMemory()
	}
	f := fact{e, s, plant.Origin{Machine: e.machine, Module: cmp.Or(e.module, plant.WholeMachine)}, s.familyOf(e)}
	s.learn(e.machine, f.family)
	whole := f.family != modular || !slices.Contains(s.streams, byModule)
	switch {
	case whole == (e.module == ""):
	case !whole && (e.name == "MCOFF" || e.name == "CONNECTOFF"): // true of every module, and the modules may no longer say so
		f.at.Module = ""
	default:
		return nil
	}
	clock, _ := time.ParseInLocation("20060102150405", e.stamp[:min(len(e.stamp), 14)], s.Zone) // zero stands for none
	events = append([]plant.Event{plant.MachineSeen{Origin: f.at, Clock: clock}}, meaning(f)...)
	if told, ok := s.memory.whole[e.machine]; e.problem == nil && (!ok || told != whole) {
		s.memory.whole[e.machine] = whole
		events = slices.Insert(events, 0, plant.Event(plant.FormChosen{Origin: plant.Origin{Machine: e.machine}, Whole: whole}))
	}
	return events
}

func (f fact) panel() (plant.Panel, *lane) {
	p := plant.Panel{Lane: f.conveyor(), Serial: f.text("ProductID")}
	key := laneKey{f.at, p.Number}
	if f.memory.lanes[key] == nil {
		f.memory.lanes[key] = new(lane)
	}
	mode := strings.ToUpper(f.text("ProductionMode"))
	p.Pass = mode == "1" || strings.HasPrefix(mode, "PASS") || f.name == "PASSMODE" || p.Serial != "" && f.memory.lanes[key].passed == p.Serial
	return p, f.memory.lanes[key]
}

func (f fact) start() []plant.Event {
	f.needed("ProductID")
	p, l := f.panel()
	if l.program, l.started = p.Program, p.Serial; p.Pass {
		l.passed = p.Serial
	}
	return append(f.progress(), plant.PanelStarted{Origin: f.at, Panel: p})
}

func (f fact) end() []plant.Event {
	f.needed("ProductID")
	p, l := f.panel()
	e := plant.PanelCompleted{Origin: f.at, Panel: p, ReportedCycle: f.text("CycleTime")}
	if l.counted.Panel.Serial == p.Serial {
		e.Boards, e.Skipped = l.counted.Boards, l.counted.Skipped
	}
	if l.program = p.Program; l.started == p.Serial || l.passed == p.Serial {
		l.started, l.passed, l.counted = "", "", plant.BoardsCounted{}
	}
	return append(f.progress(), e)
}

// boards may come before its panel's end, and then waits for it.
func (f fact) boards() []plant.Event {
	f.needed("BoardCount")
	p, l := f.panel()
	e := plant.BoardsCounted{Origin: f.at, Panel: p, Boards: f.number("BoardCount"), Skipped: f.number("BoardsSkipped")}
	if l.counted = e; l.started == p.Serial {
		return nil
	}
	return []plant.Event{e}
}

// progressStates stand in for the status of a machine that sends none.
var progressStates = map[string]status{
	"PRODSTART": {plant.Running, "Panel started"}, "PASSMODE": {plant.Running, "Pass mode"}, "PRODRESTART": {plant.Running, "Restarted"},
	"PRODPAUSE": {plant.Stopped, "Paused"}, "PRODSTOP": {plant.Stopped, "Production stopped"}, "PRODEND": {plant.Idle, "Panel ended"},
}

func (f fact) progress() []plant.Event {
	if s := progressStates[f.name]; f.family == statusless {
		return []plant.Event{plant.StateChanged{Origin: f.at, State: s.state, Native: s.native}}
	}
	return nil
}

func (f fact) recipeChanged() []plant.Event {
	p, l := f.panel()
	l.program = f.needed("ProgramName")
	return []plant.Event{plant.ProgramChanged{Origin: f.at, Lane: p.Lane}}
}

// recipeDeleted matters only for the recipe that the lane is known to run.
func (f fact) recipeDeleted() []plant.Event {
	p, l := f.panel()
	if l.program != f.needed("ProgramName") {
		return nil
	}
	l.program = ""
	return []plant.Event{plant.ProgramChanged{Origin: f.at, Lane: plant.Lane{Number: p.Number}}}
}

func (f fact) status() []plant.Event {
	state, native := f.family.state(f.needed("Status"))
	events := []plant.Event{plant.StateChanged{Origin: f.at, State: state, Native: native}}
	if program := f.text("ProgramName"); program != "" {
		events = append(events, plant.ProgramNamed{Origin: f.at, Program: program})
	}
	return events
}

func (f fact) alarmSet() []plant.Event {
	return append(f.status(), plant.AlarmRaised{Origin: f.at, Code: f.needed("ErrCode"), Severity: plant.SeverityError})
}

// alarmCleared takes a code of nought for all of the module's alarms.
func (f fact) alarmCleared() []plant.Event {
	code := f.text("ErrCode")
	return append(f.status(), plant.AlarmCleared{Origin: f.at, Code: code, All: strings.Trim(code, "0") == ""})
}

// power knows no state of a machine that was switched on, until it tells one.
func (f fact) power() []plant.Event {
	s := map[string]status{"MCON": {plant.Unknown, "MC On"}, "MCOFF": statuses["200"], "CONNECTOFF": statuses["201"]}[f.name]
	return []plant.Event{plant.ContactLost{Origin: f.at, State: s.state, Native: s.native}}
}

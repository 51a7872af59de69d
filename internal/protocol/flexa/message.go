package flexa

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"linewatch/internal/plant"
)

// The items of each event after its time, as the manual's tables have them.
// By module, ModuleNo comes last or in the place of the asterisk.
const (
	production = "ProductID ConveyorName ProductionMode ProgramName OperatorName"
	onPanel    = "ProductID ConveyorName ProgramName OperatorName"
	atSlot     = " StageNo GroupKey PosNo SubPosNo"
	statusOf   = "PreviousStatus Status ProgramName OperatorName ErrCode"
	partsOut   = "ProgramName OperatorName" + atSlot + " Class PartNo"
	recipe     = "ProgramName OperatorName ConveyorName"
)

var layouts = map[string]string{
	"PRODSTART": production, "PRODPAUSE": production, "PRODSTOP": production, "PRODRESTART": production,
	"PRODEND":   production + " CycleTime CycleTime2",
	"RECIPECHG": recipe + " CopyJob", "RECIPEDEL": recipe,
	"PDCOUNT2": onPanel + atSlot + " PickupCount ErrorParts ErrorReject Reject DislodgedParts NoPickup PartsUsage Rescancount" +
		" PartNo UnitPosID FIDL * LCRCheck",
	"PDERROR":     onPanel + " ErrorCode HeadNo HolderNo NozzleNo BoardNo Reference" + atSlot + " PartNo UnitPosID FIDL NozzleSerialID",
	"NOZZLECOUNT": onPanel + " HeadNo HolderNo NozzleNo Count Rescancount",
	"MCSTATUS":    statusOf + " * SideNo", "ALARMSET": statusOf, "ALARMCLEAR": statusOf,
	"MCON": "OperatorName", "MCOFF": "OperatorName", "CONNECTOFF": "",
	"FEEDERSTATUS": "OperatorName" + atSlot + " PartNo UnitPosID FIDL Status",
	"BOARDCOUNT":   onPanel + " BoardsSkipped BoardCount", "PASSMODE": onPanel,
	"PARTSOUTERROR": partsOut, "PARTSOUTWARNING": partsOut,
	"PARTSOUTERROR2": "ProductID ConveyorName OperatorName" + atSlot + " AVL PartNo BarcodeLabel UnitPosID FIDL BoardNo Reference",
}

// event is a real-time event, by machine or by module.
type event struct {
	name, machine string
	module        string // the logical number; "" by machine
	lane          int
	stamp         string
	names, values []string
	problem       error // the first item that could not be read
}

// ALARMCLEAR has no colon after its time of 16 digits.
var (
	eventPattern  = regexp.MustCompile(`(?s)^\[?(.+?)\]?<>\s*(\w+)(?::\s?(\d{0,16}):?(.*)|.*)$`)
	modulePattern = regexp.MustCompile(`(?s)^(.+)#(\d{1,4})#(\d{1,4})$`)
)

func parseEvent(text string) (*event, bool) {
	f := eventPattern.FindStringSubmatch(text)
	if f == nil {
		return nil, false
	}
	e := &event{machine: strings.TrimSpace(f[1]), name: strings.ToUpper(f[2]), stamp: f[3]}
	if e.name == "MCFF" { // as the manual prints it by module
		e.name = "MCOFF"
	}
	if by := modulePattern.FindStringSubmatch(e.machine); by != nil {
		number, _ := strconv.Atoi(by[2])
		e.machine, e.module = by[1], strconv.Itoa(number)
		e.lane, _ = strconv.Atoi(by[3])
	}
	if f[4] != "" {
		e.values = strings.Split(f[4], "\t")
	}
	e.names = strings.Fields(layouts[e.name])
	switch star := slices.Index(e.names, "*"); {
	case e.module == "":
		e.names = slices.DeleteFunc(e.names, func(name string) bool { return name == "*" })
	case star >= 0:
		e.names[star] = "ModuleNo"
	default:
		e.names = append(e.names, "ModuleNo")
	}
	return e, true
}

// text is "" for an item that an older version lacks.
func (e *event) text(item string) string {
	if i := slices.Index(e.names, item); i >= 0 && i < len(e.values) {
		return strings.TrimSpace(e.values[i])
	}
	return ""
}

func (e *event) needed(item string) string {
	if e.text(item) == "" && e.problem == nil {
		e.problem = fmt.Errorf("it has no %s", item)
	}
	return e.text(item)
}

// number is 0 for an item that is not there.
func (e *event) number(item string) int {
	n, err := strconv.ParseInt(e.text(item), 10, 32)
	if (err != nil || n < 0) && e.text(item) != "" && e.problem == nil {
		e.problem = fmt.Errorf("%s is %.20q, not a count", item, e.text(item))
	}
	return int(n)
}

// conveyor counts MAIN as lane 1.
func (e *event) conveyor() plant.Lane {
	number, err := strconv.Atoi(strings.TrimPrefix(strings.ToUpper(e.text("ConveyorName")), "LANE"))
	if err != nil {
		number = e.lane
	}
	return plant.Lane{Number: max(number, 1), Program: e.text("ProgramName")}
}

// A position has two numbers and the manual four, so each of ours holds two.
const (
	groupStep = 100
	subStep   = 10_000
)

func (e *event) position() plant.Position {
	e.needed("PosNo")
	return plant.Position{Stage: e.number("GroupKey")*groupStep + e.number("StageNo"), Slot: e.number("SubPosNo")*subStep + e.number("PosNo")}
}

func bankOf(p plant.Position) plant.Bank {
	bank := plant.Bank{Name: "Feeders", Place: p.Slot % subStep, Sub: p.Slot / subStep}
	if bank.First = max(bank.Place-1, 0)/100*100 + 1; bank.First > 1 { // tray units count from a hundred of their own
		bank.Name = fmt.Sprint("Positions from ", bank.First)
	}
	if stage := p.Stage % groupStep; stage != 1 {
		bank.Name += fmt.Sprint(", stage ", stage)
	}
	if group := p.Stage / groupStep; group != 0 {
		bank.Name += fmt.Sprint(", group ", group)
	}
	return bank
}

// rows reads the lines of a list up to its EOR, each as its quoted or bare words.
func rows(text string) (all [][]string) {
	_, body, _ := strings.Cut(text, "\n")
	for line := range strings.Lines(body) {
		var row []string
		for _, f := range word.FindAllStringSubmatch(line, -1) {
			row = append(row, strings.TrimSpace(f[1]+f[2]))
		}
		if len(row) > 1 {
			all = append(all, row)
		}
	}
	return all
}

var word = regexp.MustCompile(`"([^"]*)"|([^",\s][^,\r\n]*)`)

func (d *driver) Explain(m plant.Message) []plant.Field {
	e, ok := parseEvent(m.Text)
	if !ok {
		return nil
	}
	fields := []plant.Field{{Name: "Machine", Value: e.machine}}
	if e.module != "" {
		fields = append(fields, plant.Field{Name: "Module", Value: e.module}, plant.Field{Name: "Lane", Value: strconv.Itoa(e.lane)})
	}
	fields = append(fields, plant.Field{Name: "Time", Value: e.stamp})
	for i, value := range e.values[:min(len(e.values), 100)] {
		f := plant.Field{Name: fmt.Sprint("Item ", i+2), Value: value}
		if i < len(e.names) && (layouts[e.name] != "" || e.name == "CONNECTOFF") {
			f.Name = e.names[i]
		}
		if strings.HasSuffix(f.Name, "Status") && e.name != "FEEDERSTATUS" {
			_, f.Meaning = d.familyOf(e).state(strings.TrimSpace(value))
		}
		fields = append(fields, f)
	}
	return fields
}

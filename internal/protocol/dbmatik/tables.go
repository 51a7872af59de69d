package dbmatik

import (
	"cmp"
	"fmt"
	"strings"

	"linewatch/internal/plant"
)

// wholeLine is the module that stands for the line. In the others' IDs the third digit is the frame.
const wholeLine = "10000"

var moduleNames = map[string]string{
	wholeLine: "MachineLine",
	"10101":   "Unwinder", "10102": "BadHoleInspection1", "10103": "Downset",
	"10201": "Jetter1", "10202": "Jetter2", "10203": "AOI1",
	"10301": "SiPlace",
	"10401": "Curing", "10402": "Tester", "10403": "Plasma",
	"10501": "Jetter3", "10502": "Jetter4", "10503": "AOI2",
	"10601": "Oven",
	"10701": "AOI3", "10702": "AOI4",
	"10801": "HeightMeasurement", "10802": "BadHolePunch", "10803": "BadHoleInspection2", "10804": "Rewinder",
}

func frameOf(module string) string {
	if len(module) != len(wholeLine) {
		return ""
	}
	return strings.TrimLeft(module[1:3], "0")
}

// states are by their code, which is their place; 99 is "Unknown".
var states = []struct {
	native string
	state  plant.State
}{
	{"Init", plant.Setup}, {"Loaded", plant.Idle}, {"Ready", plant.Idle}, {"Standby", plant.Starved},
	{"NoOperation", plant.Idle}, {"Setup", plant.Setup}, {"Down", plant.Stopped}, {"Running", plant.Running},
}

func stateOf(code string) (plant.State, string) {
	for i, s := range states {
		if code == fmt.Sprint(i) || strings.EqualFold(code, s.native) {
			return s.state, s.native
		}
	}
	if code == "99" || strings.EqualFold(code, "Unknown") {
		return plant.Unknown, "Unknown"
	}
	return plant.Unknown, fmt.Sprintf("Code %.20s", code)
}

// actions are in the order of their IDs, from 01.
var actions = []plant.Action{
	{Name: "Start", Label: "Start", Effect: "It will start to move."},
	{Name: "Stop", Label: "Stop", Effect: "Production stops."},
	{Name: "Pause", Label: "Pause", Effect: "Production waits until it is resumed."},
	{Name: "Resume", Label: "Resume", Effect: "It will move again."},
	{Name: "Abort", Label: "Abort", Effect: "The running processes are abandoned, and cannot be resumed."},
}

var dialogs = plant.Dialogs{
	Types: []plant.Choice{{Value: "Information", Label: "Information"}, {Value: "Warning", Label: "Warning"}, {Value: "Error", Label: "Error (the machine may stop for it)"}},
	Buttons: []plant.Choice{
		{Value: "OK", Label: "OK"}, {Value: "OKCancel", Label: "OK, Cancel"}, {Value: "YesNo", Label: "Yes, No"},
		{Value: "YesNoCancel", Label: "Yes, No, Cancel"}, {Value: "RetryCancel", Label: "Retry, Cancel"},
		{Value: "AbortRetryIgnore", Label: "Abort, Retry, Ignore"},
	},
}

var accessLevels = map[string]string{
	"0": "Guest", "1": "Operator", "2": "Process engineer", "3": "Maintenance engineer", "4": "Service engineer", "5": "Developer",
}

var units = map[string]string{
	"1001": "nm", "1002": "µm", "1003": "mm", "1004": "cm", "1005": "dm", "1006": "m", "1007": "km",
	"2001": "ns", "2002": "µs", "2003": "ms", "2004": "s", "2005": "min", "2006": "h",
	"3001": "µg", "3002": "mg", "3003": "g", "3004": "kg", "4001": "µm/s", "4002": "m/s",
	"5001": "mm²", "5002": "cm²", "5003": "dm²",
	"6001": "mm³", "6002": "cm³", "6003": "dm³", "6004": "m³", "6005": "ml", "6006": "l",
	"7001": "Pa", "7002": "kPa", "7003": "MPa", "7004": "bar", "8001": "W", "8002": "kW", "8003": "MW",
	"9001": "°C", "9002": "°F", "9003": "K",
}

// typeOf returns what a datatype's ID takes.
func typeOf(datatype int) plant.ParameterType {
	switch {
	case 1 <= datatype && datatype <= 10:
		return plant.IntegerType
	case 11 <= datatype && datatype <= 13, datatype == 17:
		return plant.NumberType
	default:
		return plant.TextType
	}
}

// The errors that any message can get.
const (
	unknownMessage   = -1
	unknownParameter = -2
)

var errorWords = map[name]map[string]string{
	"":              {"-1": "it does not know the message", "-2": "it does not know a parameter"},
	setControlState: {"1": "it cannot change to that control state", "2": "it is in that control state already"},
	selectProduct:   {"1": "the product is not available"},
	renameProduct:   {"1": "the product is in use"},
}

func spellError(command name, code string) string {
	if words := cmp.Or(errorWords[command][code], errorWords[""][code]); words != "" {
		return fmt.Sprintf("%s (error %s)", words, code)
	} else if code == "" || code == "0" {
		return "it gives no error code"
	}
	return fmt.Sprintf("error %.20s, which the manual does not explain", code)
}

package dbmatik

import (
	"math"
	"strconv"
)

type unit struct{ id, symbol string }

var (
	celsius    = unit{"9001", "°C"}
	bar        = unit{"7004", "bar"}
	watt       = unit{"8001", "W"}
	millimetre = unit{"1003", "mm"}
	second     = unit{"2004", "s"}
)

type variable struct {
	id, kind, name string
	unit           unit
	value          float64
	low, high      float64 // of an EC
	follows        string  // the ID of an SV's set point
}

const itemsFed = "0009"

func newVariables() []*variable {
	return []*variable{
		{id: "0001", kind: "EC", name: "OvenTemperatureZone1", unit: celsius, value: 150, low: 20, high: 200},
		{id: "0002", kind: "SV", name: "OvenTemperature", unit: celsius, value: 150, follows: "0001"},
		{id: "0003", kind: "DV", name: "CycleTime", unit: second, value: tick.Seconds()},
		{id: "0004", kind: "EC", name: "GluePressureSetpoint", unit: bar, value: 2.5, low: 0.5, high: 6},
		{id: "0005", kind: "SV", name: "GluePressure", unit: bar, value: 2.5, follows: "0004"},
		{id: "0006", kind: "EC", name: "PlasmaPowerSetpoint", unit: watt, value: 300, low: 50, high: 600},
		{id: "0007", kind: "SV", name: "PlasmaPower", unit: watt, value: 300, follows: "0006"},
		{id: "0008", kind: "EC", name: "DownsetDepth", unit: millimetre, value: 0.18, low: 0.05, high: 0.4},
		{id: itemsFed, kind: "DV", name: "ItemsFed"},
	}
}

func (v *variable) text() string { return strconv.FormatFloat(v.value, 'f', -1, 64) }

func (v *variable) identity() markup {
	return field("VariableID", v.id) + field("VariableName", v.name)
}

func (v *variable) tag() markup {
	return tag("Variable", v.identity()+field("VariableType", v.kind)+
		field("UnitID", v.unit.id)+field("Unit", v.unit.symbol)+
		field("DatatypeID", "11")+field("Datatype", "double")+field("Value", v.text()))
}

func (v *variable) shortTag() markup { return tag("Variable", v.identity()+field("Value", v.text())) }

// Variable returns a value as it is sent, or "" for an unknown ID.
func (l *Line) Variable(id string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if v := l.variable(id); v != nil {
		return v.text()
	}
	return ""
}

func (l *Line) variable(id string) *variable {
	for _, v := range l.variables {
		if v.id == id {
			return v
		}
	}
	return nil
}

// readSensors raises nothing: VariableChanged is for what somebody has set.
func (l *Line) readSensors() {
	for _, v := range l.variables {
		if v.follows != "" {
			target := l.variable(v.follows).value * (1 + 0.01*l.noise.NormFloat64())
			v.value = math.Round((v.value+(target-v.value)/5)*100) / 100
		}
	}
	l.variable(itemsFed).value = float64(l.tape.tracked)
}

func (l *Line) getVariables(cmd *node) (markup, code) {
	var listed []*variable
	for _, n := range cmd.find("Variables").all("Variable") {
		v := l.variable(n.text("VariableID"))
		if v == nil {
			return "", unknownParameter
		}
		listed = append(listed, v)
	}
	if len(listed) == 0 {
		listed = l.variables
	}
	return tag("Variables", each(listed, (*variable).tag)), success
}

// setVariables sets all or none, and answers with the values now in force.
func (l *Line) setVariables(cmd *node) (markup, code) {
	var listed []*variable
	var values []float64
	result := success
	for _, n := range cmd.find("Variables").all("Variable") {
		v := l.variable(n.text("VariableID"))
		if v == nil || n.find("Value") == nil {
			return "", unknownParameter
		}
		value, err := strconv.ParseFloat(n.text("Value"), 64)
		if err != nil || v.kind != "EC" || !within(value, v.low, v.high) {
			result = badValue
		}
		listed, values = append(listed, v), append(values, value)
	}
	if len(listed) == 0 {
		return "", unknownParameter
	}
	for i, v := range listed {
		if result == success && v.value != values[i] {
			v.value = values[i]
			l.raise("VariableChanged", v.tag()+field("UserName", "MES"))
		}
	}
	return tag("Variables", each(listed, (*variable).shortTag)), result
}

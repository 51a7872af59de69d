package flexa

import (
	"fmt"
	"regexp"
	"strings"

	"linewatch/internal/plant"
)

// family is a group of machine types that the manual treats alike.
type family string

const (
	pcc, vme, xp, xpf family = "pcc", "vme", "xp", "xpf"
	modular           family = "modular"    // NXT, AIM, AIMEX, NXT-H
	statusless        family = "statusless" // GPX and NXTP send no MCSTATUS
)

var (
	punctuation = regexp.MustCompile(`[^A-Z0-9]`)
	// The longer prefixes come first.
	prefixes = []struct {
		prefix string
		family family
	}{
		{"NXTP", statusless}, {"GPX", statusless}, {"NXT", modular}, {"AIM", modular}, {"XPF", xpf}, {"XP", xp},
		{"CP7", pcc}, {"CP8", pcc}, {"QP3", pcc}, {"NP", pcc}, {"CP4", vme}, {"CP6", vme}, {"IP", vme}, {"QP1", vme}, {"QP2", vme},
	}
)

// familyOfType is "" for a type that the manual does not list.
func familyOfType(machineType string) family {
	machineType = punctuation.ReplaceAllString(strings.ToUpper(machineType), "")
	for _, p := range prefixes {
		if strings.HasPrefix(machineType, p.prefix) {
			return p.family
		}
	}
	return ""
}

type status struct {
	state  plant.State
	native string
}

var statuses = map[string]status{
	"0": {plant.Idle, "Idle"}, "1": {plant.Idle, "Wait Switch"}, "3": {plant.Running, "Run"}, "5": {plant.Stopped, "Error Stop"},
	"7": {plant.Stopped, "Pair Module Stop"}, "8": {plant.Idle, "Wait Confirmation"}, "9": {plant.Idle, "Confirmation"},
	"11": {plant.Starved, "Wait Previous"}, "12": {plant.Blocked, "Wait Next"}, "13": {plant.Running, "Loading"},
	"14": {plant.Maintenance, "Maintenance"}, "16": {plant.Idle, "Complete"}, "100": {plant.Off, "200 off"},
	"101": {plant.Setup, "Change over"}, "102": {plant.Setup, "Teaching"}, "103": {plant.Setup, "Calibration"},
	"200": {plant.Off, "MC Off"}, "201": {plant.Unknown, "ConnectOff"},
}

func (f family) state(code string) (plant.State, string) {
	switch s, listed := statuses[code]; {
	case code == "5" && f == vme:
		return plant.Stopped, "Stop"
	case listed:
		return s.state, s.native
	case code != "15":
		return plant.Unknown, fmt.Sprintf("Code %.20s", code)
	case f == "":
		return plant.Unknown, "Code 15, and the type is not known"
	case f == pcc:
		return plant.Setup, "Change over"
	case f == vme, f == xp:
		return plant.WaitingParts, "Wait part"
	default:
		return plant.Setup, "Wait Setup"
	}
}

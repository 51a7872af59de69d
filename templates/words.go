package templates

import (
	"slices"
	"strings"

	"linewatch/internal/plant"
)

var stateWords = map[plant.State]string{
	plant.Running: "Running", plant.Starved: "Starved", plant.Blocked: "Blocked", plant.Idle: "Idle",
	plant.WaitingParts: "Out of parts", plant.Stopped: "Stopped", plant.Setup: "Set-up",
	plant.Maintenance: "Maintenance", plant.Off: "Off", plant.Unknown: "Unknown",
}

var slotWords = map[plant.SlotStatus]string{
	plant.SlotOK: "OK", plant.SlotUnreported: "In the job, no feeder reported", plant.SlotEmpty: "Feeder removed",
	plant.SlotBlocked: "Blocked by the host", plant.SlotNoData: "No data", plant.SlotWarning: "Parts-out warning",
	plant.SlotPartsOut: "Parts out", plant.SlotPickupError: "Pickup error", plant.SlotVisionError: "Vision error",
	plant.SlotFeederError: "Feeder error", plant.SlotError: "Error", plant.SlotLow: "Running low",
}

var commandWords = map[plant.CommandStatus]string{
	plant.Pending: "Pending", plant.Accepted: "Accepted", plant.Rejected: "Rejected",
	plant.NotSent: "Not sent", plant.Unanswered: "Unknown",
}

// tones are the colours with their shapes, the most pressing first: now is red, soon amber, doubt hatched.
var tones = []string{"now", "soon", "doubt", "calm", "good"}

func compareTones(a, b string) int { return slices.Index(tones, a) - slices.Index(tones, b) }

var commandTones = map[plant.CommandStatus]string{
	plant.Pending: "calm", plant.Accepted: "good", plant.Rejected: "now", plant.NotSent: "now", plant.Unanswered: "soon",
}

func slotTone(status plant.SlotStatus) string {
	switch {
	case status.Halts():
		return "now"
	case status == plant.SlotWarning, status == plant.SlotLow:
		return "soon"
	case status == plant.SlotOK:
		return "calm"
	default:
		return "doubt"
	}
}

func alarmTone(a plant.Alarm) string {
	switch {
	case !a.Active() || a.Severity == plant.SeverityInfo:
		return "calm"
	case a.Unconfirmed:
		return "doubt"
	case a.Severity == plant.SeverityWarning:
		return "soon"
	default:
		return "now"
	}
}

var moduleName, place = plant.ModuleName, plant.PlaceName

// native is the vendor's word for a state or, where there is none, why not.
func native(m plant.Machine, module plant.Module) string {
	switch site, _ := plant.SiteOf(m.ID); {
	case module.Native != "":
		return module.Native
	case m.Control == plant.Offline:
		return "Off-line"
	case m.Connected:
		return "No report yet"
	case site != "": // its link may be up, and its site silent
		return "No data"
	default:
		return "No link"
	}
}

func alarmTitle(a plant.Alarm) string {
	if a.Code == plant.VerifyCode {
		return a.Text
	}
	if a.Text != "" {
		return a.Code + " " + a.Text
	}
	return "Alarm " + a.Code
}

func title(word string) string { return strings.TrimSuffix(sentence(word), ".") }

func roleOptions() []Option {
	options := make([]Option, len(plant.Roles))
	for i, role := range plant.Roles {
		options[i] = Option{string(role), title(string(role))}
	}
	return options
}

func commandOptions() []Option {
	options := []Option{{"", "Any outcome"}}
	for _, status := range []plant.CommandStatus{plant.Pending, plant.Accepted, plant.Rejected, plant.NotSent, plant.Unanswered} {
		options = append(options, Option{string(status), commandWords[status]})
	}
	return options
}

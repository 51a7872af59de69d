package demo

import "linewatch/internal/plant"

// AlarmTexts are catalogues for the simulated machines that send only codes, by
// link. The words are made up: Fuji does not publish what these codes mean.
var AlarmTexts = map[string][]plant.AlarmText{"nxt": {
	{Code: "80008405", Text: "Pickup failed"},
	{Code: "8000193B", Text: "No part at the pickup position"},
	{Code: "80001903", Text: "Part not recognised by the camera"},
	{Code: "80006809", Text: "Fiducial mark not found"},
	{Code: "80009501", Text: "Safety door open"},
	{Code: "80003A3F", Text: "Panel did not reach the stopper"},
	{Code: "80000F02", Text: "Nozzle check failed"},
	{Code: "80003A19", Text: "Reject bin full", Severity: plant.SeverityWarning},
}, "monitor": {
	{Code: "80000D01", Text: "Pickup failed"},
	{Code: "8000A204", Text: "Fiducial mark not found"},
	{Code: "80001C3F", Text: "Panel jammed on the conveyor"},
	{Code: "8000710B", Text: "Air pressure too low"},
}}

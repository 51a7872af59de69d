package reellist

import (
	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

// Headings heads the cells that Cells returns.
var Headings = []string{
	"Reel ID", "Part", "Quantity", "Vendor", "Lot", "Date code", "Lighting class",
	"Moisture level", "Floor life hours", "Feeder ID", "Quarantined",
}

// Cells returns a reel's row in an export. A spliced reel goes without its
// feeder, which a list may name only once.
func Cells(r plant.Reel) []sheet.Cell {
	var life, feeder sheet.Cell
	if r.Moisture == plant.AsLabelled {
		life = sheet.Decimal(r.Life.Hours())
	}
	if !r.Spliced {
		feeder = sheet.Text(r.Feeder)
	}
	quarantined := "no"
	if r.Quarantine != "" {
		quarantined = "yes"
	}
	return []sheet.Cell{
		sheet.Text(r.ID), sheet.Text(r.Part), sheet.Int(r.Quantity), sheet.Text(r.Vendor), sheet.Text(r.Lot), sheet.Text(r.DateCode),
		sheet.Text(r.Lighting), sheet.Text(string(r.Moisture)), life, feeder, sheet.Text(quarantined),
	}
}

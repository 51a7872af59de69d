// Package reellist reads a list of reels from a CSV file or a workbook, and lays
// out the register so that it reads back. A list is taken whole or not at all.
package reellist

import (
	"fmt"

	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

// List is the reels in a file, in its order.
type List struct {
	Entries  []plant.ReelEntry
	Encoding string // as in sheet.Sheet
	Guessed  bool
}

// Read reads a list; the encoding is as for sheet.Read. Faults in the file come
// as a plant.Invalid for the field "file", at most sheet.MaxFaults of them.
func Read(data []byte, encoding string) (List, error) {
	table, err := sheet.Read(data, encoding)
	if err != nil {
		return List{}, err
	}
	records, err := table.Records(columns)
	if err != nil {
		return List{}, err
	}
	if len(records) == 0 {
		return List{}, plant.Refuse("file", "has no reels below its header")
	}
	table = table.WithCodes(records, keyID, keyPart, keyVendor, keyLot, keyDateCode, keyLighting, keyFeeder)
	list := List{Encoding: table.Encoding, Guessed: table.Guessed}
	reels, feeders := firstRows{}, firstRows{}
	var faults plant.Invalid
	for _, record := range records {
		entry, err := readEntry(table, record)
		reelRow, feederRow := reels.note(entry.ID, entry.Row), feeders.note(entry.Feeder, entry.Row)
		switch {
		case err != nil:
		case reelRow != entry.Row:
			err = fmt.Errorf("reel %q is also in row %d; keep one", entry.ID, reelRow)
		case feederRow != entry.Row:
			err = fmt.Errorf("feeder %q is also in row %d; a feeder takes one reel", entry.Feeder, feederRow)
		}
		if err == nil {
			list.Entries = append(list.Entries, entry)
		} else if faults.Add("file", "row %d: %v", entry.Row, err); len(faults) == sheet.MaxFaults {
			break
		}
	}
	if len(faults) > 0 {
		return List{}, faults
	}
	return list, nil
}

// firstRows holds the row in which each ID first stands.
type firstRows map[string]int

func (f firstRows) note(id string, row int) (first int) {
	if id == "" || f[id] == 0 {
		f[id] = row
	}
	return f[id]
}

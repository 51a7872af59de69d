package reellist

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

var (
	// A spreadsheet always writes a mark or a sign, which the good ID 100E3 does not have.
	scientific = regexp.MustCompile(`(?i)^(\d+([.,]\d*)?E\+\d+|\d[.,]\d+E-?\d+|\dE-\d\d)$`)
	// No barcode reads 4711.0 or 4,711, so the reel or feeder would never be found.
	formatted    = regexp.MustCompile(`^(\d+[.,]00?|[1-9]\d{0,2}(,\d{3})+)$`)
	zeroDecimals = regexp.MustCompile(`^(\d)[.,]0+$`)
	// What a spreadsheet shows in place of a value, in its usual languages.
	errorValue = regexp.MustCompile(`^(#{3,}|#(N/[AD]|NV|NB|[¡¿]?[\p{Lu}/0]{3,} ?[!?])|Err:\d{3})$`)
)

// readEntry returns the row, the ID and the feeder even with an error, so that their repeats are found.
func readEntry(table sheet.Sheet, record sheet.Record) (plant.ReelEntry, error) {
	get := func(key string) string { return strings.TrimSpace(sheet.Unguard(record.Get(key))) }
	entry := plant.ReelEntry{
		ReelLabel: plant.ReelLabel{
			ID: get(keyID), Part: get(keyPart), Vendor: get(keyVendor), Lot: get(keyLot), DateCode: get(keyDateCode),
			Lighting: get(keyLighting), Moisture: plant.ParseMoistureLevel(zeroDecimals.ReplaceAllString(orNone(get(keyMoisture)), "$1")),
		},
		Feeder: orNone(get(keyFeeder)),
		Row:    record.Number,
	}
	for _, column := range columns {
		if err := checkCell(column, get(column.Key)); err != nil {
			return entry, err
		}
	}
	var quantityErr, lifeErr, quarantineErr error
	entry.Quantity, quantityErr = table.Whole(get(keyQuantity))
	entry.Life, lifeErr = readLife(table, orNone(get(keyLife)))
	entry.Quarantined, quarantineErr = readYesNo(orNone(get(keyQuarantined)))
	// Lists often repeat the time that the level implies.
	if entry.Moisture != plant.AsLabelled && entry.Life == entry.FloorLife() {
		entry.Life = 0
	}
	return entry, cmp.Or(in(keyQuantity, quantityErr), in(keyLife, lifeErr), in(keyQuarantined, quarantineErr), check(entry))
}

func checkCell(column sheet.Column, cell string) error {
	switch {
	case cell == "" && column.Required:
		return fmt.Errorf("the %s is missing", column.Key)
	case errorValue.MatchString(cell):
		return fmt.Errorf("the %s is a spreadsheet's error, %.40q; mend the formula, or type the value", column.Key, cell)
	case scientific.MatchString(cell) && column.Key != keyQuantity && column.Key != keyLife:
		return fmt.Errorf("a spreadsheet has turned the %s into scientific notation, %.40q, and lost its digits; format the column as Text and enter it again from the original", column.Key, cell)
	case formatted.MatchString(cell) && (column.Key == keyID || column.Key == keyFeeder):
		return fmt.Errorf("the %s %.40q is formatted as a quantity; format the column as Text and enter it as on the label", column.Key, cell)
	}
	return nil
}

// orNone returns "" for the ways in which people write that there is nothing.
func orNone(cell string) string {
	if strings.Trim(cell, "-–—") == "" || slices.Contains([]string{"n/a", "n.a.", "none"}, strings.ToLower(cell)) {
		return ""
	}
	return cell
}

func readLife(table sheet.Sheet, cell string) (time.Duration, error) {
	if cell == "" {
		return 0, nil
	}
	hours, err := table.Number(cell)
	if err == nil && (hours < 0 || hours > plant.MaxFloorLife.Hours()) {
		return 0, fmt.Errorf("%.40q is not from 0 to %.0f hours", cell, plant.MaxFloorLife.Hours())
	}
	return time.Duration(hours * float64(time.Hour)).Round(time.Millisecond), err
}

func readYesNo(cell string) (bool, error) {
	if cell == "" {
		return false, nil
	}
	yes, known := yesNo[strings.ToLower(cell)]
	if !known {
		return false, fmt.Errorf("%.40q is not known; write yes or no, or leave it empty", cell)
	}
	return yes, nil
}

// check words the register's refusal with the file's names for the fields.
func check(entry plant.ReelEntry) error {
	var bad plant.Invalid
	if !errors.As(entry.Check(), &bad) {
		return nil
	}
	return in(cmp.Or(fieldKeys[bad[0].Field], bad[0].Field), errors.New(bad[0].Reason))
}

func in(key string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", key, err)
}

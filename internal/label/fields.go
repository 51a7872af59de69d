package label

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"linewatch/internal/plant"
)

// field is a value behind its data identifier of ANSI MH10.8.2.
type field struct{ identifier, value string }

var (
	identifier = regexp.MustCompile(`^([1-9]\d{0,2})?[A-Z]`)
	lowerCased = regexp.MustCompile(`^([1-9]\d{0,2})?[a-z]`)
	// NAR is "number of articles", and the three digits behind it are decimals.
	quantity = regexp.MustCompile(`^(\d+) ?(?:NAR(?:000)?|PCS|EA)?$`)

	wanted = strings.Fields("3S S P 1P Q 1V V 1T 9D 10D 13E")
	// Those of distributors' labels, which follow ECIA EIGP 114.
	skipped = strings.Fields("K 1K 4K 10K 11K 14K 4L 2P 30P 6D 16D 4S 5S 13Q 11Z 12Z 13Z 20Z")
)

func parseField(text string) (field, bool) {
	id := identifier.FindString(text)
	return field{id, trim(text[len(id):])}, id != ""
}

// usual reports whether f is more likely a field than the end of a value, such as the K of "100 K".
func (f field) usual() bool {
	return (f.value != "" || len(f.identifier) > 1) && (slices.Contains(wanted, f.identifier) || slices.Contains(skipped, f.identifier))
}

func readFields(fields []field) (Scan, error) {
	values := map[string]string{}
	for _, f := range fields {
		if f.value == "" || !slices.Contains(wanted, f.identifier) {
			continue
		}
		if first, again := values[f.identifier]; again && first != f.value {
			return Scan{}, refuse("has the field %s twice, as %.40q and %.40q; enter this reel by hand", f.identifier, first, f.value)
		}
		values[f.identifier] = f.value
	}
	reel := plant.ReelLabel{
		ID:       cmp.Or(values["3S"], values["S"]),
		Part:     cmp.Or(values["P"], values["1P"]),
		Vendor:   cmp.Or(values["1V"], values["V"]),
		Lot:      values["1T"],
		DateCode: cmp.Or(values["9D"], values["10D"]),
	}
	if level := plant.ParseMoistureLevel(values["13E"]); slices.Contains(plant.MoistureLevels, level) {
		reel.Moisture = level
	}
	for _, f := range [][2]string{{"reel ID", reel.ID}, {"part", reel.Part}, {"vendor", reel.Vendor}, {"lot", reel.Lot}, {"date code", reel.DateCode}} {
		var bad plant.Invalid
		if bad.Include(plant.CheckName(f[0], f[1])); len(bad) > 0 {
			return Scan{}, refuse("has a %s that %s", f[0], bad[0].Reason)
		}
	}
	text, counted := values["Q"]
	if !counted {
		if reel == (plant.ReelLabel{}) {
			return Scan{}, refuse("is a label without a reel ID, a part, a quantity or a lot; scan another code on the reel")
		}
		return Scan{Reel: reel, Labelled: true}, nil
	}
	var err error
	if reel.Quantity, err = readQuantity(text); err != nil {
		return Scan{}, err
	}
	return Scan{Reel: reel, Labelled: true, HasQuantity: true}, nil
}

func readQuantity(text string) (int, error) {
	if m := quantity.FindStringSubmatch(text); m != nil {
		if count, err := strconv.Atoi(m[1]); err == nil && count <= plant.MaxReelQuantity {
			return count, nil
		}
	}
	return 0, refuse("has the quantity %.40q, which is not a whole number from 0 to %d; enter this reel by hand", text, plant.MaxReelQuantity)
}

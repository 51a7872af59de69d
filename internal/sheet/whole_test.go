package sheet

import (
	"strings"
	"testing"
)

func TestWhole(t *testing.T) {
	for cell, want := range map[string]int{
		"0": 0, "0042": 42, "5000.0": 5000, "5000,00": 5000, "5 000": 5000, "5'000": 5000, "1.250.000": 1250000, "1,000.00": 1000, "５０": 50,
	} {
		if got, err := (Sheet{}).Whole(cell); err != nil || got != want {
			t.Errorf("%q: got %v, %v; want %v", cell, got, err, want)
		}
	}
	for cell, want := range map[string]string{
		"5.000": "as 5000", "1,000": "ambiguous", "2.5": "not a whole", "-1": "negative", "": "not a whole", "5k": "without a unit",
		"1.23E+05": "scientific", "99999999999999999999": "too large",
	} {
		if got, err := (Sheet{}).Whole(cell); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v; want %q", cell, got, err, want)
		}
	}
}

func TestOtherCellsSettleACount(t *testing.T) {
	for others, want := range map[string]int{"0,5": 5000, "1.250.000": 5000, "0.5": 0, "2.500": 0, "0,5;0.5": 0, "192.168.100.200": 0} {
		if got, err := mustRead(t, "a;b\n5.000;"+others).Whole("5.000"); got != want || (err != nil) != (want == 0) {
			t.Errorf("beside %s: got %v, %v; want %v", others, got, err, want)
		}
	}
}

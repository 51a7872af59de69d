package sheet

import (
	"strings"
	"testing"
)

func TestNumber(t *testing.T) {
	for cell, want := range map[string]float64{
		"12": 12, "1.5": 1.5, "1,5": 1.5, ",5": 0.5, "0,125": 0.125, "1234.567": 1234.567, "−２．５": -2.5, "+3": 3,
		"1\u00A0234,5": 1234.5, "1'234.5": 1234.5, "1,234.5": 1234.5, "1.234,5": 1234.5, "1.234.567": 1234567, "1,5E+03": 1500,
	} {
		if got, err := (Sheet{}).Number(cell); err != nil || got != want {
			t.Errorf("%q: got %v, %v; want %v", cell, got, err, want)
		}
	}
	for _, cell := range []string{"", "-", "NaN", "Inf", "0x10", "1_000", "1 5", "1,23,4", "10²", "5 mm", "1e999"} {
		if got, err := (Sheet{}).Number(cell); err == nil {
			t.Errorf("%q was read as %v", cell, got)
		}
	}
}

func TestOtherCellsSettleANumber(t *testing.T) {
	for others, want := range map[string]float64{"0,5": 1.234, "0.5": 1234, "7": 0, "0,5;0.5": 0, "192.168.100.200": 0, "1.": 0} {
		got, err := mustRead(t, "a;b\n1,234;"+others).Number("1,234")
		if got != want || (err != nil) != (want == 0) {
			t.Errorf("beside %s: got %v, %v; want %v", others, got, err, want)
		}
		if err != nil && !strings.Contains(err.Error(), `"1,234" is ambiguous; write 1234 if the mark groups thousands, or 1,2340`) {
			t.Errorf("beside %s: %v", others, err)
		}
	}
}

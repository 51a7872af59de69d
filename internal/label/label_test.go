package label

import (
	"errors"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestMain(m *testing.M) { linktest.Main(m) }

const start = "[)>\x1E06\x1D"

func TestPlainIDs(t *testing.T) {
	for text, want := range map[string]string{
		"000123": "000123", "\t R 1\r\n": "R 1", "]d2007": "007", "]C1P123": "P123", "]Q3R06\n": "R06", "\x02R1\x03": "R1", "料盤1": "料盤1",
	} {
		if got, err := Read(text); err != nil || got != (Scan{Reel: plant.ReelLabel{ID: want}}) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

var labels = map[string]plant.ReelLabel{
	start + "1PGRM155\x1DP0402-104\x1DQ010000\x1D1TL7\x1D10D2411\x1DSX\x1D3S007\x1D1VMurata\x1DV12\x1D13E2A\x1E\x04\r\n": {
		ID: "007", Part: "0402-104", Quantity: 10000, Lot: "L7", DateCode: "2411", Vendor: "Murata", Moisture: "2a",
	},
	"]d2" + start + "P\x1D1PLM358\x1D30P296-ND\x1DK\x1D1K55\x1D9D2401\x1D4LCN\x1D7Q9\x1D4S1\x1DQ25\x1D20Z0000": {Part: "LM358", DateCode: "2401", Quantity: 25},
	">[)>06\x1DK1\x1D14K002\x1D1PNE555\x1DQ3\x1D11K06\x1D1VTI\x1E\x04":                                         {Part: "NE555", Quantity: 3, Vendor: "TI"},

	start + "S1\x1DS1\x1D13E9\x1D\x1D?\x04":          {ID: "1"},
	start + "Q5000NAR000":                            {Quantity: 5000},
	start + "PA|B\x1E05\x1D0112\x1E06\x1DS1\x1E\x04": {ID: "1", Part: "A|B"},
	"[)>06<GS>S1<RS><EOT>":                           {ID: "1"},
	"[)>06|S1|":                                      {ID: "1"},
	"[)>0030060029PA00301B0029Q5000029S10004":        {ID: "10004", Part: "A00301B", Quantity: 500},
	"[)>060029S100300004":                            {ID: "1"},
	"[)> 06 PA 1T7":                                  {Part: "A", Lot: "7"},
}

func TestLabels(t *testing.T) {
	for text, want := range labels {
		if got, err := Read(text); err != nil || got != (Scan{Reel: want, Labelled: true, HasQuantity: want.Quantity > 0}) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
	if got, err := Read(start + "Q0"); err != nil || !got.HasQuantity {
		t.Errorf("an empty reel gave %+v, %v", got, err)
	}
}

var refusals = map[string]string{
	" \r\n":                               "is empty",
	strings.Repeat(" ", 4096) + "1":       "longer than 4096",
	strings.Repeat("1", 65):               "longer than 64",
	"R1\tR2":                              "control character",
	"]d20109501\x1D10AB":                  "several fields",
	"[)>06P12345Q100":                     "drops the separators",
	"[)>\x1E061P12345Q100\x1E\x04":        "drops the separators",
	"[)>\x1E06":                           "ends after",
	"[)>x":                                "header cannot be read",
	"[)>\x1E05\x1D0106":                   "format 05",
	"ü=:06P123":                           "keyboard layout",
	"+d2ü=:\x1E06\x1DP123":                "keyboard layout",
	"^0/à-P&é":                            "keyboard layout",
	"【）》06P1":                             "keyboard layout",
	start + "p1\x1Dq5":                    "Caps Lock",
	start + "K1\x1D30P2":                  "without a reel ID",
	start + "S1\x1DS2":                    "field S twice",
	start + "S1" + start + "P2":           "more than one label",
	start + "Q1.000":                      "not a whole number",
	start + "Q5NAR500":                    "not a whole number",
	start + "Q100000000":                  "not a whole number",
	start + "P" + strings.Repeat("1", 65): "has a part that is longer",
	"[)>~06|PA|12|Q5":                     "cannot be split safely",
	"[)>06-P1234-V2":                      "cannot be split safely",
	"[)>06 PRES 100K":                     "cannot be split safely",
	"[)>060029P10029A5":                   "cannot be split safely",
	"[)>0030060029Q50030":                 "cannot be split safely",
	"[)>~06|Q5|PA~B":                      "before its end",
	"[)>06|S1~^":                          "ends in signs",
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		got, err := Read(text)
		var invalid plant.Invalid
		if !errors.As(err, &invalid) || !strings.Contains(invalid.Reason("scan"), want) || got != (Scan{}) {
			t.Errorf("%.80q: got %+v, %v; want %q", text, got, err, want)
		}
	}
}

func TestAnyScannerGivesTheSameReel(t *testing.T) {
	scanners := [][3]string{
		{"\x1E", "\x1D", "\x04"}, {"", "|", ""}, {"|", "|", "|"}, {"~", "^", "]"}, {"^", "]", ""}, {"▲", "↔", "♦"}, {"␞", "␝", "␄"},
		{"<RS>", "<GS>", "<EOT>"}, {"{RS}", "{GS}", "{EOT}"}, {"[RS]", "[GS]", "[EOT]"}, {"^^", "^]", "^D"},
		{`\x1e`, `\x1d`, `\x04`}, {"~030", "~029", "~004"}, {"0030", "0029", "0004"},
	}
	value := rapid.StringMatching(`[0-8A-Z]([-./ 0-8A-Z]{0,12}[0-8A-Z])?`)
	rapid.Check(t, func(t *rapid.T) {
		want := plant.ReelLabel{
			ID: value.Draw(t, "ID"), Part: value.Draw(t, "part"), Lot: value.Draw(t, "lot"), Quantity: rapid.IntRange(0, 9999).Draw(t, "quantity"),
		}
		fields := rapid.Permutation([]string{
			"S" + want.ID, "P" + want.Part, "1T" + want.Lot, "Q" + strconv.Itoa(want.Quantity), "1PX", "30PY", "4S1", "13Q2",
		}).Draw(t, "fields")
		s := rapid.SampledFrom(scanners).Draw(t, "scanner")
		text := "[)>" + s[0] + "06" + s[1] + strings.Join(fields, s[1])
		if rapid.Bool().Draw(t, "trailer") || strings.HasSuffix(text, "0030") {
			text += s[0] + s[2]
		}
		if got, err := Read(text); err != nil || got.Reel != want {
			t.Fatalf("%q: got %+v, %v", text, got, err)
		}
	})
}

func FuzzRead(f *testing.F) {
	for text := range labels {
		f.Add(text)
	}
	for text := range refusals {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := Read(text)
		var invalid plant.Invalid
		if err != nil && (!errors.As(err, &invalid) || invalid.Reason("scan") == "") {
			t.Fatalf("not a refusal: %v", err)
		}
		for _, value := range []string{got.Reel.ID, got.Reel.Part, got.Reel.Vendor, got.Reel.Lot, got.Reel.DateCode} {
			if plant.CheckName("scan", value) != nil || !strings.Contains(text, value) || strings.Contains(value, header) {
				t.Fatalf("got %+v", got)
			}
		}
	})
}

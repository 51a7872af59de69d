package reellist

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

func TestMain(m *testing.M) { linktest.Main(m) }

type label = plant.ReelLabel

var lists = map[string][]plant.ReelEntry{
	"Stock\n\nID;QTY;Part No.;reel_id;Lot;Feeder ID\n1;5000.0;12E4;007;'0042;F1\n;;;;;\n2;0;'-A;100E3;;-\n3;1;B;R3;;-": {
		{ReelLabel: label{ID: "007", Part: "12E4", Quantity: 5000, Lot: "0042"}, Feeder: "F1", Row: 4},
		{ReelLabel: label{ID: "100E3", Part: "-A"}, Row: 6},
		{ReelLabel: label{ID: "R3", Part: "B", Quantity: 1}, Row: 7},
	},
	"UID\tP/N\tPcs\tMSL\tFloor life (h)\tQuarantined\n1\tA\t5.000\t6,0\t1,5\tX\n2\tA\t1\tMSL 3\t168\tFALSE\n3\tA\t1\tN/A": {
		{ReelLabel: label{ID: "1", Part: "A", Quantity: 5000, Moisture: "6", Life: 90 * time.Minute}, Quarantined: true, Row: 2},
		{ReelLabel: label{ID: "2", Part: "A", Quantity: 1, Moisture: "3"}, Row: 3},
		{ReelLabel: label{ID: "3", Part: "A", Quantity: 1}, Row: 4},
	},
}

func TestRead(t *testing.T) {
	for file, want := range lists {
		if got, err := Read([]byte(file), ""); err != nil || !slices.Equal(got.Entries, want) {
			t.Errorf("%q: got %+v, %v", file, got.Entries, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	const start = "Reel;Part;Qty;Lot;Feeder;MSL;Floor life;Quarantined\nR1;A;1;;F1\n"
	for file, want := range map[string]string{
		"Reel,Part,Qty":               "has no reels",
		"Reel,Part\n1,A":              "no quantity column",
		start + ";A;1":                "row 3: the reel ID is missing",
		start + "R2;A":                "row 3: the quantity is missing",
		start + "R1;A;1":              `row 3: reel "R1" is also in row 2`,
		start + "R2;A;1;;F1":          `row 3: feeder "F1" is also in row 2`,
		start + "R2;A;5.000":          `row 3: quantity: "5.000" is ambiguous`,
		start + "R2;A;1,000;24.11":    "is ambiguous",
		start + "R2;A;100000000":      "quantity: must be from 0",
		start + "1.23457E+11;A;1":     "format the column as Text",
		start + "R2;A;1;1,2E+11":      "the lot into scientific notation",
		start + "4711.0;A;1":          "formatted as a quantity",
		start + "R2;#REF!;1":          "the part is a spreadsheet's error",
		start + "R2;A;1;;;#N/A":       "the moisture level is a spreadsheet's error",
		start + "R2;A;1;;;7":          `moisture level: "7" is not one of`,
		start + "R2;A;1;;;6":          "floor life: level 6 needs",
		start + "R2;A;1;;;3;5":        "for level 6 only",
		start + "R2;A;1;;;6;1e30":     "not from 0 to 8760",
		start + "R2;A;1;;;;;maybe":    "write yes or no",
		start + "\"R\n2\";A;1;;;;;no": "reel ID: must not hold",
	} {
		got, err := Read([]byte(file), "")
		var invalid plant.Invalid
		if !errors.As(err, &invalid) || !strings.Contains(invalid.Reason("file"), want) || got.Entries != nil {
			t.Errorf("%q: got %+v, %v; want %q", file, got, err, want)
		}
	}
}

func TestFaultsAreCapped(t *testing.T) {
	_, err := Read([]byte("Reel,Part,Qty\n"+strings.Repeat("1,A,1\n", 50)), "")
	var invalid plant.Invalid
	if !errors.As(err, &invalid) || len(invalid) != sheet.MaxFaults {
		t.Errorf("got %v", err)
	}
}

func TestIDsStoredAsNumbers(t *testing.T) {
	for _, c := range []struct {
		id           int64
		format, want string
	}{
		{42, "00000", "00042"},
		{123456789012345, "General", "123456789012345"},
		{123456789012, "0.00E+00", "123456789012"},
		{123456789012345, "000000000000000000", "000123456789012345"},
		{1234567890123450, "0", ""},
	} {
		book := excelize.NewFile()
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &c.format})
		var file bytes.Buffer
		if err := errors.Join(err, book.SetSheetRow("Sheet1", "A1", &[]string{"Reel", "Part", "Qty"}),
			book.SetSheetRow("Sheet1", "A2", &[]int64{c.id, 7, 5000}), book.SetCellStyle("Sheet1", "A2", "C2", style), book.Write(&file)); err != nil {
			t.Fatal(err)
		}
		got, err := Read(file.Bytes(), "")
		if c.want == "" && err != nil && strings.Contains(err.Error(), "lost its digits") {
			continue
		}
		if err != nil || got.Entries[0].ID != c.want || got.Entries[0].Quantity != 5000 {
			t.Errorf("%d as %s: got %+v, %v", c.id, c.format, got, err)
		}
	}
}

func TestAnExportReadsBack(t *testing.T) {
	text := rapid.StringMatching(`[-=+@'";,|.01Aé溫<&]{1,6}|_x0041_`)
	rapid.Check(t, func(t *rapid.T) {
		var rows [][]sheet.Cell
		var want []plant.ReelEntry
		for i := range rapid.IntRange(1, 4).Draw(t, "reels") {
			r := plant.Reel{
				ReelLabel: label{
					ID: text.Draw(t, "ID") + "R" + strconv.Itoa(i), Part: text.Draw(t, "part"), Vendor: text.Draw(t, "vendor"), Lot: text.Draw(t, "lot"),
					DateCode: "0124", Lighting: "B2", Quantity: rapid.IntRange(0, plant.MaxReelQuantity).Draw(t, "quantity"),
					Moisture: rapid.SampledFrom(plant.MoistureLevels).Draw(t, "level"),
				},
				Feeder: "F1", Spliced: i > 0, Quarantine: rapid.SampledFrom([]string{"", "wet"}).Draw(t, "quarantine"),
			}
			if r.Moisture == plant.AsLabelled {
				r.Life = time.Duration(rapid.IntRange(60, 365*86400).Draw(t, "life")) * time.Second
			}
			rows = append(rows, Cells(r))
			want = append(want, plant.ReelEntry{ReelLabel: r.ReelLabel, Quarantined: r.Quarantine != "", Row: i + 2})
		}
		want[0].Feeder = "F1"
		for _, write := range []func(io.Writer, ...sheet.Table) error{sheet.WriteCSV, sheet.WriteXLSX} {
			var file bytes.Buffer
			if err := write(&file, sheet.Table{Name: "Reels", Headings: Headings, Rows: slices.Values(rows)}); err != nil {
				t.Fatal(err)
			}
			if got, err := Read(file.Bytes(), ""); err != nil || !slices.Equal(got.Entries, want) {
				t.Fatalf("got %+v, %v; want %+v", got, err, want)
			}
		}
	})
}

func FuzzRead(f *testing.F) {
	for file := range lists {
		f.Add([]byte(file))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := Read(data, "")
		var invalid plant.Invalid
		if err != nil && (!errors.As(err, &invalid) || len(invalid) > sheet.MaxFaults || got.Entries != nil) {
			t.Fatalf("got %+v, %v", got, err)
		}
		seen := map[string]bool{}
		for _, entry := range got.Entries {
			if entry.Check() != nil || seen[entry.ID] {
				t.Fatalf("took %+v", entry)
			}
			seen[entry.ID] = true
		}
	})
}

package catalogue

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

func TestRead(t *testing.T) {
	for _, c := range []struct {
		name, file string
		want       []plant.AlarmText
	}{
		{"two languages", "Oven 2\nID,Alarm ID,Alarm Type,Alarm Text Chinese,Alarm Text English\n1,10,重大,門開,Door open\n2,11,预警,低溫,", []plant.AlarmText{
			{Code: "10", Text: "Door open", Local: "門開", Severity: plant.SeverityError},
			{Code: "11", Text: "低溫", Severity: plant.SeverityWarning},
		}},
		{"local text alone", "ALID;Japanese\n1;ドア", []plant.AlarmText{{Code: "1", Text: "ドア"}}},
		{"codes", "message,error_code,LEVEL\na, 0x00ab ,Info\nb,80003e19,-\nc,'００７\n\"d\ne\",3.1", []plant.AlarmText{
			{Code: "00AB", Text: "a", Severity: plant.SeverityInfo},
			{Code: "80003E19", Text: "b"}, {Code: "007", Text: "c"}, {Code: "3.1", Text: "d e"},
		}},
		{"the same row twice", "Code,Text\nA,x\n0xa,x", []plant.AlarmText{{Code: "A", Text: "x"}}},
	} {
		if got, err := Read([]byte(c.file), ""); err != nil || !slices.Equal(got.Entries, c.want) {
			t.Errorf("%s: got %+v, %v", c.name, got.Entries, err)
		}
	}
}

func TestGuessIsReported(t *testing.T) {
	got, err := Read([]byte("Code,Text\n1,\xb7\xc5\xab\xd7\xb2\xa7\xb1\x60"), "")
	if err != nil || got.Encoding != "big5" || !got.Guessed || got.Entries[0].Text != "溫度異常" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestRefusals(t *testing.T) {
	const start = "Code,Text,Severity\n1,Door open,error\n"
	for file, want := range map[string]string{
		"Code,Text":                 "has no alarms",
		"Code,Level\n1,error":       "no text column",
		start + ",x":                "row 3: the code is missing",
		start + "2":                 `row 3: code "2" has no text`,
		start + "0x,x":              "is not a code",
		start + "#N/A,x":            "is not a code",
		start + "8.00E+23,x":        "format the column as Text",
		start + "5E+04,x":           "scientific notation",
		start + `"8,0003E23",x`:     "scientific notation",
		start + "50000.0,x":         "without decimals",
		start + `"50,000",x`:        "thousands separators",
		start + "2,x,purple":        `row 3: "purple" is not a known severity`,
		start + "2,x,??":            "not a known severity",
		start + "1,Door shut,error": "row 3: code 1 is also in row 2",
		start + "1,Door open,info":  "row 3: code 1 is also in row 2",
	} {
		got, err := Read([]byte(file), "")
		var invalid plant.Invalid
		if !errors.As(err, &invalid) || !strings.Contains(invalid.Reason("file"), want) || got.Entries != nil {
			t.Errorf("%q: got %+v, %v; want %q", file, got, err, want)
		}
	}
}

func TestFaultsAreCapped(t *testing.T) {
	_, err := Read([]byte("Code,Text\n"+strings.Repeat(",x\n", 50)), "")
	var invalid plant.Invalid
	if !errors.As(err, &invalid) || len(invalid) != sheet.MaxFaults {
		t.Errorf("got %v", err)
	}
}

func TestEachSeverityWordHasOneMeaning(t *testing.T) {
	seen := map[string]bool{}
	for _, words := range severityWords {
		for word := range strings.FieldsSeq(words) {
			if seen[word] || word != sheet.Fold(word) {
				t.Errorf("%q is listed twice, or not folded", word)
			}
			seen[word] = true
		}
	}
}

package sheet

import (
	"fmt"
	"strings"
	"testing"
)

var recipe = []Column{
	{Key: "name", Names: []string{"Parameter Name", "Name"}, Required: true},
	{Key: "value", Names: []string{"Value"}, Required: true},
	{Key: "unit", Names: []string{"Unit"}},
}

func TestRecords(t *testing.T) {
	for _, c := range []struct{ name, file, want string }{
		{"title and order", "Name,Lead-free\n\nUNIT,ｖａｌｕｅ:,parameter_name\nmm,5,Gap", "4:Gap=5mm"},
		{"earlier name wins", "Name,Parameter Name,Value\nx,Gap,5", "2:Gap=5"},
		{"short row and repeated header", "Name,Value\nGap\nName,Value\nFan,2", "2:Gap= 4:Fan=2"},
		{"notes beside the table", "Name,Value,\nGap,5,checked\n,,twice", "2:Gap=5"},
	} {
		records, err := mustRead(t, c.file).Records(recipe)
		var got []string
		for _, r := range records {
			got = append(got, fmt.Sprintf("%d:%s=%s%s", r.Number, r.Get("name"), r.Get("value"), r.Get("unit")))
		}
		if err != nil || strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, err, c.want)
		}
	}
}

func TestRecordsRefusals(t *testing.T) {
	for file, want := range map[string]string{
		"Oven\nWhat,Value":      "row 2 has no name column; head it with one of: Parameter Name, Name",
		"Gap,5":                 "no header row",
		"Name,Value,value":      `two columns called "Value"`,
		"Name,Value\nSpeed,1,5": "row 2 has more cells than the header",
	} {
		_, err := mustRead(t, file).Records(recipe)
		wantRefusal(t, err, want)
	}
}

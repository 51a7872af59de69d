package recipe

import (
	"maps"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestMain(m *testing.M) { linktest.Main(m) }

var format = plant.RecipeFormat{Family: "f", NameLength: 80, Parameters: []plant.Parameter{
	{Name: "Temperature1", Label: "Zone 1", Unit: "°C", Type: plant.NumberType},
	{Name: "OvenTime", Label: "Oven time", Type: plant.NumberType},
}}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for content, name := range map[string]string{
		"Parameter,Value\nTemperature1,150.5\nOvenTime,60\n":                                     "A b",
		"\uFEFFtemperature 1;150,5\r\n\r\noven_time;60,0\r\n":                                    "A b",
		"Cure profile\nRecipe\tCURE\nParameter\tUnit\tValue\nZone 1\t°C\t150,5\nOven time\t\t60": "CURE",
		"Parameter;Value;Unit\nZone 1 (\xb0C);150,5 \xb0C;\xb0C\nOvenTime;60;\n":                 "A b",
		"PPID,Temperature1,OvenTime\nCURE,\"150,5\",60\n":                                        "CURE",
	} {
		got, err := ReadFile(format, `C:\recipes\A b.v3.csv`, []byte(content), "")
		if err != nil || got.Name != name || !maps.Equal(got.Values, map[string]string{"Temperature1": "150.5", "OvenTime": "60"}) {
			t.Errorf("%q: %+v, %v", content, got, err)
		}
	}
}

func TestWhatCouldBeMisreadIsRefused(t *testing.T) {
	for content, want := range map[string]string{
		"Parameter,Value\nTemperature1,150,5\n":   "row 2: digits follow the value",
		"Parameter,Value,Unit\nOvenTime,60,5,\n":  "row 2: digits follow the value",
		"Temperature1,150,5 °C\n":                 "row 1: digits follow the value",
		"Temperature1;1.505\nOvenTime;60\n":       "row 1, Temperature1: ",
		"Temperature1,150\nZone 1,160\n":          "row 2: Temperature1 is there twice",
		"Temperature1,150\nTotal,150\n":           `row 2: "Total" is not a parameter`,
		"Temperature1,OvenTime\n150,60\n160,70\n": "exactly one row of values",
		"Temperature1,OvenTime\n150,5,60\n":       "more values than there are names",
		"Parameter,Value\n":                       "names none of this recipe's parameters",
	} {
		if _, err := ReadFile(format, "a.csv", []byte(content), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}

func TestADownloadUploadsAsItWas(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := plant.RecipeVersion{Recipe: plant.Recipe{Name: "A.b"}, Number: 12}
		for _, p := range format.Parameters {
			v.Settings = append(v.Settings, plant.Setting{Name: p.Name, Value: plant.FormatNumber(float64(rapid.IntRange(-9e6, 9e6).Draw(t, p.Name)) / 1000)})
		}
		name, data := WriteFile(format, v)
		if got, err := ReadFile(format, name, data, ""); err != nil || got.Name != v.Name || !maps.Equal(got.Values, plant.Values(v.Settings)) {
			t.Fatalf("%s came back as %+v, %v", data, got, err)
		}
	})
}

func TestTextFromAMachineIsNoFormula(t *testing.T) {
	_, data := WriteFile(format, plant.RecipeVersion{Recipe: plant.Recipe{Settings: []plant.Setting{{Name: "OvenTime", Value: "=1+1"}, {Name: "X", Value: "-5"}}}})
	if !strings.HasSuffix(string(data), "OvenTime,'=1+1,\nX,-5,\n") {
		t.Errorf("got %q", data)
	}
}

func FuzzReadFile(f *testing.F) {
	f.Add([]byte("Parameter,Value\nTemperature1,150.5\nOvenTime,60\n"))
	f.Add([]byte("PPID;Temperature1;OvenTime\nCURE;150,5;60\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := ReadFile(format, "a.csv", data, ""); err == nil && len(got.Values) == 0 {
			t.Fatal("an empty recipe passed")
		}
	})
}

package journal

import (
	"encoding/json"
	"flag"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/jsonschema-go/jsonschema"

	"linewatch/internal/plant"
)

var update = flag.Bool("update", false, "write docs/events.schema.json")

func words[T ~string](all ...T) *jsonschema.Schema {
	s := &jsonschema.Schema{Type: "string"}
	for _, word := range all {
		s.Enum = append(s.Enum, string(word))
	}
	return s
}

// schemaOf describes a type that later releases may add fields to.
func schemaOf(t *testing.T, of reflect.Type) *jsonschema.Schema {
	known := map[reflect.Type]*jsonschema.Schema{
		reflect.TypeFor[time.Time]():        {Type: "string", Format: "date-time"},
		reflect.TypeFor[json.RawMessage]():  {Type: "object"},
		reflect.TypeFor[plant.State]():      words(plant.States...),
		reflect.TypeFor[plant.Reading]():    words(plant.Readings...),
		reflect.TypeFor[plant.PickResult](): words(plant.PickResults...),
		reflect.TypeFor[[]plant.Sighting](): {Types: []string{"null", "array"}, Items: &jsonschema.Schema{Ref: "#/$defs/Sighting"}},
	}
	s, err := jsonschema.ForType(of, &jsonschema.ForOptions{TypeSchemas: known})
	if err != nil {
		t.Fatal(err)
	}
	var open func(*jsonschema.Schema)
	open = func(s *jsonschema.Schema) {
		s.AdditionalProperties, s.Required = nil, nil
		for name, field := range s.Properties {
			if name == "Machine" || name == "Module" { // of the Origin, which is in the head
				delete(s.Properties, name)
			}
			open(field)
		}
		if s.Items != nil {
			open(s.Items)
		}
	}
	open(s)
	return s
}

// The file has a line for each type, so that a change to the contract shows in a diff.
func TestThePublishedSchemaIsTheCodes(t *testing.T) {
	line := func(name string, s *jsonschema.Schema) string {
		text, err := json.Marshal(s)
		if err != nil {
			t.Fatal(err)
		}
		return `"` + name + `": ` + string(text)
	}
	definitions := []string{line("Event", schemaOf(t, reflect.TypeFor[Record]())), line("Heartbeat", schemaOf(t, reflect.TypeFor[Heartbeat]())),
		line("Sighting", schemaOf(t, reflect.TypeFor[plant.Sighting]()))}
	manual, err := os.ReadFile("../../docs/events.md")
	for _, kind := range eventTypes {
		definitions = append(definitions, line(kind.name, schemaOf(t, kind.data)))
		if !strings.Contains(string(manual), "`"+kind.name+"`") {
			t.Errorf("docs/events.md lacks %s: %v", kind.name, err)
		}
	}
	text := `{"$schema": "https://json-schema.org/draft/2020-12/schema", "$ref": "#/$defs/Event",` + "\n" +
		`"description": "An event of Linewatch. Its data has the definition that its type names.",` + "\n" + `"$defs": {` + "\n" + strings.Join(definitions, ",\n") + "\n}}\n"
	if field := regexp.MustCompile(`"[A-Z]\w*":\{`).FindString(text); field != "" {
		t.Errorf("a field has no name for JSON: %s", field)
	}
	const path = "../../docs/events.schema.json"
	if *update {
		err = os.WriteFile(path, []byte(text), 0o644)
	}
	if published, _ := os.ReadFile(path); err != nil || string(published) != text {
		t.Errorf("%s is stale; no released name may change, and else run this test with -update: %v", path, err)
	}
}

package journal

import (
	"bytes"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestMain(m *testing.M) { linktest.Main(m) }

var (
	noon = time.Date(2026, 3, 4, 12, 0, 0, 250e6, time.UTC)
	m1   = plant.Origin{Machine: "NXT 1", Module: "1"}
)

func published(e plant.Event) Record {
	var lines bytes.Buffer
	Write(&lines, Entry{At: noon, Link: "nxt", Event: e})
	records, err := Read(lines.Bytes())
	if err != nil || len(records) != 1 {
		panic(lines.String())
	}
	r := records[0]
	r.Site, r.Run, r.Sequence, r.Line = "north", "R1", 7, "smt1"
	return r
}

func wire(name, data string) string {
	return `{"version":1,"type":"` + name + `","site":"north","run":"R1","sequence":7,"at":"2026-03-04T12:00:00.25Z",` +
		`"line":"smt1","link":"nxt","machine":"NXT 1","module":"1","restated":false,"data":` + data + `}`
}

var literals = map[string]plant.Event{
	wire("StationStateChanged", `{"state":"running","native":"Product"}`):                            plant.StateChanged{Origin: m1, State: plant.Running, Native: "Product"},
	wire("FaultOccurred", `{"code":"8001","sub_code":"0","text":"Tür\n\toffen","severity":"error"}`): plant.AlarmRaised{Origin: m1, Code: "8001", SubCode: "0", Text: "Tür\n\toffen", Severity: plant.SeverityError},
	wire("WorkCompleted", `{"panel":{"lane":1,"program":"PSU","serial":"9","pass":false},"boards":4,"skipped":1,"reported_cycle":"18"}`): plant.PanelCompleted{
		Origin: m1, Panel: plant.Panel{Lane: plant.Lane{Number: 1, Program: "PSU"}, Serial: "9"}, Boards: 4, Skipped: 1, ReportedCycle: "18",
	},
	wire("MaterialsLoaded", `{"stage":1,"slot":5,"part":"C1","feeder":"F5","reel":"R","lot":"","quantity":null,"tray":false}`): plant.ReelStarted{
		Origin: m1, Position: plant.Position{Stage: 1, Slot: 5}, Part: "C1", Feeder: "F5", Reel: "R",
	},
	wire("RecipeActivated", `{"lane":2,"program":"PSU","slots":null}`):                plant.ProgramChanged{Origin: m1, Lane: plant.Lane{Number: 2, Program: "PSU"}},
	wire("UnitsArrived", `{"lane":0,"program":"","barcode":"B","reading":"stamped"}`): plant.PanelEntered{Origin: m1, Barcode: "B", Reading: plant.Stamped},
}

func TestEventsOnTheWire(t *testing.T) {
	for text, event := range literals {
		r := published(event)
		if got := string(r.JSON()); got != text || r.Subject() != "linewatch.north.smt1.nxt.NXT~201."+r.Type {
			t.Errorf("on %s\n got %s\nwant %s", r.Subject(), got, text)
		}
		later := strings.Replace(text, `"data":{`, `"new":1,"data":{"newer":[],`, 1)
		for _, body := range []string{text, later, strings.TrimSuffix(text, "}") + `,"last":{}}`, " " + strings.Replace(text, `"data":`, ` "data": `, 1) + "\n"} {
			if _, got, err := Parse([]byte(body)); err != nil || !reflect.DeepEqual(got, event) {
				t.Errorf("%s gives %+v, %v", body, got, err)
			}
		}
	}
}

// Outboxes that users have hold this form.
func TestTheStoredFormStaysReadable(t *testing.T) {
	records, err := Read([]byte(`{"t":"FaultCleared","a":1772625600250,"l":"nxt","m":"NXT 1","o":"1","r":true}` + "\t{}\n"))
	if want := (Head{Version: 1, Type: "FaultCleared", At: noon, Link: "nxt", Machine: "NXT 1", Module: "1", Restated: true}); err != nil || records[0].Head != want {
		t.Errorf("%+v, %v", records, err)
	}
}

func TestWhatIsRefusedSaysWhy(t *testing.T) {
	good := wire("FaultCleared", `{}`)
	site := func(fields string) string {
		return wire("SiteDescribed", `{"url":"http://127.0.0.1","calendars":[{"zone":"UTC"}],`+fields+`}`)
	}
	for text, want := range map[string]string{
		`[1]`:                            "not an event in JSON",
		`{"version":2,"sequence":"new"}`: "has version 2",
		strings.Replace(good, `"north"`, `"a~b"`, 1):                                                 "lacks a valid site",
		strings.Replace(good, `:7,`, `:0,`, 1):                                                       "lacks a valid site",
		strings.Replace(good, `"at"`, `"x"`, 1):                                                      "has no time",
		strings.Replace(good, `"nxt"`, `"n.x"`, 1):                                                   "cannot be the ID of a link",
		strings.Replace(good, `"nxt"`, `""`, 1):                                                      "without a link",
		wire("FaultCleared", `null`):                                                                 "has no data",
		wire("FaultCleared", `{"code":1}`):                                                           "FaultCleared: json: cannot unmarshal number",
		wire("WorkCompleted", `{"boards":9000000000000000000}`):                                      "beyond 32 bits",
		wire("LotReported", `{"status":"x"}`):                                                        `"x" is not one of`,
		wire("MaterialsInstalled", `{"placements":[{}]}`):                                            "a source that is not listed",
		wire("UnitsArrived", `{"reading":"x"}`):                                                      "is not one of [read stamped unread]",
		site(`"url":"javascript:1"`):                                                                 "is not the address",
		site(`"lines":[{"id":"a"},{"id":"a"}]`):                                                      "is that of two",
		site(`"links":[{"id":"a","line":"b"}]`):                                                      "is on no line",
		site(`"lines":[{"id":"a","claims":["x.M"]}]`):                                                "a machine of no link",
		site(`"calendars":[{"zone":"Mars"}]`):                                                        "is not known",
		site(`"calendars":[{"zone":"UTC","shifts":[{}]}]`):                                           "a shift must",
		string(published(plant.ValuesRead{Values: []plant.Value{{Number: new(math.NaN())}}}).JSON()): "the site left out a ReadingsRecorded",
	} {
		if _, _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n got %v\nwant %s", text, err, want)
		}
	}
}

// fill draws every field that has a name in JSON.
func fill(t *rapid.T, v reflect.Value, depth int) {
	switch v.Addr().Interface().(type) {
	case *time.Time:
		v.Set(reflect.ValueOf(time.UnixMilli(rapid.Int64Range(0, 4e12).Draw(t, "time")).UTC()))
		return
	case *plant.Reading, *plant.PickResult:
		v.Set(reflect.ValueOf(rapid.IntRange(0, 2).Draw(t, "word")).Convert(v.Type()))
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.Tag.Get("json") != "-" {
				fill(t, value, depth)
			}
		}
	case reflect.Slice:
		if n := rapid.IntRange(-1, max(2-depth, 0)).Draw(t, "length"); n >= 0 {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := range v.Len() {
			fill(t, v.Index(i), depth+1)
		}
	case reflect.Pointer:
		if rapid.Bool().Draw(t, "given") {
			v.Set(reflect.New(v.Type().Elem()))
			fill(t, v.Elem(), depth)
		}
	case reflect.String:
		v.SetString(rapid.String().Draw(t, "text"))
	case reflect.Bool:
		v.SetBool(rapid.Bool().Draw(t, "flag"))
	default:
		v.Set(reflect.ValueOf(rapid.Int32().Draw(t, "number")).Convert(v.Type()))
	}
}

func TestEveryTypeComesBackAsItWasWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, kind := range eventTypes {
			v := reflect.New(kind.data).Elem()
			fill(t, v, 0)
			origin := plant.Origin{Machine: rapid.String().Draw(t, "machine"), Module: "1"}
			v.FieldByName("Origin").Set(reflect.ValueOf(origin))
			event, _ := reflect.TypeAssert[plant.Event](v)
			r := published(event)
			got, err := readers[r.Type](r.Data, plant.Origin{Machine: r.Machine, Module: r.Module})
			if err != nil || !reflect.DeepEqual(got, event) || strings.Count(r.Subject(), ".") != 5 || strings.ContainsAny(r.Subject(), " *>\r\n\t") {
				t.Fatalf("%s on %q\n got %+v, %v\nwant %+v", r.Type, r.Subject(), got, err, event)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	for text := range literals {
		f.Add([]byte(text))
	}
	f.Add([]byte(wire("SiteDescribed", `{"url":"http://127.0.0.1","lines":[{"id":"a"}],"calendars":[{"zone":"UTC","shifts":[{"from":1,"to":9}]}]}`)))
	f.Fuzz(func(t *testing.T, body []byte) {
		head, event, err := Parse(body)
		if (err == nil) != (event != nil) || err == nil && (!head.Numbered() || typeNames[reflect.TypeOf(event)] != head.Type) {
			t.Fatalf("%+v, %+v, %v", head, event, err)
		}
	})
}

package api_test

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"
	"github.com/google/jsonschema-go/jsonschema"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
	"linewatch/web/api"
)

type description struct {
	Paths map[string]map[string]struct {
		Responses map[string]struct {
			Content map[string]struct{ Schema *jsonschema.Schema }
		}
	}
}

func TestTheDescriptionHasEveryRouteAndFitsTheAnswers(t *testing.T) {
	n := apptest.StartNexim(t, "verify = 'warn'")
	n.Register(`{"id":"1","part":"C0402","quantity":9,"lot":"1","feeder":"F5","moisture_level":"3"}`)
	n.SetUp()
	n.Send("PRODCOMPLETED", "1|1|0|PSU_TA|1|4|0")
	n.Send("MCSTATECHANGE", "1|5|6")
	n.Send("PCBCHECKOUTII", "1|PSU_TA|1|999999|0|1~1|1|1|5|C0402|1|F5|0|1|C1~")
	n.Command(plant.Supervisor, "nxt.NXT1", "feeder_list", `{"program":"X"}`)
	d := apptest.Get[description](n.Server, "/openapi.json")

	var described, routed []string
	for path, operations := range d.Paths {
		for method := range operations {
			described = append(described, strings.ToUpper(method)+" "+path)
		}
	}
	router, _ := api.NewHandler(api.Options{}).(chi.Routes)
	err := chi.Walk(router, func(method, path string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		routed = append(routed, method+" "+path)
		return nil
	})
	slices.Sort(described)
	if slices.Sort(routed); err != nil || !slices.Equal(described, routed) {
		t.Fatalf("described %v\nrouted %v, %v", described, routed, err)
	}

	ids := strings.NewReplacer("machines/{id}", "machines/nxt.NXT1", "lines/{id}", "lines/smt1", "{id}", "1")
	for path, operations := range d.Paths {
		get, readable := operations["get"]
		if !readable {
			continue
		}
		r := n.Do(plant.Viewer, "GET", "/api/v1"+ids.Replace(path)+"?by=head", "")
		var answer any
		schema, err := get.Responses["200"].Content["application/json"].Schema.Resolve(nil)
		if err = errors.Join(err, json.Unmarshal([]byte(r.Body), &answer)); err == nil {
			err = schema.Validate(answer)
		}
		if err != nil || r.Status != 200 {
			t.Errorf("%s: %d, %v", path, r.Status, err)
		}
	}
}

package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/google/jsonschema-go/jsonschema"
)

type description struct {
	OpenAPI    string                          `json:"openapi"`
	Info       map[string]string               `json:"info"`
	Servers    []map[string]string             `json:"servers"`
	Security   []map[string][]string           `json:"security"`
	Components map[string]map[string]component `json:"components"`
	Paths      map[string]map[string]operation `json:"paths"`
}

type component struct {
	Type   string `json:"type"`
	Scheme string `json:"scheme"`
}

type operation struct {
	ID          string             `json:"operationId"`
	Summary     string             `json:"summary"`
	Description string             `json:"description"`
	Parameters  []parameter        `json:"parameters,omitempty"`
	Request     *content           `json:"requestBody,omitempty"`
	Responses   map[string]content `json:"responses"`
}

type parameter struct {
	Name     string             `json:"name"`
	In       string             `json:"in"`
	Required bool               `json:"required"`
	Schema   *jsonschema.Schema `json:"schema"`
}

type content struct {
	Description string                                   `json:"description"`
	Content     map[string]map[string]*jsonschema.Schema `json:"content,omitempty"`
}

var (
	pathParameter = regexp.MustCompile(`\{(\w+)\}`)
	notInID       = regexp.MustCompile(`\W+`)
	queryTypes    = map[string]string{
		"limit": "integer", "before": "integer", "offset": "integer", "number": "integer",
		"active": "boolean", "unacknowledged": "boolean", "unreadable": "boolean", "quarantined": "boolean",
	}
)

// contentOf describes a JSON type. An answer may get more fields in a later release, and a request's handler says which it needs.
func contentOf(words string, t reflect.Type, isRequest bool) (content, error) {
	if t == nil {
		return content{Description: words}, nil
	}
	schema, err := jsonschema.ForType(t, &jsonschema.ForOptions{TypeSchemas: map[reflect.Type]*jsonschema.Schema{
		reflect.TypeFor[json.RawMessage](): {Description: "Any JSON"},
		reflect.TypeFor[time.Time]():       {Type: "string", Format: "date-time"},
	}})
	if err != nil {
		return content{}, err
	}
	if isRequest {
		schema.Required = nil
	} else {
		leaveOpen(schema)
	}
	return content{words, map[string]map[string]*jsonschema.Schema{"application/json": {"schema": schema}}}, nil
}

func leaveOpen(s *jsonschema.Schema) {
	if s.Items != nil {
		leaveOpen(s.Items)
	}
	for _, property := range s.Properties {
		s.AdditionalProperties = nil
		leaveOpen(property)
	}
}

func (r route) operation() (operation, error) {
	o := operation{ID: strings.ToLower(r.method) + strings.TrimSuffix(notInID.ReplaceAllString(r.path, "_"), "_"), Summary: r.summary, Description: "Needs the " + string(r.role) + " role."}
	for _, name := range pathParameter.FindAllStringSubmatch(r.path, -1) {
		o.Parameters = append(o.Parameters, parameter{name[1], "path", true, &jsonschema.Schema{Type: "string"}})
	}
	for name := range strings.FieldsSeq(r.query) {
		o.Parameters = append(o.Parameters, parameter{name, "query", name == "by", &jsonschema.Schema{Type: cmp.Or(queryTypes[name], "string")}})
	}
	request, requestErr := contentOf("", r.request, true)
	if r.request != nil {
		o.Request = &request
	}
	answer, answerErr := contentOf(http.StatusText(r.status), r.answer, false)
	refusal, refusalErr := contentOf("401 without a token, 403 for too low a role, 404, 413, or 422 for bad arguments", reflect.TypeFor[problem](), false)
	o.Responses = map[string]content{fmt.Sprint(r.status): answer, "4XX": refusal}
	return o, errors.Join(requestErr, answerErr, refusalErr)
}

func (s *server) openAPI(c call) (err error) {
	d := description{
		OpenAPI: "3.1.0", Info: map[string]string{"title": "Linewatch", "version": "1", "description": `Lists are plain arrays; follow Link: rel="next" for more.`},
		Servers: []map[string]string{{"url": "/api/v1"}}, Security: []map[string][]string{{"token": {}}},
		Components: map[string]map[string]component{"securitySchemes": {"token": {"http", "bearer"}}}, Paths: map[string]map[string]operation{},
	}
	for _, r := range s.routes() {
		if d.Paths[r.path] == nil {
			d.Paths[r.path] = map[string]operation{}
		}
		if d.Paths[r.path][strings.ToLower(r.method)], err = r.operation(); err != nil {
			return err
		}
	}
	return respond(c, http.StatusOK, d)
}

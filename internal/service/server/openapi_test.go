package server

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/token"
)

func loadDocument() (*openapi3.T, error) {
	doc, err := openapi3.NewLoader().LoadFromData(openAPI)
	if err != nil {
		return nil, err
	}
	return doc, doc.Validate(context.Background())
}

// documentRouter finds operations whose schemas allow no field that they do not name.
var documentRouter = sync.OnceValues(func() (routers.Router, error) {
	doc, err := loadDocument()
	if err != nil {
		return nil, err
	}
	for _, schema := range doc.Components.Schemas {
		closeSchema(schema.Value)
	}
	return gorillamux.NewRouter(doc)
})

func closeSchema(s *openapi3.Schema) {
	for _, property := range s.Properties {
		s.AdditionalProperties.Has = new(false)
		closeSchema(property.Value)
	}
	if s.Items != nil {
		closeSchema(s.Items.Value)
	}
}

// documented is a transport that fails the test on an answer that the document does not describe.
type documented struct {
	t    *testing.T
	next http.RoundTripper
}

func (d documented) RoundTrip(req *http.Request) (*http.Response, error) {
	router, err := documentRouter()
	if err != nil {
		return nil, err
	}
	resp, err := d.next.RoundTrip(req)
	operation, params, unrouted := router.FindRoute(req)
	if err != nil || unrouted != nil {
		return resp, err
	}
	contentType := resp.Header.Get("Content-Type")
	answers := operation.Operation.Responses
	if resp.StatusCode < http.StatusBadRequest && answers.Status(resp.StatusCode) == nil || cmp.Or(answers.Status(resp.StatusCode), answers.Default()).Value.Content.Get(contentType) == nil {
		d.t.Errorf("%s %s: status %d with %q is not documented", req.Method, req.URL, resp.StatusCode, contentType)
	}
	if contentType != "application/json" {
		return resp, nil
	}
	body, err := io.ReadAll(resp.Body)
	resp.Body.Close()
	resp.Body = io.NopCloser(bytes.NewReader(body))
	answer := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: req, PathParams: params, Route: operation},
		Status:                 resp.StatusCode, Header: resp.Header,
	}
	if err := openapi3filter.ValidateResponse(req.Context(), answer.SetBodyBytes(body)); err != nil {
		d.t.Errorf("%s %s: %v", req.Method, req.URL, err)
	}
	return resp, err
}

func TestDocumentHasTheRoutes(t *testing.T) {
	doc, err := loadDocument()
	if err != nil {
		t.Fatal(err)
	}
	operations := make(map[string]*openapi3.Operation)
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			operations[method+" "+path] = operation
		}
	}
	for _, rt := range slices.Concat(apiRoutes, uploadRoutes()) {
		operation := operations[rt.pattern]
		if delete(operations, rt.pattern); operation == nil {
			t.Errorf("%s is not documented", rt.pattern)
			continue
		}
		var query []string
		for _, p := range operation.Parameters {
			if p.Value.In == openapi3.ParameterInQuery {
				query = append(query, p.Value.Name)
			}
		}
		if slices.Sort(query); !slices.Equal(query, slices.Sorted(strings.FieldsSeq(rt.query))) {
			t.Errorf("%s takes %v, but %v are documented", rt.pattern, rt.query, query)
		}
		role, _ := operation.Extensions["x-role"].(string)
		if narrower, given := operation.Extensions["x-narrower-role"].(string); given {
			if !(token.Token{Roles: []token.Role{token.Role(role)}}).May(rt.role) {
				t.Errorf("%s is closed to %q, which is documented", rt.pattern, role)
			}
			role = narrower
		}
		if token.Role(role) != rt.role {
			t.Errorf("%s needs %q, but %q is documented", rt.pattern, rt.role, role)
		}
	}
	if len(operations) > 0 {
		t.Errorf("documented, but not served: %v", slices.Sorted(maps.Keys(operations)))
	}
	if start(t).Get("/openapi.yaml").Body != string(openAPI) {
		t.Error("another document is served")
	}
}

func TestDocumentHasTheDefaultSettings(t *testing.T) {
	doc, err := loadDocument()
	if err != nil {
		t.Fatal(err)
	}
	defaults := map[string]any{"params": map[string]float64{}}
	for name, property := range doc.Components.Schemas["Settings"].Value.Properties {
		if property.Value.Default != nil {
			defaults[name] = property.Value.Default
		}
	}
	text, err := json.Marshal(defaults)
	var got input.Settings
	if err := cmp.Or(err, json.Unmarshal(text, &got)); err != nil || !reflect.DeepEqual(got, input.DefaultSettings()) {
		t.Errorf("documented: %s (%v)", text, err)
	}
}

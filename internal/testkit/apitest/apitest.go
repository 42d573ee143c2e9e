// Package apitest is a client of the daemon's routes for tests.
package apitest

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"
)

// Client sends requests, and ends the test if one goes wrong.
type Client struct {
	T testing.TB
	// URL is put before every path.
	URL    string
	Header http.Header
	// HTTP may be nil.
	HTTP *http.Client
}

// Answer is a response that was read to its end.
type Answer struct {
	t      testing.TB
	asked  string
	Status int
	Header http.Header
	Body   string
}

// With returns a client that sends one more header.
func (c Client) With(name, value string) Client {
	header := http.Header{}
	maps.Copy(header, c.Header)
	header.Set(name, value)
	c.Header = header
	return c
}

// In returns a client whose paths begin at a cohort.
func (c Client) In(cohort string) Client {
	c.URL += "/v1/cohorts/" + cohort
	return c
}

// Open sends a request and leaves the response's body to the caller.
func (c Client) Open(method, path string, body io.Reader) (*http.Response, error) {
	req, err := http.NewRequestWithContext(c.T.Context(), method, c.URL+path, body)
	if err != nil {
		return nil, err
	}
	maps.Copy(req.Header, c.Header)
	req.Host = cmp.Or(c.Header.Get("Host"), req.Host)
	return cmp.Or(c.HTTP, http.DefaultClient).Do(req)
}

// Try is Do for a request that may get no answer.
func (c Client) Try(method, path, body string) (Answer, error) {
	resp, err := c.Open(method, path, strings.NewReader(body))
	if err != nil {
		return Answer{}, err
	}
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	return Answer{c.T, method + " " + c.URL + path, resp.StatusCode, resp.Header, string(text)}, err
}

// Do sends a request and returns its answer, whatever the status.
func (c Client) Do(method, path, body string) Answer {
	c.T.Helper()
	answer, err := c.Try(method, path, body)
	if err != nil {
		c.T.Fatal(err)
	}
	return answer
}

// Get demands status 200.
func (c Client) Get(path string) Answer {
	c.T.Helper()
	return c.Do(http.MethodGet, path, "").Want(http.StatusOK)
}

// Post demands status 200.
func (c Client) Post(path, body string) Answer {
	c.T.Helper()
	return c.Do(http.MethodPost, path, body).Want(http.StatusOK)
}

// Create makes a new cohort and returns its client.
func (c Client) Create(cohort, settings string) Client {
	c.T.Helper()
	c.In(cohort).Do(http.MethodPut, "", settings).Want(http.StatusCreated)
	return c.In(cohort)
}

// Want demands a status, and texts in the body.
func (a Answer) Want(status int, texts ...string) Answer {
	a.t.Helper()
	if a.Status != status {
		a.t.Fatalf("%s: status %d, want %d: %.2000s", a.asked, a.Status, status, a.Body)
	}
	return a.Has(texts...)
}

// Has demands texts in the body.
func (a Answer) Has(texts ...string) Answer {
	a.t.Helper()
	for _, text := range texts {
		if !strings.Contains(a.Body, text) {
			a.t.Fatalf("%s: no %q in %.2000s", a.asked, text, a.Body)
		}
	}
	return a
}

// JSON decodes an answer.
func JSON[T any](a Answer) (value T) {
	a.t.Helper()
	if err := json.Unmarshal([]byte(a.Body), &value); err != nil {
		a.t.Fatalf("%s: %v in %.2000s", a.asked, err, a.Body)
	}
	return value
}

// Eventually waits until something holds. Its deadline only keeps a broken test from hanging.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

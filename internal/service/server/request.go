package server

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/token"
)

const (
	// briefWait is how long a reader waits for decoding unless it asks otherwise,
	// and longWait the most that anyone does.
	briefWait = 5 * time.Second
	longWait  = 10 * time.Minute
)

// repeatable are the parameters whose values add up.
var repeatable = []string{"call", "column", "group", "target", "internal-control", "negative-control", "positive-control", "ignore-target", "ignore-sample", "ignore-column", "ignore-row", "ignore-sheet", "value", "empty-slot", "real-person", "sheet"}

// request is an admitted request with its response.
type request struct {
	*http.Request
	w      *response
	server *Server
	route  route

	token token.Token
	query url.Values
	// cohortName is set once the path is known to name a cohort.
	cohortName string
}

func (r *request) parseQuery() (err error) {
	if r.route.pattern == noRoute {
		return nil
	}
	r.query, err = url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return badRequest("the query is malformed: %v", err)
	}
	for name, values := range r.query {
		switch {
		case name == "seen" && r.writeOnly():
			// Whether a write conflicts would show whose results or case have changed.
			return refuse(http.StatusForbidden, "token %q lacks the role %s, which seen needs", r.token.Name, token.Read)
		case r.route.query == "":
			return badRequest("there is no parameter %q; this route takes none", name)
		case !r.route.takes(name):
			return badRequest("there is no parameter %q; use %s", name, strings.ReplaceAll(r.route.query, " ", ", "))
		case len(values) > 1 && !slices.Contains(repeatable, name):
			return badRequest("the parameter %q is given more than once", name)
		}
	}
	return nil
}

// cohort returns the cohort that the path names.
func (r *request) cohort() (*daemon.Cohort, error) {
	name := r.PathValue("cohort")
	if err := daemon.CheckName(name); err != nil {
		return nil, badRequest("%v", err)
	}
	c, err := r.server.daemon.Cohort(name)
	if err == nil {
		r.cohortName = name
		// What the answer shows is at least as new as this event, so a later write can give it as seen.
		if r.token.May(token.Read) && r.w.status == 0 {
			r.w.Header().Set("Gtpipe-Head", strconv.FormatUint(c.View().Seq(), 10))
		}
	}
	return c, err
}

// reading returns the cohort that the path names, once its rounds up to a date
// are decoded or the request's patience is over.
func (r *request) reading(upTo input.Day) (*daemon.Reading, error) {
	wait, err := r.wait(briefWait)
	if err != nil {
		return nil, err
	}
	c, err := r.cohort()
	if err != nil {
		return nil, err
	}
	return r.current(c, upTo, wait)
}

func (r *request) current(c *daemon.Cohort, upTo input.Day, wait time.Duration) (*daemon.Reading, error) {
	ctx, cancel := context.WithTimeout(r.Context(), wait)
	defer cancel()
	defer context.AfterFunc(r.server.stopping, cancel)()
	return c.Current(ctx, upTo)
}

// wait reads ?wait, which is a switch or a duration.
func (r *request) wait(unasked time.Duration) (time.Duration, error) {
	if !r.query.Has("wait") {
		return unasked, nil
	}
	text := r.query.Get("wait")
	if on, err := daemon.ParseSwitch(text); err == nil && on {
		return longWait, nil
	} else if err == nil {
		return 0, nil
	}
	wait, err := time.ParseDuration(text)
	if err != nil || wait < 0 || wait > longWait {
		return 0, badRequest("wait %q is not true, false or a time such as 30s, up to %v", text, longWait)
	}
	return wait, nil
}

func (r *request) pathDate() (input.Day, error) { return parseDate("date", r.PathValue("date")) }

// date reads a parameter. It must not be empty, as an unset variable in a
// script would otherwise go unnoticed.
func (r *request) date(name string, unasked input.Day) (input.Day, error) {
	if !r.query.Has(name) {
		return unasked, nil
	}
	return parseDate(name, r.query.Get(name))
}

func parseDate(name, text string) (input.Day, error) {
	if text == "" {
		return 0, badRequest("%s is empty; give YYYY-MM-DD", name)
	}
	date, err := input.ParseDay(text)
	if err != nil {
		return 0, badRequest("%s: %v", name, err)
	}
	return date, nil
}

// span reads ?date, or ?from and ?to.
func (r *request) span() (span daemon.Span, err error) {
	if r.query.Has("date") {
		if r.query.Has("from") || r.query.Has("to") {
			return span, badRequest("give either date, or from and to")
		}
		date, err := r.date("date", 0)
		return daemon.Span{First: date, Last: date}, err
	}
	if span.First, err = r.date("from", input.Undated); err != nil {
		return span, err
	}
	if span.Last, err = r.date("to", input.LastDay); err == nil && span.Last < span.First {
		err = badRequest("from, %s, is later than to, %s", span.First, span.Last)
	}
	return span, err
}

func parseNumber(name, text string, bits int) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, bits)
	if err != nil {
		return 0, badRequest("%s %q is not a whole number from 0 to %d", name, text, ^uint64(0)>>(64-bits))
	}
	return n, nil
}

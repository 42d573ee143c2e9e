package server

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/report"
	"github.com/gtpipe/gtpipe/internal/audit/timeline"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/files/textsheet"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/stages"
)

// asOf is a cohort as of ?at and ?date, which default to the log's end and
// cohort.DefaultDate, and how a list of it is to be given.
type asOf struct {
	*daemon.Reading
	date   input.Day
	format string
	// names is nil unless they were asked for.
	names directory.Book
}

func (r *request) asOf(formats ...string) (a asOf, err error) {
	if a.format, err = r.format(formats...); err != nil {
		return a, err
	}
	if a.names, err = r.namesIfAsked(); err != nil {
		return a, err
	}
	if a.date, err = r.date("date", input.LastDay); err != nil {
		return a, err
	}
	reading, err := r.reading(a.date)
	if err != nil {
		return a, err
	}
	if a.Reading = reading; r.query.Has("at") {
		at, err := parseNumber("at", r.query.Get("at"), 64)
		if err != nil || at == 0 || at > reading.View.Seq() {
			return a, badRequest("at must be an event's number, from 1 to %d", reading.View.Seq())
		}
		a.Reading = reading.At(at)
	}
	if !r.query.Has("date") {
		a.date, err = cohort.DefaultDate(a.View)
		if err != nil {
			return a, err
		}
	}
	if a.Pending(a.date) {
		r.w.Header().Set("Gtpipe-Pending", "true")
	}
	return a, nil
}

// namesUnavailable is the header of an answer that lacks names because the names file cannot be used.
const namesUnavailable = "Gtpipe-Names-Unavailable"

// seesNames reports whether the token may see names and phone numbers.
func (r *request) seesNames() bool { return r.token.May(token.Read) && r.token.May(token.Names) }

// names returns the cohort's names and phone numbers, or nil if the token may not see them.
// If they are unavailable the book is empty, and the answer gets a header that says so.
func (r *request) names() (directory.Book, error) {
	if !r.seesNames() {
		return nil, nil
	}
	c, err := r.cohort()
	if err != nil {
		return nil, err
	}
	book, err := c.Names().Book()
	if errors.Is(err, names.ErrUnavailable) {
		r.w.Header().Set(namesUnavailable, "true")
		return book, nil
	}
	return book, err
}

// namesIfAsked is names under the switch ?names, for which it demands the role.
func (r *request) namesIfAsked() (directory.Book, error) {
	switch asked, err := daemon.ParseSwitch(r.query.Get("names")); {
	case err != nil:
		return nil, badRequest("names: %v", err)
	case !asked || !r.query.Has("names"):
		return nil, nil
	case !r.token.May(token.Names):
		return nil, refuse(http.StatusForbidden, "token %q lacks the role %s", r.token.Name, token.Names)
	}
	return r.names()
}

func (r *request) writeSheet(sheet textsheet.Sheet, format, name string) error {
	if name = r.cohortName + "-" + name + "." + format; format == "xlsx" {
		r.w.attach(mediaTypes[format], name)
		return sheet.WriteXLSX(r.w)
	}
	r.w.attach(mediaTypes[format]+"; charset=utf-8", name)
	return sheet.WriteCSV(r.w)
}

func getCases(r *request) error {
	return r.answerCases("cases", func(list *cases.List) []cases.Case { return list.Cases }, "json", "csv", "xlsx")
}

func getLineList(r *request) error {
	return r.answerCases("line-list", func(list *cases.List) []cases.Case { return list.Line }, "csv", "xlsx")
}

func (r *request) answerCases(name string, rows func(*cases.List) []cases.Case, formats ...string) error {
	a, err := r.asOf(formats...)
	if err != nil {
		return err
	}
	list, err := cases.Read(a.View, a.date)
	if err != nil {
		return err
	} else if a.format == "json" {
		listing, err := list.Listing(a.View)
		if err != nil {
			return err
		}
		return answer(r, http.StatusOK, listing)
	}
	sheet, err := report.Cases(a.View, a.date, rows(list), a.names)
	if err != nil {
		return err
	}
	return r.writeSheet(sheet, a.format, name)
}

func getReport(r *request) error {
	a, err := r.asOf("html", "json")
	if err != nil {
		return err
	}
	summary, err := report.Summarise(a.View, a.date)
	if err != nil {
		return err
	} else if a.format == "json" {
		return answer(r, http.StatusOK, summary)
	}
	r.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	r.w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
	return summary.WriteHTML(r.w, r.cohortName)
}

func getPeople(r *request) error {
	a, err := r.asOf("csv", "xlsx")
	if err != nil {
		return err
	}
	members, err := roster.Everyone(a.View, a.date)
	if err != nil {
		return err
	}
	return r.writeSheet(report.People(report.Search(members, a.names, r.query.Get("search")), a.names), a.format, "people")
}

func readTimeline(reading *daemon.Reading, person string, span daemon.Span) (*timeline.Timeline, error) {
	return timeline.Read(reading.View, person, span.First, span.Last)
}

// readJSON reads a request's body, which must hold no field that T lacks.
func readJSON[T any](r *request, example string) (body T, err error) {
	const most = 16 << 20
	dec := json.NewDecoder(io.LimitReader(r.patiently(r.Body), most))
	dec.DisallowUnknownFields()
	if err := dec.Decode(&body); err != nil {
		return body, badRequest("the body must be JSON such as %s (%v)", example, err)
	}
	return body, nil
}

func postAction(r *request) error {
	action, err := readJSON[input.Action](r, `{"action": "release", "people": ["p1"], "date": "2026-03-09", "reason": "cleared by their doctor"}`)
	if err != nil {
		return err
	} else if action.Kind == input.Erased {
		return badRequest("names are erased with POST /v1/cohorts/{cohort}/erase")
	}
	if err := r.checkAction(action); err != nil {
		return err
	}
	// It is checked against the cases, which must take every input into account.
	if _, err := r.reading(input.LastDay); err != nil {
		return err
	}
	return r.order(func(c *daemon.Cohort) (stages.Receipt, error) { return c.Act(r.Context(), r.token.Name, action) })
}

func postErase(r *request) error {
	if r.query.Get("person") == "" {
		return badRequest("say whose name to erase, with ?person=ID")
	}
	action := input.Action{Kind: input.Erased, People: []string{r.query.Get("person")}, Reason: r.query.Get("reason")}
	return r.order(func(c *daemon.Cohort) (stages.Receipt, error) { return c.Act(r.Context(), r.token.Name, action) })
}

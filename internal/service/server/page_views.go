package server

import (
	"cmp"
	"net/http"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/explain"
	"github.com/gtpipe/gtpipe/internal/files/worklist"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/page"
)

func getTrend(r *request) error {
	span, err := r.span()
	if err != nil {
		return err
	}
	c, err := r.cohort()
	if err != nil {
		return err
	}
	points, err := page.Trend(c.View(), span.First, span.Last)
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, points)
}

func getRevised(r *request) error {
	reading, err := r.reading(input.LastDay)
	if err != nil {
		return err
	}
	revisions, more, err := reading.Revised()
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, struct {
		Revisions []daemon.Outcome `json:"revisions"`
		More      bool             `json:"more"`
	}{revisions, more})
}

func listPeople(r *request, reading *daemon.Reading, date input.Day) (_ *page.Listing, err error) {
	search := page.Search{Show: r.query.Get("show"), Text: r.query.Get("search")}
	if search.Offset, err = r.number("offset"); err != nil {
		return nil, err
	}
	if search.Names, err = r.names(); err != nil {
		return nil, err
	}
	if search.Show != "" && search.Show != page.Flagged && search.Show != page.NotAsked {
		if err := new(calls.Call).UnmarshalText([]byte(search.Show)); err != nil {
			return nil, badRequest("show: %v", err)
		}
	}
	if err := reading.CheckDecided(date); err != nil {
		return nil, err
	}
	return page.List(reading.View, date, search)
}

func readPlate(r *request, reading *daemon.Reading, date input.Day) (*page.Plate, error) {
	options, err := r.planOptions()
	if err != nil {
		return nil, err
	}
	number, err := r.number("number")
	if err != nil {
		return nil, err
	}
	return page.ReadPlate(reading.View, date, cmp.Or(options.Bench.Size, worklist.Wells96), number)
}

func readPool(r *request, reading *daemon.Reading, date input.Day) (*page.Pool, error) {
	return page.ReadPool(reading.View, date, r.query.Get("pool"))
}

func readCall(r *request, reading *daemon.Reading, date input.Day) (*explain.Explanation, error) {
	return reading.ExplainBriefly(r.query.Get("person"), date)
}

func listOutcomes(_ *request, reading *daemon.Reading, date input.Day) ([]daemon.Outcome, error) {
	return reading.Outcomes(date)
}

func readConvergence(_ *request, reading *daemon.Reading, date input.Day) (*page.Convergence, error) {
	if err := reading.CheckDecided(date); err != nil {
		return nil, err
	}
	return page.ReadConvergence(reading.View, date)
}

// getLayout gives a round's logged pools in the formats of a plan.
func getLayout(r *request) error {
	date, err := r.pathDate()
	if err != nil {
		return err
	}
	format, err := r.format(planFormats...)
	if err != nil {
		return err
	}
	options, err := r.planOptions()
	if err != nil {
		return err
	}
	c, err := r.cohort()
	if err != nil {
		return err
	}
	logged, all, err := page.Layout(c.View(), date, r.query.Get("show"))
	if err != nil {
		return err
	}
	if logged.Table == nil && format != "json" {
		return refuse(http.StatusNotFound, "%s has no pools", phrase.Round(date))
	}
	var earlier []string
	if all != nil {
		earlier = all.GroupIDs
	}
	return r.writePlan(c.View(), logged, earlier, format, options)
}

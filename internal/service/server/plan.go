package server

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/files/worklist"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/planning"
	"github.com/gtpipe/gtpipe/warning"
)

var planFormats = []string{"json", "csv", "worklist", "plate-map"}

func plan(r *request) error {
	date, err := r.pathDate()
	if err != nil {
		return err
	}
	options, err := r.planOptions()
	if err != nil {
		return err
	}
	req := options.Request
	req.Date = date
	format, err := r.format(planFormats...)
	if err != nil {
		return err
	}
	var aboutRegister []warning.Warning
	if r.Method == http.MethodPost {
		req.Present, aboutRegister, err = r.present(req.Date)
		if err != nil {
			return err
		}
	}
	upTo := req.Date - 1
	if req.FollowUp {
		upTo = req.Date
	}
	reading, err := r.reading(upTo)
	if err != nil {
		return err
	}
	made, err := reading.Plan(r.Context(), req)
	if err != nil {
		return err
	}
	made.Warn(aboutRegister...)
	return r.writePlan(reading.View, made, nil, format, options)
}

// writePlan answers with a plan in a format. On the plates, the wells of the pools in others stay free.
func (r *request) writePlan(view eventlog.View, made *planner.Plan, others []string, format string, options *planning.Options) error {
	if format == "json" {
		return answer(r, http.StatusOK, made)
	}
	contentType, name := mediaTypes[format]+"; charset=utf-8", r.cohortName+"-"+made.Date.String()
	r.w.Header().Set("Gtpipe-Warnings", strconv.Itoa(len(made.Warnings)))
	r.w.Header().Set("Gtpipe-Left-Out", strconv.Itoa(len(made.LeftOut)))
	if format == "csv" {
		r.w.attach(contentType, name+"-pools.csv")
		return table.Write(r.w, made.Table)
	}
	places, err := planning.Places(view, made.Table)
	if err != nil {
		return err
	}
	places.Earlier = slices.Concat(places.Earlier, others)
	plates, err := worklist.NewPlan(made.Table, places, options.Bench)
	if err != nil {
		return refuse(http.StatusUnprocessableEntity, "%v", err)
	}
	if format == "worklist" {
		return r.writeWorklist(plates, options.Part, contentType, name)
	}
	r.w.Header().Set("Content-Type", contentType)
	r.w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
	return plates.WriteMap(r.w)
}

// planOptions reads the options of a plan from the query.
func (r *request) planOptions() (*planning.Options, error) {
	options := planning.NewOptions()
	for _, option := range options.Table() {
		if !r.query.Has(option.Name) {
			continue
		}
		err := setPlanOption(option, r.query.Get(option.Name))
		if err != nil {
			return nil, err
		}
	}
	return options, nil
}

// countBits bounds a number of pools or samples by 2^24, far more than any cohort has.
const countBits = 24

func setPlanOption(option planning.Option, text string) error {
	var err error
	switch {
	case option.Count != nil:
		n, err := parseNumber(option.Name, text, countBits)
		*option.Count = int(n)
		return err
	case option.Seed != nil:
		*option.Seed, err = parseNumber(option.Name, text, 64)
		return err
	case option.Switch != nil:
		*option.Switch, err = daemon.ParseSwitch(text)
	case option.Choice != nil:
		// A form sends an empty text for a choice that was not made.
		if text != "" {
			err = option.Choice.Set(text)
		}
	default:
		err = option.Amount(text)
	}
	if err != nil {
		return badRequest("%s: %v", option.Name, err)
	}
	return nil
}

func (r *request) present(date input.Day) ([]string, []warning.Warning, error) {
	c, upload, body, err := r.cohortFile()
	if err != nil {
		return nil, nil, err
	}
	defer body.Close()
	return c.Present(r.Context(), date, upload, body)
}

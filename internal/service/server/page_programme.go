package server

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/directory"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/internal/service/page"
)

// aboutDay makes a handler of a question about the programme on ?date or, if
// that is not given, on today.
func aboutDay[T any](ask func(page.Day, page.Search) (T, error)) func(*request) error {
	return func(r *request) error {
		reading, err := r.reading(input.LastDay)
		if err != nil {
			return err
		}
		today, err := cohort.Today(reading.View)
		if err != nil {
			return err
		}
		day, search := page.Day{View: reading.View}, page.Search{Show: r.query.Get("show"), Text: r.query.Get("search")}
		if day.Date, err = r.date("date", today); err != nil {
			return err
		}
		if search.Offset, err = r.number("offset"); err != nil {
			return err
		}
		if day.Names, err = r.names(); err != nil {
			return err
		}
		body, err := ask(day, search)
		if err != nil {
			return err
		}
		return answer(r, http.StatusOK, body)
	}
}

func readSteps(_ *request, reading *daemon.Reading, date input.Day) (*page.Steps, error) {
	return page.ReadSteps(reading.View, date)
}

// getRegister does not indent its answer, which with ?whole lists everybody.
func getRegister(r *request) error {
	date, err := r.pathDate()
	if err != nil {
		return err
	}
	reading, err := r.reading(date - 1)
	if err != nil {
		return err
	}
	names, err := r.names()
	if err != nil {
		return err
	}
	register, err := page.ReadRegister(page.Day{View: reading.View, Date: date, Names: names}, r.query.Has("whole"))
	if err != nil {
		return err
	}
	r.w.Header().Set("Content-Type", mediaTypes["json"])
	return json.NewEncoder(r.w).Encode(register)
}

// postNames answers a list of ids with their names and phone numbers.
func postNames(r *request) error {
	people, err := readJSON[[]string](r, `["p1", "p2"]`)
	if err != nil {
		return err
	}
	names, err := r.names()
	if err != nil {
		return err
	}
	found := make([]directory.Entry, len(people))
	for i, person := range people {
		found[i] = names[person]
	}
	return answer(r, http.StatusOK, found)
}

// getNamesState says why the names are unavailable, if they are and the token may see names.
func getNamesState(r *request) error {
	c, err := r.cohort()
	if err != nil {
		return err
	}
	var state struct {
		Unavailable string `json:"unavailable,omitempty"`
	}
	if r.seesNames() {
		_, err = c.Names().Book()
	}
	if errors.Is(err, names.ErrUnavailable) {
		state.Unavailable = err.Error()
	} else if err != nil {
		return err
	}
	return answer(r, http.StatusOK, state)
}

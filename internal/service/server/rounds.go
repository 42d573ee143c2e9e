package server

import (
	"context"
	"net/http"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/stages"
)

func getRounds(r *request) error {
	span, err := r.span()
	if err != nil {
		return err
	}
	reading, err := r.reading(span.Last)
	if err != nil {
		return err
	}
	rounds, err := reading.Rounds(span)
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, map[string][]daemon.Round{"rounds": rounds})
}

// aboutRound makes a handler of a question about the round that the path names.
func aboutRound[T any](ask func(*request, *daemon.Reading, input.Day) (T, error)) func(*request) error {
	return func(r *request) error {
		date, err := r.pathDate()
		if err != nil {
			return err
		}
		reading, err := r.reading(date)
		if err != nil {
			return err
		}
		body, err := ask(r, reading, date)
		if err != nil {
			return err
		}
		return answer(r, http.StatusOK, body)
	}
}

func readRound(_ *request, reading *daemon.Reading, date input.Day) (daemon.RoundDetail, error) {
	return reading.Round(date)
}

func roundOrder(give func(c *daemon.Cohort, ctx context.Context, actor string, date input.Day) (stages.Receipt, error)) func(*request) error {
	return func(r *request) error {
		date, err := r.pathDate()
		if err != nil {
			return err
		}
		return r.order(func(c *daemon.Cohort) (stages.Receipt, error) { return give(c, r.Context(), r.token.Name, date) })
	}
}

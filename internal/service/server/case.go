package server

import (
	"errors"
	"net/http"

	"github.com/gtpipe/gtpipe/internal/audit/explain"
)

// getCase gives the account of one person's latest case.
func getCase(r *request) error {
	person := r.query.Get("person")
	if person == "" {
		return badRequest("say whose case, with ?person=ID")
	}
	a, err := r.asOf("json")
	if err != nil {
		return err
	}
	account, err := explain.Case(a.View, person, a.date)
	if errors.Is(err, explain.ErrNoPerson) {
		return refuse(http.StatusNotFound, "%v", err)
	}
	if err != nil {
		return err
	}
	return answer(r, http.StatusOK, account)
}

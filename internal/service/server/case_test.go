package server

import (
	"net/http"
	"testing"
)

func TestTheAccountOfACase(t *testing.T) {
	c := start(t).decoded()
	c.Get("/case?person=p1").Has(`"lead": "They are to stay at home because`, `"change": "began"`, `"round": "`+day1)
	c.Get("/case?person=p1&date=2026-03-20").Has(`"state": "released"`)
	c.Get("/case?person=p1&at=4").Has(`"state": "no-case"`)
	c.Get("/case?person=p2").Has("found no infection", `"changes": []`)
	c.Do(http.MethodGet, "/case?person=P1", "").Want(http.StatusNotFound, "no person")
	c.Do(http.MethodGet, "/case", "").Want(http.StatusBadRequest)
}

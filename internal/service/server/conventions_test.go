package server

import (
	"net/http"
	"testing"
)

func TestConventionsHoldForLaterUploads(t *testing.T) {
	c := start(t).Create("a", "{}")
	const (
		manifest = "Badge,Rack\np1,P1\np2,P2\n"
		export   = "Well,Sample,Target,Task,Cq\nA1,P1,Virus,,\nA1,P1,Spike,,27\nA2,P2,Virus,,\nA2,P2,Spike,,27\nA3,Zepto,Virus,,30\n"
	)
	c.Post("/pools?column=pool=Rack&column=person=Badge&remember&dry-run", manifest)
	c.Get("/conventions").Has(`"conventions": []`)
	c.Post("/pools?column=pool=Rack&column=person=Badge&remember", manifest)
	c.Post("/pools", manifest).Has(`"events": 0`)

	// A sample in no pool may be a control that failed.
	c.Post("/results?target=Virus&date="+day1, export).Has("may be a negative control", "Zepto")
	c.Get("/calls?wait=1m&format=csv").Has(",untested,")
	c.Post("/results?target=Virus&positive-control=Zepto&remember&date="+day1, export).Has(`"changed": 2`)
	c.Post("/results?date="+day2, export)
	c.Get("/calls?wait=1m&format=csv&date=" + day2).Has(",negative,")
	c.Get("/conventions").Has(`"kind": "pools"`, `"value": "Zepto"`)

	c.Do(http.MethodPut, "/conventions?date="+day1, "").Want(http.StatusBadRequest)
	c.Do(http.MethodPut, "/conventions", `{"target": "Virus"}`).Want(http.StatusBadRequest)
	c.Do(http.MethodPut, "/conventions?sheet=results:S", "").Want(http.StatusOK)
	c.Do(http.MethodPost, "/results?date="+day2, export).Want(http.StatusUnprocessableEntity, "2 targets")
}

func TestFillerIsRefusedThoughItComesInPieces(t *testing.T) {
	c := start(t).Create("a", "{}")
	c.Post("/pools", "pool,person\nP1,p1\nP1,p2\nP1,XX\n")
	c.Do(http.MethodPost, "/pools", "pool,person\nP2,p3\nP2,p4\nP2,XX\n").Want(http.StatusUnprocessableEntity, "is in 2 pools")
}

func TestWorklistForARobot(t *testing.T) {
	c := start(t).decoded()
	c.Get("/rounds/" + day2 + "/plan?pools=2&format=worklist&robot=tecan&volume=7").Has("D;pools-1;;;1;;7;;;;\r\nW;")
	c.Do(http.MethodGet, "/rounds/"+day2+"/plan?format=worklist&robot=r2", "").Want(http.StatusBadRequest, "opentrons")
}

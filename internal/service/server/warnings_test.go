package server

import (
	"net/http"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/warning"
)

func TestAnUploadsWarningsHaveCodesWhoeverGaveThem(t *testing.T) {
	c := start(t).Create("a", "{}")
	c.Post("/pools", layout)
	// The reader finds that the result and the Ct disagree, and intake finds that pool Z is unknown.
	got := apitest.JSON[warning.List](c.Post("/results?name=lab.csv&date="+day1, "pool,result,ct\nA,negative,22\nZ,negative,\n"))
	if len(got.WarningDetails) != 2 || !slices.Equal(got.Warnings, warning.Texts(got.WarningDetails)) {
		t.Fatalf("got %+v", got)
	}
	read, checked := got.WarningDetails[0], got.WarningDetails[1]
	if read.Code != warning.ResultAgainstCt || read.Subjects.File != "lab.csv" || read.Subjects.Line != 2 || !slices.Equal(read.Subjects.Columns, []string{"result"}) {
		t.Errorf("got %+v", read)
	}
	if checked.Code != warning.UnknownPool || checked.Severity != warning.Severe || !slices.Equal(checked.Subjects.Pools, []string{"Z"}) {
		t.Errorf("got %+v", checked)
	}
}

func TestARoundsWarningsNameTheirPools(t *testing.T) {
	c := start(t).Create("a", "{}")
	c.Post("/pools", layout)
	c.Do(http.MethodGet, "/rounds/"+day1+"/warnings", "").Want(http.StatusNotFound)
	c.Post("/results?wait&date="+day1, "pool,result\nA,negative\nB,negative\nC,negative\nD,invalid\nE,negative\nF,invalid\n")
	got := apitest.JSON[warning.List](c.Get("/rounds/" + day1 + "/warnings")).WarningDetails
	if len(got) != 1 || got[0].Code != warning.InvalidResults || !slices.Equal(got[0].Subjects.Pools, []string{"D", "F"}) {
		t.Errorf("got %+v", got)
	}
}

func TestSomeRefusalsHaveACode(t *testing.T) {
	c := start(t).Create("a", "{}")
	c.Do(http.MethodPost, "/contacts", "person_a,person_b\nx,y\n").Want(http.StatusUnprocessableEntity, `"code": "missing-date"`)
	c.Do(http.MethodPost, "/results", "pool,colour,shape\nA,red,round\n").Want(http.StatusUnprocessableEntity, `"code": "missing-column"`)
}

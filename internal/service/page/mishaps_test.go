package page_test

import (
	"os"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestASlipInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	served := serve(t)
	c := served.Create("school", "{}")
	for _, kind := range []string{"pools", "results"} {
		c.Post("/"+kind+"?wait", string(logtest.Must(os.ReadFile("../../../examples/slip/"+kind+".csv"))))
	}
	c.Post("/status?wait", "date,person,ct\n2026-03-02,p21,Undetermined\n")
	p := openTab(startBrowser(t), t, served.URL)
	open := func(path string) { evaluate[string](p, `location.hash = '#/school/`+path+`'`) }

	open("rounds/2026-03-02/p21")
	p.sees("Their own test was negative, and that decides.")
	p.lacks("likely to be infected")
	open("rounds/2026-03-02/p15")
	p.sees("the sample may have gone into the next well, w4")
	c.Post("/status?wait", "date,person,ct\n2026-03-02,p15,23.1\n")
	p.sees("Probably the sample of p15 went into w4 in place of w3")
	p.look("slip")

	p.press("Settings")
	p.tick("Nobody is negative unless one of their pools, or their own test, was negative (takes more tests)")
	p.press("Save settings")
	p.sees("The settings are saved")
	c.Get("").Has(`"clear_by_test": true`)
}

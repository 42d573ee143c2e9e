package page_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func TestAPersonInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	// The daemons outlive the browser, whose unused connections would delay their stop.
	school, lab := serve(t), serve(t)
	chromium := startBrowser(t)
	t.Run("why at home", func(t *testing.T) { whyAtHome(chromium, t, school) })
	t.Run("a lab's token", func(t *testing.T) { labToken(chromium, t, lab) })
}

func whyAtHome(chromium context.Context, t *testing.T, s served) {
	s.T = t
	began, later, ahead := input.Today()-3, input.Today()-1, input.Today()+3
	c := s.Create("school", `{"decoder": "bp", "denoiser": "bernoulli"}`)
	c.Post("/people", "person,family,consent\nann,f1,yes\nbob,f1,no\ncat,f2,yes\n")
	c.Post("/pools", "pool,person\nA,ann\nB,ann\nB,cat\nC,cat\nD,ann\nE,guest\n")
	c.Post("/results?date="+began.String(), "pool,result\nA,positive\nB,positive\nC,positive\nD,positive\nE,negative\n")
	c.Post("/results?wait&date="+later.String(), "pool,result\nA,negative\nB,negative\nC,negative\nD,negative\nE,negative\n")
	c.Post("/actions", fmt.Sprintf(`{"action": "release", "people": ["ann"], "date": "%s", "reason": "the doctor says so"}`, ahead))

	p := openTab(chromium, t, s.URL+"/#/school/people/ann")
	visit := func(path string) {
		p.do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf(`location.hash = '#/school/%s'`, path)))
	}
	p.sees("Isolating", "They are to stay at home because the screening", "does not end the time at home early", "Pending", "released early", "very probably infected", "Family bob")
	p.lacks("no sign of infection", "Untested", "cat")
	p.until(`document.querySelector('h1').closest('.heading').nextElementSibling.matches('.lead')`)
	p.until(`/event \d+/.test(document.querySelector('td:has(button)').innerText)`)
	p.look("person-case")
	p.press("Also explained by others")
	p.sees("cat (")
	p.press("How the case came about")
	p.sees("Case began: positive in the pools")

	visit("rounds/" + later.String() + "/ann")
	p.sees("They are to stay at home", "The lab’s call in")
	p.lacks("no sign of infection")

	p.press("bob")
	p.sees("Not a case", "No consent to testing", "Family ann")

	c.Post("/actions", fmt.Sprintf(`{"action": "dismiss", "people": ["cat"], "date": "%s", "reason": "contaminated"}`, later))
	visit("people/cat")
	p.sees("No longer a case", "the coordinator has since decided that they were not a case", "The lab’s call in")
	p.lacks("Positive", "very probably infected")
	p.look("person-dismissed")

	visit("people/guest")
	p.sees("found no infection", "Enter a test")
	visit("people/Ann")
	p.sees("Nobody has this id")
	p.lacks("Enter a test", "Overrule", "Change details", "What happened")
	p.look("person-unknown")
}

func labToken(chromium context.Context, t *testing.T, s served) {
	s.T = t
	s.ward()
	reader := logtest.Must(token.Add(s.data, token.Token{Name: "reader", Roles: []token.Role{token.Read}}))
	secret := logtest.Must(token.Add(s.data, token.Token{Name: "north", Roles: []token.Role{token.Lab}}))
	p := openTab(chromium, t, s.URL)
	p.fill("Token", secret+kb.Enter)
	p.fill("Cohort", "ward"+kb.Enter)
	p.sees("Results, pools, tubes or individual tests")
	p.drop("tubes.csv", "date,person,barcode\n2024-03-03,p2,T2\n", "pools.csv", "date,pool,person\n2024-03-05,A,p2\n",
		"results.csv", "date,pool,result\n2024-03-03,z,negative\n", "pupil-tests.csv", "date,person,result\n2024-03-04,p3,negative\n")
	p.sees("Save all 4 files", "To be saved 1 row", "give the day of those tubes as the Sample date")
	offered := evaluate[string](p, `[...document.querySelector('.draft select').options].map(option => option.value).join()`)
	if offered != "samples,pools,results,status" {
		t.Errorf("a lab is offered %s", offered)
	}
	p.look("lab-upload")
	p.press("Save all 4 files")
	p.until(shown + `.split('Saved').length === 5`)
	p.lacks("Today", "People", "Earlier uploads", "nothing new", script)
	batches := s.With("Authorization", "Bearer "+reader).In("ward").Get("/batches").Has(`"status"`, `"samples"`).Body
	if strings.Count(batches, `"north"`) != 4 {
		t.Errorf("the lab's uploads are %s", batches)
	}
}

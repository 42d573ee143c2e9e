package page_test

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/service/page"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

// threeClasses lists p1 to p60. Each two in a row are a family, and are in different classes.
func threeClasses() string {
	people := "person,name,family,class,bus\n"
	for i := range 60 {
		people += fmt.Sprintf("p%d,Pupil %[1]d,f%d,7%c,%d\n", i+1, i/2, 'A'+i%3, i%2+1)
	}
	return people
}

// invitedOn returns the people whom a date's invitation asks.
func invitedOn(c apitest.Client, date string) (people []string) {
	listing := apitest.JSON[struct{ Members []struct{ Person string } }](c.Get("/rounds/" + date + "/invitation?invited"))
	for _, member := range listing.Members {
		people = append(people, member.Person)
	}
	return people
}

func TestBudgetInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	chromium := startBrowser(t)
	t.Run("a round", func(t *testing.T) { roundOnABudget(chromium, t) })
	t.Run("follow-up", func(t *testing.T) { followUpOnABudget(chromium, t) })
}

// printedPages counts the pages of the PDF that the browser prints.
func (p tab) printedPages() int {
	p.Helper()
	printed, err := chromedp.Call(p.ctx, cdppage.PrintToPDF, cdppage.PrintToPDFParams{})
	if err != nil {
		p.Fatal(err)
	}
	return len(regexp.MustCompile(`/Type\s*/Page\b`).FindAll(printed.Data, -1))
}

func roundOnABudget(chromium context.Context, t *testing.T) {
	const monday = "2026-03-02"
	setDay(t, logtest.Day(2))
	s := serve(t)
	c := s.Create("school", `{"decoder": "levels", "params": {"prevalence": 0.01}}`)
	c.Post("/people", threeClasses())
	c.Post("/status?wait", "date,person,result,test\n2026-03-01,p1,positive,antigen\n")

	p := openTab(chromium, t, s.URL+"/#/school/settings")
	p.fill("Lab tests a week", "24")
	p.fill("Swabs a week", "45")
	for _, day := range []string{"Mon", "Wed", "Fri"} {
		p.tick(day)
	}
	p.look("budget-settings")
	p.press("Save settings")
	p.sees("The settings are saved")
	c.Get("").Has(`"tests_per_week": 24`, `"samples_per_week": 45`, `"test_days": "mon,wed,fri"`)

	p.press("Today")
	p.sees("Whom to swab today", "Nobody is chosen yet", "Left 24 45")
	p.press("Choose whom to swab")
	p.sees("Open and print the list", "1 at home")
	invited := invitedOn(c, monday)
	p.sees(fmt.Sprint("Whom to swab today · ", len(invited)), fmt.Sprint(len(invited), " held"))
	p.press("Class 7B")
	p.sees("Pupil 2 p2 Somebody in their family may be infected")
	p.look("budget-today")

	p.press("Open and print the list")
	p.sees("Print the list", "Class 7A", "Somebody in their family")
	p.look("budget-list")
	p.printing(func() {
		p.sees("to be swabbed on Mon 2 Mar 2026", "Pupil 2")
		p.lacks("family", "Their turn", "at home", "Last swab", "Budget")
		classes, pages := evaluate[int](p, `document.querySelectorAll('.swab-sheets section').length`), p.printedPages()
		if classes < 2 || pages != classes {
			t.Errorf("%d classes are printed on %d pages", classes, pages)
		}
		p.photograph("budget-hand-out")
	})
	p.tick("Print the reasons too")
	p.printing(func() { p.sees("Somebody in their family may be infected") })

	// One of the invited stays away, and somebody who was not asked gives a sample.
	away := slices.MinFunc(invited, input.CompareIDs)
	var notChosen []string
	for i := 10; i <= 60; i++ {
		if !slices.Contains(invited, fmt.Sprint("p", i)) {
			notChosen = append(notChosen, fmt.Sprint("p", i))
		}
	}
	p.press("Go on to who is here")
	p.sees(fmt.Sprintf("%d with a sample, 0 without", len(invited)))
	p.tick("No sample from " + away)
	p.fill("Find", notChosen[0])
	p.sees("Not asked")
	p.tick("No sample from " + notChosen[0])
	p.sees(fmt.Sprintf("%d with a sample, 1 without", len(invited)))
	p.look("budget-register")
	p.press("Save and plan")
	p.saveChange("1 person would go into, and 1 person would be left out of")
	p.sees(fmt.Sprintf("for %d people", len(invited)), "In no pool: 1 person", "The week of 2 Mar has 24 tests left")
	p.until(`document.querySelector('[name=then]').value === 'follow-up'`)
	p.lacks("Not on the register")
	p.look("budget-plan")
	p.press("Adopt these pools")
	p.pressInDialog("Adopt")
	p.press("Go on to the results")
	p.press("All are negative")
	p.pressInDialog("Enter as negative")
	p.sees("found 0 positive")

	p = openTab(chromium, t, s.URL+"/#/school/round/"+monday+"/done")
	p.sees("1 Untested", fmt.Sprint(60-len(invited)-1, " Not asked"))
	p.fill("Find", notChosen[1]+kb.Enter)
	p.sees(notChosen[1] + " Not chosen")
	p.look("budget-calls")
	p = openTab(chromium, t, s.URL+"/#/school/people/"+notChosen[1])
	p.sees("No swab was expected from them that day (not chosen)")
	p.lacks("Tube missing", "has no sample")
	p.look("budget-person")

	p.press("Today")
	p.press("Prepare the list for Wed 4 Mar")
	p.sees("Whom to swab on Wed 4 Mar", "This list is made ahead")
	ill := invitedOn(c, "2026-03-04")[0]
	c.Post("/status?wait", "date,person,result,test\n2026-03-02,"+ill+",positive,antigen\n")
	p.sees("Do not swab 1 person")
	p.until(fmt.Sprintf(`![...document.querySelectorAll('.swab-sheets small.id')].some(id => id.textContent === %q)`, ill))
	p.press("Retract the list")
	p.fill("Reason", "a trip"+kb.Enter)
	p.sees("Nobody is chosen yet")

	week := apitest.JSON[budget.Week](c.Get("/spending"))
	c.Do(http.MethodPut, "", fmt.Sprintf(`{"tests_per_week": %d}`, week.Tests.Spent)).Want(http.StatusOK)
	p.sees(fmt.Sprint("Left 0 ", week.Samples.Left))
	p.press("Choose whom to swab")
	p.sees("Nobody is swabbed on Wed 4 Mar. The week’s budget has nothing to spare")
	p = openTab(chromium, t, s.URL+"/#/school/round/2026-03-03/plan")
	p.sees("It is not a test day")
	p.lacks("Adopt")
}

func followUpOnABudget(chromium context.Context, t *testing.T) {
	setDay(t, logtest.Day(2))
	s := serve(t)
	c := s.Create("school", `{"denoiser": "bernoulli", "tests_per_week": 2}`)
	c.Post("/people", twoClasses)
	c.Post("/pools?date=2026-03-02", "pool,person\nw1,ann\nw1,bob\nw1,cy\nw1,ed\nw2,flo\nw2,gil\n")
	c.Post("/results?wait&date=2026-03-02", "pool,result\nw1,positive\nw2,negative\n")
	p := openTab(chromium, t, s.URL+"/#/school/rounds/2026-03-02")
	p.sees("4 people to retest", "has no tests left", "takes 4 tests, which would pass it")
	p.press("Plan follow-up pools")
	p.asks("No follow-up pools can be planned")
	p.pressInDialog("OK")
	c.Do(http.MethodPut, "", `{"denoiser": "bernoulli", "tests_per_week": 12}`).Want(http.StatusOK)
	p.sees("has 10 tests left")
	p.look("budget-retests")
	p.press("Plan follow-up pools")
	p.asks("Adopt these follow-up pools?", "The week of 2 Mar has 10 tests left. These pools take")

	p = openTab(chromium, t, s.URL+"/#/school/rounds/2026-03-03")
	p.press("Choose among those present")
	p.focus("The people who are present")
	evaluate[bool](p, `{
		const chosen = new DataTransfer();
		chosen.items.add(new File(['person\nann\nhal\n'], 'present.csv'));
		document.activeElement.files = chosen.files;
		true
	}`)
	p.pressInDialog("Choose")
	p.sees("Print the list", "6 absent", "ann An earlier test left a doubt")
}

func TestARegisterOnABudgetExpectsOnlyTheInvited(t *testing.T) {
	setDay(t, logtest.Day(3))
	const tuesday = "2026-03-03"
	s := serve(t)
	c := s.Create("school", `{"denoiser": "bernoulli", "tests_per_week": 50}`)
	c.Post("/people", twoClasses)
	// An invalid pool leaves bob awaiting a retest.
	c.Post("/pools", "date,pool,person\n2026-03-02,w1,bob\n2026-03-02,w2,ed\n")
	c.Post("/results?wait", "date,pool,result\n2026-03-02,w1,invalid\n2026-03-02,w2,negative\n")
	const ofRound = "/page/cohorts/school/rounds/" + tuesday
	expect := func(when, people string, unlisted int) {
		t.Helper()
		r := apitest.JSON[struct {
			page.Register
			States map[int]string `json:"states"`
		}](s.Get(ofRound + "/register"))
		got := strings.Join(r.People[:r.Expected], " ")
		if got != people || r.Length != 8 || len(r.Barred) > 0 || len(r.Unlisted) != unlisted || len(r.States) != unlisted {
			t.Errorf("%s, the register expects %q: %+v", when, got, r)
		}
		s.Get(ofRound + "/steps").Has(fmt.Sprintf(`"unlisted": %d`, unlisted))
	}
	expect("before the choice", "", 0)
	c.Post("/rounds/"+tuesday+"/invitation", "person\nann\nbob\ncy\n")
	expect("after the choice", "ann bob cy", 0)

	const register = "person,present\nann,yes\nbob,yes\ndi,no\nflo,yes\n"
	s.Post("/page/cohorts/school/preview/samples?date="+tuesday, register).Has(`"lacking": "cy"`, `"not_asked": "flo"`)
	c.Post("/samples?date="+tuesday, register)
	expect("with a register", "ann bob cy flo", 1)
}

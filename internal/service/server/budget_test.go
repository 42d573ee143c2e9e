package server

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

const (
	weeklyBudget    = `{"tests_per_week": 20, "samples_per_week": 50, "test_days": "mon-fri"}`
	day1Invitation  = "/rounds/" + day1 + "/invitation"
	membersOnBudget = 60
)

// onBudget returns a new cohort "a" of the people p1 to p60. Every other one is in a class whose name looks like a formula.
func (ts *testServer) onBudget() apitest.Client {
	c := ts.Create("a", weeklyBudget)
	people := "person,name,family,class\n"
	for i := 1; i <= membersOnBudget; i++ {
		people += fmt.Sprintf("p%d,Pupil %[1]d,f%[1]d,%s\n", i, []string{"7A", "=1+1"}[i%2])
	}
	c.Post("/people", people)
	return c
}

type planAnswer struct {
	Pools []struct{ People []string }
}

func (p planAnswer) people() (people []string) {
	for _, pool := range p.Pools {
		people = append(people, pool.People...)
	}
	slices.Sort(people)
	return slices.Compact(people)
}

type invitationReceipt struct {
	Events, Invitation int
	Plan               planAnswer
}

// reasonsOn returns each member's reason in the invitation of day1, and the invited in byte order.
func reasonsOn(c apitest.Client) (reasons map[string]string, invited []string) {
	listing := apitest.JSON[struct {
		Members []struct {
			Person, Reason string
			Invited        bool
		}
	}](c.Get(day1Invitation))
	reasons = map[string]string{}
	for _, m := range listing.Members {
		reasons[m.Person] = m.Reason
		if m.Invited {
			invited = append(invited, m.Person)
		}
	}
	slices.Sort(invited)
	return reasons, invited
}

func TestAnInvitationIsLoggedListedPooledAndPaidFor(t *testing.T) {
	c := start(t).onBudget()
	spending := func() budget.Week { return apitest.JSON[budget.Week](c.Get("/spending?date=2026-03-08")) }
	c.Post("/status?wait", "date,person,result,test\n2026-03-01,p1,positive,antigen\n")
	present := "person\n"
	for i := 3; i <= membersOnBudget; i++ {
		present += fmt.Sprintf("p%d\n", i)
	}
	c.Get("/rounds/" + day1 + "/plan").Has(`"allowed_tests"`)
	c.Post(day1Invitation+"?preview", present).Has(`"effects"`)
	c.Do(http.MethodGet, day1Invitation, "").Want(http.StatusNotFound, "no invitation")

	receipt := apitest.JSON[invitationReceipt](c.Post(day1Invitation+"?then=follow-up", present))
	reasons, invited := reasonsOn(c)
	if len(reasons) != membersOnBudget || reasons["p1"] != "at-home" || reasons["p2"] != "absent" {
		t.Errorf("the reasons are %v", reasons)
	}
	if len(invited) == 0 || !slices.Equal(invited, receipt.Plan.people()) {
		t.Fatalf("invited %v, but planned %v", invited, receipt.Plan.people())
	}
	again := apitest.JSON[invitationReceipt](c.Post(day1Invitation+"?then=follow-up", present))
	if again.Events != 0 || again.Invitation != receipt.Invitation {
		t.Errorf("the same choice gave %+v after event %d", again, receipt.Invitation)
	}
	week, pools := spending(), len(receipt.Plan.Pools)
	if week.Tests != (budget.Account{Budget: 20, Held: pools, Left: 20 - pools}) || week.Samples.Held != len(invited) {
		t.Errorf("after inviting %d for %d pools: %+v", len(invited), pools, week)
	}

	sheet := c.Get(day1Invitation + "?format=csv&invited&names").Has("Pupil ").Body
	rows := logtest.Must(csv.NewReader(strings.NewReader(sheet)).ReadAll())
	if len(rows) != 1+len(invited) {
		t.Errorf("the sheet of %d invited has %d rows", len(invited), len(rows))
	}
	everybody := c.Get(day1Invitation + "?format=csv").Has("=1+1").Body
	if strings.Contains(everybody, ",=1+1") || strings.Contains(everybody, "Pupil") {
		t.Errorf("the sheet has a formula, or names that were not asked for:\n%s", everybody)
	}

	const ofInvited = "/rounds/" + day1 + "/plan?invited&then=follow-up&seed=7"
	plan := apitest.JSON[planAnswer](c.Get(ofInvited))
	if !slices.Equal(plan.people(), invited) {
		t.Errorf("invited %v, but pooled %v", invited, plan.people())
	}
	c.Post("/pools", c.Get(ofInvited+"&format=csv").Body)
	week = spending()
	if week.Tests.Held != 0 || week.Days[0].Pools != len(plan.Pools) || week.Samples.Spent != len(invited) {
		t.Errorf("after %d pools: %+v", len(plan.Pools), week)
	}
	c.Do(http.MethodPost, day1Invitation, "").Want(http.StatusConflict, "has its pools already")
}

func TestAnInvitationIsReplacedAndRetracted(t *testing.T) {
	c := start(t).onBudget()
	first := apitest.JSON[invitationReceipt](c.Post(day1Invitation, "person\np1\np2\n"))
	const others = "person\np2\np3\n"
	c.Do(http.MethodPost, day1Invitation+fmt.Sprint("?seen=", first.Invitation-1), others).Want(http.StatusConflict, `"code": "conflict"`)
	preview := apitest.JSON[struct {
		Effects struct {
			Plan []struct{ Person, Before, After string }
		}
	}](c.Post(day1Invitation+"?preview", others).Has("other-people-invited"))
	if got := fmt.Sprint(preview.Effects.Plan); got != "[{p1  not asked} {p3 not asked }]" {
		t.Errorf("the preview changes %s", got)
	}
	second := apitest.JSON[invitationReceipt](c.Post(day1Invitation, others))
	c.Post(fmt.Sprintf("/batches/%d/retract?reason=wrong", second.Invitation), "")
	_, invited := reasonsOn(c)
	if !slices.Equal(invited, []string{"p1", "p2"}) {
		t.Errorf("after the retraction %v are invited", invited)
	}
	c.Post(fmt.Sprintf("/batches/%d/retract?reason=wrong", first.Invitation), "")
	c.Do(http.MethodGet, day1Invitation, "").Want(http.StatusNotFound, "was retracted")
	c.Get("/spending?date=" + day1).Has(`"left": 20`)
}

func TestAnInvitationIsRefusedWithItsCause(t *testing.T) {
	ts := start(t)
	c := ts.onBudget()
	c.Post("/samples?date="+day2, "person\np1\n")
	for path, want := range map[string]struct {
		status int
		cause  string
	}{
		"/rounds/2026-03-07/invitation":    {http.StatusConflict, "it is a Saturday"},
		"/rounds/" + day2 + "/invitation":  {http.StatusConflict, "register has samples"},
		"/rounds/undated/invitation":       {http.StatusUnprocessableEntity, "needs a date"},
		day1Invitation + "?pools=21":       {http.StatusUnprocessableEntity, "would pass the budget"},
		day1Invitation + "?follow-up":      {http.StatusBadRequest, "no parameter"},
		day1Invitation + "?name=empty.csv": {http.StatusUnprocessableEntity, "empty.csv"},
	} {
		c.Do(http.MethodPost, path, "").Want(want.status, want.cause)
	}
	c.Do(http.MethodGet, "/spending?date=undated", "").Want(http.StatusBadRequest, "needs a date")
	ts.Create("b", "{}").Do(http.MethodPost, day1Invitation, "").Want(http.StatusConflict, "no budget")

	as := func(name string, roles ...token.Role) apitest.Client {
		return c.With("Authorization", addToken(t, ts.dir, name, roles...))
	}
	as("blind", token.Submit).Do(http.MethodPost, day1Invitation, "").Want(http.StatusForbidden, "lacks the role read")
	nurse := as("nurse", token.Submit, token.Read)
	nurse.Post(day1Invitation, "")
	nurse.Get(day1Invitation).Has(`"actor": "nurse"`)
	nurse.Do(http.MethodGet, day1Invitation+"?format=csv&names", "").Want(http.StatusForbidden, "names")
}

func TestSettingsThatOmitTheBudgetKeepIt(t *testing.T) {
	c := start(t).Create("a", `{"tests_per_week": 20, "test_days": "mon,wed", "transfers_per_test": 10, "ct_cutoff": 37}`)
	put := func(query, body string) apitest.Answer { return c.Do(http.MethodPut, query, body) }
	put("", `{"isolation_days": 7}`).Want(http.StatusOK)
	c.Get("").Has(`"tests_per_week": 20`, `"test_days": "mon,wed"`, `"transfers_per_test": 10`, `"ct_cutoff": 40`, `"isolation_days": 7`)
	put("", `{"test_days": "mon,wendsday"}`).Want(http.StatusBadRequest, "is not a day of the week")
	put("", `{"tests_per_week": 1.5}`).Want(http.StatusBadRequest, `\"tests_per_week\" cannot be`)

	put("?from=2099-01-05", `{"tests_per_week": 30, "isolation_days": 7}`).Want(http.StatusOK, `"test_days": "mon,wed"`)
	put("", `{"isolation_days": 8}`).Want(http.StatusOK, `"tests_per_week": 20`)
	c.Get("?date=2099-01-05").Has(`"tests_per_week": 30`, `"isolation_days": 8`)
	put("", `{"tests_per_week": 0, "test_days": ""}`).Want(http.StatusOK)
	c.Get("").Has(`"tests_per_week": 0`, `"test_days": ""`)
}

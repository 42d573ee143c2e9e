package server

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

// headOf returns the log's last event, as a writer learns it from any answer.
func headOf(c apitest.Client) string { return c.Get("/cases").Header.Get("Gtpipe-Head") }

// p1Released is an action for the cohort that decoded returns.
const p1Released = `{"action": "release", "people": ["p1"], "date": "` + day2 + `", "reason": "well"}`

func TestAWriteThatHasNotSeenAColleaguesIsRefused(t *testing.T) {
	const register = "date,person,state\n" + day2 + ",p2,"
	const test = "date,person,result,test\n" + day2 + ",p2,"
	ts := start(t)
	for name, write := range map[string]struct{ method, path, theirs, ours, changed string }{
		"results":  {http.MethodPost, "/results?date=" + day2 + "&", "pool,result\nA,positive\n", p1Cleared, "the results of the pools A"},
		"register": {http.MethodPost, "/samples?", register + "missing\n", register + "received\n", "the register for p2"},
		"test":     {http.MethodPost, "/status?", test + "positive,antigen\n", test + "negative,antigen\n", "the tests of p2"},
		"people":   {http.MethodPost, "/people?", "person,class\np2,7A\n", "person,class\np2,7B\n", "the details of p2"},
		"settings": {http.MethodPut, "?", `{"isolation_days": 5}`, `{"isolation_days": 7}`, "the settings"},
		"action": {http.MethodPost, "/actions?", `{"action": "isolate", "people": ["p1"], "date": "` + day2 + `", "until": "2026-03-20", "reason": "unwell"}`,
			p1Released, "the case of p1"},
	} {
		t.Run(name, func(t *testing.T) {
			root := ts.Client
			root.T = t
			c := root.Create(name, "{}")
			c.Post("/pools", layout)
			c.Post("/results?wait&date="+day1, p1Infects)
			seen := headOf(c)
			c.Do(write.method, write.path+"wait", write.theirs).Want(http.StatusOK)
			latest := headOf(c)
			for _, query := range []string{"seen=" + seen, "preview&seen=" + seen} {
				c.Do(write.method, write.path+query, write.ours).Want(http.StatusConflict, `"code": "conflict"`, write.changed)
			}
			if head := headOf(c); head != latest {
				t.Errorf("a refused write took the log from event %s to %s", latest, head)
			}
			c.Do(write.method, write.path+"seen="+latest, write.ours).Want(http.StatusOK)
		})
	}
}

func TestWritesThatAgreeOrAreAboutOthersDoNotConflict(t *testing.T) {
	c := start(t).decoded()
	path := "/results?date=" + day2 + "&seen=" + headOf(c)
	c.Post(path, "pool,result\nA,positive\n")
	c.Post(path, "pool,result\nB,negative\n").Has(`"added": 1`)
	c.Post(path, "pool,result\nA,positive\nC,negative\n").Has(`"added": 1`, `"changed": 0`)
}

func TestSeenMustBeAnEventOfTheLog(t *testing.T) {
	c := start(t).decoded()
	c.Do(http.MethodPost, "/actions?seen=last", p1Released).Want(http.StatusBadRequest, "seen")
	c.Do(http.MethodPost, "/actions?seen=9999", p1Released).Want(http.StatusConflict, `"code": "conflict"`, "the whole log")
}

func TestAPreviewNamesThePeopleAndSavesNothing(t *testing.T) {
	c := start(t).decoded()
	results := apitest.JSON[struct{ Batches []struct{ Batch json.Number } }](c.Get("/batches")).Batches[1].Batch.String()
	c.Post("/results?wait&date=2026-03-20", "pool,result\nC,positive\nD,positive\n")
	before := headOf(c)
	for _, write := range []struct{ method, path, body, person string }{
		{http.MethodPost, "/results?preview&date=" + day1, p1Cleared, "p1"},
		{http.MethodPost, "/status?preview", "date,person,result,test\n" + day2 + ",p3,positive,antigen\n", "p3"},
		{http.MethodPost, "/actions?preview", p1Released, "p1"},
		{http.MethodPost, "/batches/" + results + "/retract?preview", "", "p1"},
		{http.MethodPost, "/rounds/2026-03-20/close?preview", "", "p2"},
		{http.MethodPut, "?preview", `{"isolation_days": 5}`, "p1"},
	} {
		answer := c.Do(write.method, write.path, write.body).Want(http.StatusOK)
		changed := apitest.JSON[struct {
			Effects struct{ Cases []struct{ Person string } }
		}](answer).Effects.Cases
		if len(changed) != 1 || changed[0].Person != write.person {
			t.Errorf("%s should change only the case of %s: %s", write.path, write.person, answer.Body)
		}
	}
	if head := headOf(c); head != before {
		t.Errorf("the previews took the log from event %s to %s", before, head)
	}
	c.Do(http.MethodPost, "/actions?preview=perhaps", p1Released).Want(http.StatusBadRequest, "preview")
	if saved := c.Post("/actions?preview=false", p1Released).Body; strings.Contains(saved, "effects") || headOf(c) == before {
		t.Errorf("preview=false should save: %s", saved)
	}
}

func TestACorrectionIsPreviewedWhileFollowUpPoolsWait(t *testing.T) {
	c := start(t).decoded()
	c.Post("/pools?wait&date="+day1, layout+"G,p2\nH,p3\n")
	type preview struct {
		Effects struct {
			Waiting []struct {
				Changes []struct{ Person, Before, After string }
			}
		}
	}
	wantChange := func(answer apitest.Answer, want string) {
		t.Helper()
		if got := fmt.Sprint(apitest.JSON[preview](answer).Effects.Waiting); got != want {
			t.Errorf("the waiting rounds are %s, want %s: %s", got, want, answer.Body)
		}
	}
	wantChange(c.Post("/results?preview&date="+day1, "pool,result\nG,positive\n"), "[]")
	wantChange(c.Post("/results?preview&date="+day1, p1Cleared), "[{[{p1 positive negative}]}]")
	correction := apitest.JSON[struct{ Batches []struct{ Batch json.Number } }](c.Post("/results?wait&date="+day1, p1Cleared)).Batches[0].Batch.String()
	wantChange(c.Post("/batches/"+correction+"/retract?preview", ""), "[{[{p1 negative positive}]}]")
}

func TestPoolsWithSomebodyAtHomeOrWithoutConsentGetAWarning(t *testing.T) {
	c := start(t).decoded()
	c.Post("/people", "person,consent\np1,yes\np2,no\np3,yes\n")
	c.Post("/pools?preview&date="+day2, layout).Has(`"code": "pooled-while-isolating"`, "have given no consent: p1, p2;")
	for why, rows := range map[string]string{
		"nobody in them is unwanted": day2 + ",A,p3",
		"the isolation is over":      "2026-03-12,A,p1",
		"the round has results":      day1 + ",G,p1",
	} {
		if body := c.Post("/pools?preview", "date,pool,person\n"+rows+"\n").Body; strings.Contains(body, "pooled-while-isolating") {
			t.Errorf("the pools get a warning though %s: %s", why, body)
		}
	}
}

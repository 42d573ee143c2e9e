package server

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/warning"
)

// infectedCohort starts a daemon whose cohort "a" has one infected person, with a positive
// round, a positive test and a missing sample on the next day. The client has a token with the role.
func infectedCohort(t *testing.T, infected string, role token.Role) apitest.Client {
	ts := start(t)
	c := ts.Create("a", `{"decoder": "bp"}`)
	c.Post("/people", "person\np1\np2\np3\n")
	c.Post("/pools", layout)
	results := "pool,result\n"
	for _, row := range strings.Fields(layout)[1:] {
		pool, person, _ := strings.Cut(row, ",")
		results += pool + map[bool]string{true: ",positive\n", false: ",negative\n"}[person == infected]
	}
	c.Post("/results?wait&date="+day1, results)
	c.Post("/status?wait&date="+day1, "person,result\n"+infected+",positive\n")
	c.Post("/status?wait&date=2026-03-06", "person,result,test\nvisitor,"+map[string]string{"p1": "positive", "p2": "negative"}[infected]+",antigen\n")
	c.Post("/samples?wait&date="+day2, "person,state\n"+infected+",missing\n")
	return ts.With("Authorization", addToken(t, ts.dir, "outsider", role))
}

// write is a request to a route, with the text that its answer must have if the token may use the route.
type write struct{ route, query, body, want string }

// writes returns requests that are about p1, for every route that needs the role lab or submit.
func writes() []write {
	const cohort = "/v1/cohorts/{cohort}/"
	uploads := []write{
		{"samples", "date=" + day2, "person\np1\np2\n", `"rows": 2`},
		{"samples", "date=" + day2, "person,state\np1,missing\n", day2},
		{"status", "date=" + day1, "person,result\np1,positive\n", day1},
		{"status", "date=" + day1, "person,result\np1,negative\n", ""},
		{"status", "date=" + day2, "person,result\np1,positive\n", day2},
		{"status", "date=" + day1, "person,result\np9,negative\n", "not on the list of people"},
		{"status", "date=" + day1, "person,result\np1,perhaps\n", `"line": 2`},
		{"status", "replace&date=" + day1, "person,result\np1,positive\n", ""},
		{"results", "date=" + day1, p1Infects, ""},
		{"results", "date=" + day1, p1Cleared, ""},
		{"results", "date=" + day2, p1Infects, ""},
		{"results", "date=" + day1, "pool,result,colour\nZ,negative,red\n", `pool \"Z\" is not in the pools`},
		{"pools", "keep-tested&date=" + day1, "pool,person\nA,p2\n", "cannot be done"},
		{"pools", "date=2026-03-04", layout, ""},
		{"people", "", "person\np4\n", `"added": 1`},
		{"contacts", "date=" + day1, "person_a,person_b\np1,p2\n", `"added": 1`},
	}
	var all []write
	for _, u := range uploads {
		all = append(all,
			write{"POST /page/cohorts/{cohort}/preview/" + u.route, u.query, u.body, u.want},
			write{"POST " + cohort + u.route, u.query + "&preview", u.body, u.want},
			write{"POST " + cohort + u.route, u.query + "&dry-run&wait", u.body, u.want})
	}
	for _, action := range []string{"release", "dismiss", "sent-home", "welcomed-back", "told", "note", "isolate"} {
		body := fmt.Sprintf(`{"action": %q, "people": ["p1"], "date": %q, "reason": "a guess"}`, action, day2)
		all = append(all, write{"POST " + cohort + "actions", "preview", body, ""}, write{"POST " + cohort + "actions", "wait", body, ""})
	}
	all = append(all, write{"POST " + cohort + "actions", "", `{"action": "note", "people": ["visitor"], "reason": "a guess"}`, ""})
	for _, u := range uploads {
		all = append(all, write{"POST " + cohort + u.route, u.query + "&wait", u.body, u.want})
	}
	return append(all,
		write{"POST " + cohort + "rounds/{date}/close", "wait", "", `"state": "decoded"`},
		write{"POST " + cohort + "rounds/{date}/retry", "wait", "", `"state": "decoded"`},
		write{"POST " + cohort + "rounds/{date}/invitation", "preview", "person\np1\n", ""},
		write{"POST " + cohort + "batches/{batch}/retract", "preview", "", ""},
		write{"POST " + cohort + "batches/{batch}/retract", "wait&reason=wrong", "", `"events": 1`},
		write{"PUT " + cohort + "conventions", "target=N1", "", `"events": 1`},
		write{"GET /page/choices", "", "", ""},
		write{"GET /metrics", "", "", "gtpipe_cohort_up"},
	)
}

// eventNumbers matches the numbers that the role submit is told, because it may retract.
var eventNumbers = regexp.MustCompile(`"(seq|batch|hash)": [^,\n]+`)

func TestATokenWithoutReadGetsTheSameAnswersWhoeverIsInfected(t *testing.T) {
	for _, role := range []token.Role{token.Lab, token.Submit} {
		t.Run(string(role), func(t *testing.T) {
			first, second := infectedCohort(t, "p1", role), infectedCohort(t, "p2", role)
			for _, w := range writes() {
				method, path, _ := strings.Cut(strings.NewReplacer("{cohort}", "a", "{date}", day1, "{batch}", "3").Replace(w.route), " ")
				ask := func(c apitest.Client) string {
					got := c.Do(method, path+"?"+w.query, w.body)
					if got.Status != http.StatusForbidden && !strings.Contains(got.Body, w.want) {
						t.Errorf("%s?%s lacks %s:\n%s", w.route, w.query, w.want, got.Body)
					}
					if role == token.Submit {
						got.Body = eventNumbers.ReplaceAllString(got.Body, "")
					}
					return fmt.Sprint(got.Status, got.Body)
				}
				one, other := ask(first), ask(second)
				if one != other {
					t.Errorf("%s?%s with %q answers\n%s\nif p1 is infected, and otherwise\n%s", w.route, w.query, w.body, one, other)
				}
			}
		})
	}
}

func TestEveryRouteThatNeedsNoReadIsTriedForSecrecy(t *testing.T) {
	for _, rt := range slices.Concat(apiRoutes, uploadRoutes(), pageRoutes) {
		pattern := strings.ReplaceAll(rt.pattern, "{kind}", "status")
		tried := slices.ContainsFunc(writes(), func(w write) bool { return w.route == pattern })
		if !tried && (rt.role == token.Lab || rt.role == token.Submit) {
			t.Errorf("add %s to writes", rt.pattern)
		}
	}
}

func TestALabSendsFourKindsAndNothingElse(t *testing.T) {
	lab := infectedCohort(t, "p1", token.Lab)
	allowed := regexp.MustCompile(`/(pools|samples|results|status|choices|metrics)$`)
	for _, w := range writes() {
		method, path, _ := strings.Cut(strings.NewReplacer("{cohort}", "a", "{date}", day1, "{batch}", "3").Replace(w.route), " ")
		status := lab.Do(method, path+"?"+w.query, w.body).Status
		if (status == http.StatusForbidden) == allowed.MatchString(path) {
			t.Errorf("%s: status %d", w.route, status)
		}
	}
	lab.Do(http.MethodPost, "/v1/cohorts/a/pools?seen=2", layout).Want(http.StatusForbidden, "seen")
	lab.Do(http.MethodPost, "/v1/cohorts/a/pools?remember", layout).Want(http.StatusForbidden, "remember")
	const form = "--b\r\nContent-Disposition: form-data; name=\"remember\"\r\n\r\ntrue\r\n" +
		"--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"pools.csv\"\r\n\r\n" + layout + "\r\n--b--\r\n"
	lab.With("Content-Type", "multipart/form-data; boundary=b").Do(http.MethodPost, "/v1/cohorts/a/pools", form).Want(http.StatusForbidden, "remember")
}

func TestASenderLearnsOfItsOwnSlips(t *testing.T) {
	sender := infectedCohort(t, "p2", token.Submit).In("a")
	sender.Post("/results?wait&date="+day2, p1Infects).Has(`"withheld": true`, `"state": "decoded"`)
	sender.Post("/results?date="+day2, p1Infects).Has(`"same_as"`)
	sender.Post("/results?date=2026-03-04", p1Infects).Has(string(warning.FileReused))
	sender.Post("/results?wait&date=2026-03-05", p1Cleared).Has("no result yet for 4 of 6 pools")
	sender.Post("/status?date="+day2, "person,result\np\xe9,negative\n").Has(`"warning_details": [`, "Windows-1252")
}

func TestASoleSenderStillGetsItsCountsAndMayAct(t *testing.T) {
	sender := infectedCohort(t, "p2", token.Submit).In("a")
	sender.Post("/results?date="+day2, p1Infects).Has(`"added": 6`, `"events": 2`)
	sender.Post("/results?date="+day2, p1Cleared).Has(`"changed": 2`)
	// The token is not told how its file differs from somebody else's.
	sender.Post("/results?date="+day1, p1Cleared).Has(`"uncounted": true`, `"added": 2`, `"changed": 0`, `"events": 1`)
	sender.Post("/actions", `{"action": "sent-home", "people": ["p2"], "date": "`+day2+`"}`).Has(`"events": 1`)
}

func TestWhatIsNotOnTheAllowListIsWithheld(t *testing.T) {
	secret := warning.New("from-the-future", warning.Subjects{People: []string{"p1"}}, "p1 is isolating")
	bodies := map[int]map[string]any{
		http.StatusOK:                  {"effects": []string{"p1"}, "warnings": []string{secret.Text}, "warning_details": []warning.Warning{secret}},
		http.StatusConflict:            {"message": secret.Text, "code": "conflict", "people": []string{"p1"}},
		http.StatusUnprocessableEntity: {"message": "a fault", "people": []string{"p1"}},
		http.StatusInternalServerError: {"message": secret.Text},
	}
	for status, body := range bodies {
		recorder := httptest.NewRecorder()
		r := &request{Request: httptest.NewRequest(http.MethodPost, "/", nil), w: newResponse(recorder), token: token.Token{Name: "lab", Roles: []token.Role{token.Lab}}}
		r.SetPathValue("cohort", "a")
		r.w.Header().Set("Gtpipe-Head", "17")
		err := answer(r, status, body)
		if err != nil || strings.Contains(recorder.Body.String(), "p1") || recorder.Header().Get("Gtpipe-Head") != "" {
			t.Errorf("status %d: %s (%v)", status, recorder.Body, err)
		}
	}
}

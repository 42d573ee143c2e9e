package server

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/files/callsfile"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

func retractPath(upload apitest.Answer) string {
	return fmt.Sprintf("/batches/%d/retract?wait&reason=wrong+site", apitest.JSON[stages.Receipt](upload).Batches[0].Seq)
}

func TestARoundWaitsAndIsClosed(t *testing.T) {
	c := start(t).Create("a", "{}")
	c.Post("/results?wait&date="+day1, "pool,result\nA,positive\nB,positive\nC,negative\nZ,negative\n").Has("no pools", "not known yet")
	c.Post("/pools", layout)
	round := apitest.JSON[struct{ Missing, Stray []string }](c.Get("/rounds/" + day1).Has(`"state": "waiting"`))
	if !slices.Equal(round.Missing, []string{"D", "E", "F"}) || !slices.Equal(round.Stray, []string{"Z"}) {
		t.Errorf("got %+v", round)
	}
	c.Do(http.MethodGet, "/calls?date="+day1, "").Want(http.StatusNotFound, "3 of 6 pools: D, E, F")
	c.Get("/calls").Has(`"state":"waiting"`)
	c.Post("/rounds/"+day1+"/close?wait", "").Has(`"state": "decoded"`)
	c.Get("/calls?call=untested").Has(`"person":"p3"`)
}

func TestCorrectionsAndRetractionsRevise(t *testing.T) {
	c := start(t).decoded()
	c.Post("/results?date="+day2, p1Infects)
	first := c.Get("/calls?format=csv&wait").Body

	correction := c.Post("/results?wait&date="+day1, p1Cleared).Has(`"changed": 2`, `"revision": 2`, day2)
	c.Get("/rounds/"+day1).Has(`"person": "p1"`, `"before": "positive"`, `"after": "negative"`)
	c.Post("/results?dry-run&date="+day1, p1Infects).Has("undoes later corrections to 2 rows")
	c.Post(retractPath(correction), "").Has(`"revision": 3`)
	if got, want := c.Get("/calls?format=csv").Body, strings.ReplaceAll(first, ",1\n", ",3\n"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	c.Get("/batches?date=" + day1).Has(`"reason": "wrong site"`)

	c.Post("/results?wait&replace&date="+day2, p1Cleared).Has(`"dropped": 4`, `"state": "waiting"`)
	c.Get("/rounds/" + day2).Has(`"type": "withdrawal"`)
	c.Do(http.MethodGet, "/calls?date="+day2, "").Want(http.StatusNotFound)
}

func TestCallsThatAwaitRevisionAreMarked(t *testing.T) {
	ts := start(t)
	faulty.Install(t, ts.plugins, "mine", faulty.None)
	c := ts.Create("a", `{"denoiser": "mine"}`)
	c.Do(http.MethodPut, "?from="+day2, "{}").Want(http.StatusOK)
	c.Post("/pools", layout)
	for _, date := range []string{"2026-03-01", day1, day2} {
		c.Post("/results?wait&date="+date, p1Infects)
	}
	const explanation, plan = "/rounds/" + day2 + "/explanation?wait=false&person=p1", "/rounds/2026-03-04/plan?wait=false&pools=2"
	if current := c.Get(explanation).Body + c.Get(plan).Body; strings.Contains(current, "about to change") || strings.Contains(current, "pending") {
		t.Errorf("marked too early: %s", current)
	}
	faulty.Install(t, ts.plugins, "mine", faulty.Hang)
	c.Post("/results?wait=10ms&date="+day1, p1Cleared).Has(`"state": "pending"`)

	if from := c.Get("/calls?format=csv&wait=false").Has(day2 + ",p1,").Header.Get("Gtpipe-Pending-From"); from != day1 {
		t.Errorf("pending from %q", from)
	}
	c.Get("/calls?wait=false&date="+day2).Has(`"state":"pending"`, `"call":"positive"`)
	c.Get("/history?person=p1&wait=false&from=" + day2).Has(`"state": "pending"`)
	c.Get(explanation).Has("about to change")
	c.Get(plan).Has(day1 + " is pending")
	// An earlier round is current, so even a patient reader does not wait.
	c.Get("/calls?wait&date=2026-03-01").Has(`"state":"decoded"`)
}

func TestFormatsAgree(t *testing.T) {
	c := start(t).Create("a", "{}")
	odd := []string{"a/../b", "<script>&", "=1+1"}
	c.Post("/pools", strings.NewReplacer("p1", odd[0], "p2", odd[1], "p3", odd[2]).Replace(layout))
	c.Post("/results?wait", p1Infects)
	listed := apitest.JSON[struct {
		Rounds []struct{ Calls []daemon.PersonCall }
	}](c.Get("/calls?date=undated")).Rounds[0].Calls
	if len(listed) != len(odd) {
		t.Fatalf("got %v", listed)
	}
	for _, file := range []apitest.Answer{c.With("Accept", "text/csv, */*;q=0.1").Get("/calls"), c.Get("/calls?format=xlsx")} {
		rounds, err := callsfile.Read(t.Context(), strings.NewReader(file.Body), "calls")
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range listed {
			if got := (daemon.PersonCall{Person: rounds[0].People[i], Probability: rounds[0].Probability[i], Call: rounds[0].Calls[i]}); got != want {
				t.Errorf("%s has %v, and JSON %v", file.Header.Get("Content-Type"), got, want)
			}
		}
	}
	for _, want := range listed {
		got := apitest.JSON[struct{ Rounds []daemon.PersonCall }](c.Get("/history?person=" + url.QueryEscape(want.Person))).Rounds[0]
		if got.Call != want.Call || got.Probability != want.Probability || !slices.Contains(odd, want.Person) {
			t.Errorf("the history has %v, and the calls %v", got, want)
		}
	}
}

func TestPlan(t *testing.T) {
	ts := start(t)
	faulty.Install(t, ts.plugins, "mine", faulty.None)
	c := ts.Create("a", `{"denoiser": "mine"}`)
	const plan = "/rounds/" + day1 + "/plan?pools=12"
	c.Do(http.MethodGet, plan, "").Want(http.StatusUnprocessableEntity, "knows nobody")
	people := []string{"person"}
	for i := range 40 {
		people = append(people, fmt.Sprint("p", i))
	}
	c.Post("/people", strings.Join(people, "\n"))
	c.Get(plan + "&format=plate-map&plate=384").Has("p39")
	c.Post("/pools", c.Get(plan+"&format=csv").Body)
	c.Post("/pools?date="+day1, c.Get(plan+"&format=worklist").Body).Has(`"events": 0`)
	c.Get("/rounds/" + day1).Has(`"pools": 12`)

	present := apitest.JSON[struct{ Pools []planner.Pool }](c.Post(plan, strings.Join(people[:31], "\n")).Has("has pools already"))
	var pooled []string
	for _, pool := range present.Pools {
		pooled = append(pooled, pool.People...)
	}
	if slices.SortFunc(pooled, input.CompareIDs); !slices.Equal(slices.Compact(pooled), people[1:31]) {
		t.Errorf("pooled: %v", pooled)
	}
	c.Do(http.MethodPost, plan, "person\n").Want(http.StatusUnprocessableEntity)
	if err := os.Remove(filepath.Join(ts.plugins, host.Prefix+"mine")); err != nil {
		t.Fatal(err)
	}
	c.Do(http.MethodGet, plan, "").Want(http.StatusBadGateway, "not found")
}

func TestBackupRestoreAndRemovalWhileRunning(t *testing.T) {
	ts := start(t)
	c := ts.decoded()
	want, backup := c.Get("/calls").Body, c.Get("/log").Body
	c.Post("/results?wait&date="+day1, p1Cleared)
	put := func(name, content string) {
		incoming := filepath.Join(ts.dir, "incoming")
		if err := errors.Join(os.WriteFile(incoming, []byte(content), 0o600), os.Rename(incoming, filepath.Join(ts.dir, name))); err != nil {
			t.Fatal(err)
		}
	}
	for _, unsound := range []string{"", backup[:len(backup)/2]} {
		put("a.log", unsound)
		c.Do(http.MethodPost, "/pools", layout).Want(http.StatusServiceUnavailable)
	}
	put("a.log", backup)
	if got := c.Get("/calls").Body; got != want {
		t.Errorf("restored:\n%swant:\n%s", got, want)
	}
	c.Post("/results?wait&date="+day2, p1Infects).Has(`"decoded"`)

	if err := os.Rename(filepath.Join(ts.dir, "a.log"), filepath.Join(ts.dir, "b.log")); err != nil {
		t.Fatal(err)
	}
	c.Do(http.MethodPost, "/pools", layout).Want(http.StatusNotFound)
	apitest.Eventually(t, "the log is open under its new name", func() bool { return ts.In("b").Do(http.MethodGet, "/calls?date="+day2, "").Status == http.StatusOK })
}

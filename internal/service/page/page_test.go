package page_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
)

func TestInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	// This daemon outlives the browser, whose unused connections would delay its stop.
	target := serve(t)
	chromium := startBrowser(t)
	t.Run("a school", func(t *testing.T) { runSchool(chromium, t) })
	t.Run("a first day", func(t *testing.T) { firstDay(chromium, t) })
	t.Run("a day with trouble", func(t *testing.T) { troubledDay(chromium, t) })
	t.Run("a plan", func(t *testing.T) { plan(chromium, t) })
	t.Run("remembered answers", func(t *testing.T) { rememberedAnswers(chromium, t) })
	t.Run("strict files", func(t *testing.T) { strictFiles(chromium, t) })
	t.Run("an unknown roster", func(t *testing.T) { unknownRoster(chromium, t) })
	t.Run("unfamiliar values", func(t *testing.T) { unfamiliarValues(chromium, t) })
	t.Run("a title and another sheet", func(t *testing.T) { titleAndSheet(chromium, t) })
	t.Run("no headings", func(t *testing.T) { noHeadings(chromium, t) })
	t.Run("known headings", func(t *testing.T) { knownHeadings(chromium, t) })
	t.Run("a lab's answers", func(t *testing.T) { labAnswers(chromium, t) })
	t.Run("tokens", func(t *testing.T) { tokens(chromium, t) })
	t.Run("another site", func(t *testing.T) { anotherSite(chromium, t, target) })
}

func firstDay(chromium context.Context, t *testing.T) {
	s := serve(t)
	p := openTab(chromium, t, s.URL)
	p.sees("Welcome to gtpipe")
	p.press("Create a cohort")
	p.fill("Name", "ward"+kb.Enter)
	p.sees("Begin with your people")

	p.drop("results.csv", results("2024-03-02", "+--+--"), "pools.csv", square())
	p.sees("19 new rows", "7 new rows", "3 positive", script)
	p.look("ward-1")
	if batches := s.In("ward").Get("/batches").Body; strings.Contains(batches, ".csv") {
		t.Fatalf("a preview was logged: %s", batches)
	}
	p.press("Save all 2 files")
	p.press("Back to the round")
	p.press("See the calls")
	p.sees("found 1 positive and 0 in doubt", script+" Positive")
	p.look("ward-2")

	p.focus("Pool c1, well A1: positive")
	p.keys(kb.ArrowRight + kb.Enter)
	p.sees("Pool c2", "p2 Negative")
	p.look("ward-3")
	p.tick("Positive")
	p.press("Save result")
	p.asks("Save this correction?")
	p.asks("This would change 3 calls", "p2 Negative")
	p.fill("Reason", "misread"+kb.Enter)
	p.sees("Revision 2 changed")
	p.until(`document.activeElement.ariaLabel === 'Pool c2, well A2: positive' && document.activeElement.textContent === '+c2'`)
	p.press("How it was decoded")
	p.press("Replay this round")
	p.sees("Bit-identical: 2 decisions replayed", "seir, version")
	p.look("ward-4")

	p.press(script)
	p.press("How the call was worked out")
	p.sees("very probably infected", "Pool c1 · 3 people", "Nobody else in it is positive", `"pool c2 entered as positive"`, "Over the days")
	p.until(fmt.Sprintf(`document.querySelector('h1').textContent === %q && document.scripts.length === 1`, script))
	p.look("ward-5")
	p.press("Enter a test")
	p.tick("Negative")
	p.tick("PCR")
	p.fillDate("Day of the test", "2024-03-02")
	p.press("Save result")
	p.sees("is more than a week ago")
	p.pressInDialog("Save anyway")
	p.sees("Own PCR test Negative")

	for _, attempt := range []string{`document.body.innerHTML = '<b>'`, `document.createElement('script').text = '1'`} {
		if name := evaluate[string](p, `(() => { try { `+attempt+`; return 'nothing' } catch (error) { return error.name } })()`); name != "TypeError" {
			t.Errorf("%s throws %s; the policy should refuse it", attempt, name)
		}
	}
}

func troubledDay(chromium context.Context, t *testing.T) {
	s := serve(t)
	ward := s.ward()
	p := openTab(chromium, t, s.URL+"/#/ward/rounds/2024-03-02")
	p.fill("Find", "P7")
	p.sees("p7 Negative")
	p.lacks(script)

	p.drop("plate.csv", "date,pool,result\n2024-03-03,c1,positive\n2024-03-03,c2,perhaps\n")
	p.sees("plate.csv:3:", "> 3 2024-03-03,c2,perhaps")
	p.press("Discard")
	p.drop("plate.csv", results("03/04/2024", "+--+  "))
	p.sees("day and month could be swapped")
	p.fill("Date order", "d")
	p.sees("Dates 3 Apr 2024")
	p.press("Save")
	p.press("Back to the round")
	p.sees("waiting for 2 of 7 pools", "No result yet for r2, r3")
	ward.Post("/results", results("2024-04-03", "    - "))
	p.sees("waiting for 1 of 7 pools")
	p.press("Go on without them")
	p.press("Make the calls")
	p.saveChange("1 person would have been a case", "A past case, from 3 Apr 2024")
	p.sees("The round of 3 Apr 2024 found")

	faulty.Install(t, s.plugins, "own", faulty.None)
	p.press("Settings")
	p.press("For the lab")
	p.fill("Denoiser", "own")
	p.fill("Retest from", "0.9"+kb.Enter)
	p.sees("thresholds must keep")
	p.look("ward-6")
	p.fill("Retest from", "0.1"+kb.Enter)
	p.sees("The settings are saved")
	ward.Get("").Has(`"own"`, `"retest_threshold": 0.1`)
	ward.Get("?date=2024-03-02").Has(`"auto"`)

	ward.Do(http.MethodPut, "?from=2024-04-03&wait", `{"denoiser": "own"}`).Want(http.StatusOK)
	faulty.Install(t, s.plugins, "own", faulty.DieAtStart)
	p.press("Today")
	ward.Post("/results?name=wrong.csv", results("2024-04-03", "     +"))
	p.sees("The round of 3 Apr 2024 failed", `"own"`)
	faulty.Install(t, s.plugins, "own", faulty.None)
	p.press("Try again")
	p.sees("From 7 tests")

	p.press("Upload")
	p.press("Retract")
	p.fill("Reason", "another plate"+kb.Enter)
	p.sees("Retracted by local: another plate")
	ward.Get("/rounds/2024-04-03").Has(`"tests": 6`)

	s.daemon.WarnWith(func() map[string]string { return map[string]string{"ward": "refused on NATS"} })
	p.press("Today")
	p.sees("Refused on NATS.", "Start a round")
	p.press("gtpipe: all cohorts")
	p.sees("Latest round", "Refused on NATS.")
	p.press("ward")
	p.press("Open the round")
	p.press("Done")

	faulty.Install(t, s.plugins, "own", faulty.Hang)
	ward.Post("/results", results("2024-04-03", " +    "))
	p.sees("is being decoded")
	downloads := p.allowDownloads()
	p.press("Download as CSV")
	p.sees("calls from 2024-04-03 on may be about to change")
	p.downloaded(downloads, "ward-calls-2024-04-03.csv")
	s.stop()
	p.sees("may be out of date")
}

func plan(chromium context.Context, t *testing.T) {
	s := serve(t)
	ward := s.ward()
	p := openTab(chromium, t, s.URL+"/#/ward/plan/2024-03-03")
	downloads := p.allowDownloads()
	p.fill("Number of pools", "4")
	p.sees("Draft: 4 pools", "Expect about", "would take")
	p.look("ward-7")
	drafted := apitest.JSON[planner.Plan](ward.Get("/rounds/2024-03-03/plan?pools=4"))
	// What is adopted is what was shown, though a new plan would now have one more person.
	ward.Post("/people", "person\nnewcomer\n")
	p.press("Adopt these pools")
	p.pressInDialog("Adopt")
	p.sees("is not on the list of people")
	p.pressInDialog("Save anyway")
	p.press("Worklist")
	worklist, transfers := p.downloaded(downloads, "ward-2024-03-03-worklist.csv"), 0
	for _, pool := range drafted.Pools {
		for _, person := range pool.People {
			if transfers++; !strings.Contains(worklist, ","+person+","+pool.Pool+",2024-03-03,") {
				t.Fatalf("the worklist does not put %s into %s: %s", person, pool.Pool, worklist)
			}
		}
	}
	if lines := strings.Count(worklist, "\n"); lines != transfers+1 {
		t.Errorf("the worklist has %d lines for %d transfers", lines, transfers)
	}
	p.press("Rounds")
	p.sees("Sun 3 Mar 2024 Waiting")
	p.look("ward-8")
	p.press("Download as CSV")
	if got, want := p.downloaded(downloads, "ward-calls.csv"), ward.Get("/calls?format=csv").Body; got != want {
		t.Errorf("downloaded %q, want %q", got, want)
	}
}

func tokens(chromium context.Context, t *testing.T) {
	s := serve(t)
	s.ward().Post("/results", results("2024-03-03", "+     "))
	secrets := map[token.Role]string{}
	for _, role := range []token.Role{token.Read, token.Submit} {
		var err error
		if secrets[role], err = token.Add(s.data, token.Token{Name: string(role), Roles: []token.Role{role}}); err != nil {
			t.Fatal(err)
		}
	}
	p := openTab(chromium, t, s.URL+"/#/ward")
	p.sees("Sign in")
	p.lacks("ward", script)
	p.fill("Token", "wrong"+kb.Enter)
	p.sees("does not know this token")
	p.fill("Token", secrets[token.Read]+kb.Enter)
	p.sees("waiting for 5 of 7 pools")
	p.lacks("Upload results", "Go on without them", "Start a round")
	for _, view := range [][3]string{
		{"rounds/2024-03-02", script + " Positive", "tube"},
		{"cases", script, "Overrule"},
		{"people", "p2", "Phone"},
		{"upload", "Earlier uploads", "Retract upload"},
		{"settings", "Ct cutoff", "Save"},
	} {
		p.do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf(`location.hash = '#/ward/%s'`, view[0])))
		p.sees(view[1])
		p.lacks(view[2], "Drop files", "Download the log")
	}

	p.press("Sign out")
	p.fill("Token", secrets[token.Submit]+kb.Enter)
	p.press("Upload")
	p.drop("results.csv", results("2024-03-03", " --+--"))
	p.press("Save")
	p.sees("6 rows", "Saved")
	p.lacks("Today", "Earlier uploads", "Back to the round", script)
	s.With("Authorization", "Bearer "+secrets[token.Read]).In("ward").Get("/rounds/2024-03-03").Has(`"decoded"`)

	if err := token.Remove(s.data, "submit"); err != nil {
		t.Fatal(err)
	}
	p.drop("results.csv", results("2024-03-04", "------"))
	p.sees("Sign in")
}

// anotherSite tries the ways in which a page can send a request elsewhere, against a daemon without tokens.
func anotherSite(chromium context.Context, t *testing.T, s served) {
	s.T = t
	ward := s.ward()
	before := ward.Get("/batches").Body
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<!DOCTYPE html><form method="post" enctype="multipart/form-data" action="%s/results"><textarea name="file">%s</textarea></form>`,
			ward.URL, results("2024-03-02", "++++++"))
	}))
	defer site.Close()
	// The first differs only in its port, and so counts as the same site.
	for _, address := range []string{site.URL, strings.Replace(site.URL, "127.0.0.1", "localhost", 1)} {
		p := openTab(chromium, t, address)
		if sent := evaluate[string](p, `fetch(document.forms[0].action, {method: 'POST', mode: 'no-cors', body: document.forms[0].file.value}).then(answer => answer.type)`); sent != "opaque" {
			t.Errorf("the request was not sent: %s", sent)
		}
		if frames := evaluate[int](p, fmt.Sprintf(`new Promise(resolve => {
			const frame = Object.assign(document.createElement('object'), {data: %q, onload: () => resolve(1), onerror: () => resolve(0)});
			document.body.append(frame);
		})`, s.URL)); frames != 0 {
			t.Error("another site can embed the page")
		}
		p.do(chromedp.Evaluate[chromedp.Void](`document.forms[0].submit()`))
		p.sees("another origin")
	}
	if after := ward.Get("/batches").Body; after != before {
		t.Errorf("another site wrote to the log: %s", after)
	}
}

package page_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

// school is a coordinator who has only the page, and a lab that never errs.
type school struct {
	tab
	downloads string
	infected  []string
	// lost are the people whose tube does not reach the lab.
	lost []string
}

const pupils = 400

func pupil(n int) string { return fmt.Sprintf("P%03d", n) }

// runSchool takes a school through three rounds from an empty daemon.
func runSchool(chromium context.Context, t *testing.T) {
	if os.Getenv("GTPIPE_REQUIRE_BROWSER") != "1" {
		t.Skip("it is long, and runs with GTPIPE_REQUIRE_BROWSER=1")
	}
	t.Run("doubts", func(t *testing.T) { runDoubts(chromium, t) })
	t.Run("slips", func(t *testing.T) { runSlips(chromium, t) })
	t.Run("wording", func(t *testing.T) { runWording(chromium, t) })
	served := serve(t)
	s := &school{tab: openTab(chromium, t, served.URL)}
	s.downloads = s.allowDownloads()
	s.setUp()
	s.firstRound()
	s.betweenRounds()
	s.secondRound()
	s.thirdRound()
	s.reports()

	s.press("Settings")
	s.press("Download the log")
	log := s.downloaded(s.downloads, "school.log")
	if strings.Contains(log, "Pupil 1") || strings.Contains(log, "000-0") {
		t.Error("the log holds names or phone numbers")
	}
	if names, err := os.ReadFile(filepath.Join(served.data, "school.names")); err != nil || strings.Contains(string(names), `"Pupil 300"`) || !strings.Contains(string(names), `"Pupil 301"`) {
		t.Errorf("the erased name, and no other, should be gone from the file of names (%v)", err)
	}
	path := filepath.Join(s.downloads, "school.log")
	if verified, err := eventlog.Verify(t.Context(), path, eventlog.VerifyOptions{}); err != nil || !verified.OK {
		t.Errorf("the log does not verify: %+v, %v", verified, err)
	}
	opened, err := eventlog.OpenReadOnly(path)
	if err != nil {
		t.Fatal(err)
	}
	defer opened.Close()
	if replayed, err := replay.Run(t.Context(), opened.View(), logtest.Plugins(served.plugins), replay.Options{}); err != nil || replayed.Verdict != replay.Identical {
		t.Errorf("the log does not replay: %v, %v", replayed, err)
	}
}

// on moves the daemon's clock to a day of March 2026, and opens Today.
func (s *school) on(day int) {
	s.Helper()
	setDay(s, logtest.Day(day))
	s.press("gtpipe: all cohorts")
	s.press("school")
}

func (s *school) setUp() {
	s.press("Create a cohort")
	s.look("create")
	s.fill("Name", "school"+kb.Enter)
	s.sees("Begin with your people")
	s.on(2)
	s.look("begin")

	s.press("Settings")
	s.sees("every entry is anonymous")
	s.press("Make a token")
	s.fill("Name", "nurse"+kb.Enter)
	s.sees("shown only this once", "gtp_")
	s.press("I have copied it")
	s.sees("nurse Admin", "Sign out")
	s.lacks("anonymous")
	s.look("settings")

	list := "Pupil ID,Name,Phone,Class,Bus,Team\n"
	for n := 1; n <= pupils; n++ {
		list += fmt.Sprintf("%s,Pupil %d,000-%04d,%d%c,%d,%s\n", pupil(n), n, n, 7+(n-1)/100, 'A'+(n-1)/25%4, n%9+1, []string{"red", "blue", "green"}[n%3])
	}
	s.drop("pupils.csv", strings.Replace(list, "Pupil 200,000-0200,8D", `=1+1,000-0200,<b>8D</b>`, 1))
	s.sees("400 new rows", "400, kept apart", "class 7A")
	s.look("upload")
	s.press("Save")
	s.sees("Saved")
	s.press("People")
	s.sees("400 Members", "Pupil 1 P001")
	s.look("people")
	s.fill("Find", "class 7b")
	s.sees("Pupil 26 P026", "of 25")
}

// start begins today's round.
func (s *school) start() {
	s.Helper()
	s.press("Start a round")
	s.sees("The day on which the samples are taken")
	s.pressInDialog("Start")
	s.sees("Tick whoever gave no sample")
}

// adopt takes the draft on view, and returns the pools as the lab is given them.
func (s *school) adopt(date string) map[string][]string {
	s.Helper()
	s.press("Adopt these pools")
	s.pressInDialog("Adopt")
	s.press("Worklist")
	return s.poolsIn("school-" + date + "-worklist.csv")
}

func (s *school) poolsIn(worklist string) map[string][]string {
	s.Helper()
	rows, err := csv.NewReader(strings.NewReader(s.downloaded(s.downloads, worklist))).ReadAll()
	if err != nil {
		s.Fatal(err)
	}
	pools, person, pool := map[string][]string{}, slices.Index(rows[0], "person"), slices.Index(rows[0], "pool")
	for _, row := range rows[1:] {
		pools[row[pool]] = append(pools[row[pool]], row[person])
	}
	return pools
}

func (s *school) result(people ...string) string {
	if slices.ContainsFunc(people, func(p string) bool { return slices.Contains(s.infected, p) && !slices.Contains(s.lost, p) }) {
		return "positive"
	}
	return "negative"
}

// report has the lab send the results of some pools, without a date.
func (s *school) report(name string, pools map[string][]string) {
	s.Helper()
	plate := "pool,result\n"
	for pool, members := range pools {
		plate += pool + "," + s.result(members...) + "\n"
	}
	s.drop(name, plate)
	s.press("Save")
	s.press("Back to the round")
	s.sees("in doubt")
}

// retest has the lab test those whom the round left in doubt, and report under the day on which it did.
func (s *school) retest(ran string) (retested int) {
	s.Helper()
	s.press("Retests")
	s.sees("to retest")
	s.until(loaded)
	evaluate[bool](s.tab, `dispatchEvent(new Event('beforeprint'))`)
	due := evaluate[[]string](s.tab, `[...document.querySelectorAll('tbody tr')].filter(row => row.textContent.includes('Awaited')).map(row => row.querySelector('a').hash.split('/').at(-1))`)
	evaluate[bool](s.tab, `dispatchEvent(new Event('afterprint'))`)
	if len(due) == 0 {
		return 0
	}
	file := "date,person,result\n"
	for _, person := range due {
		file += ran + "," + person + "," + s.result(person) + "\n"
	}
	s.press("Upload")
	s.drop("retests.csv", file)
	s.sees("count as retests of the samples of")
	s.press("Save")
	s.sees("Saved")
	return len(due)
}

func (s *school) open(person string) {
	s.Helper()
	s.press("People")
	s.fill("Find", person)
	s.until(fmt.Sprintf(`document.querySelectorAll('tbody tr').length === 1 && %s.includes(%q)`, shown, person))
	s.until(`document.querySelector('tbody a').focus() ?? true`)
	s.keys(kb.Enter)
	s.sees("What happened")
}

func (s *school) enterTest(person string, choices ...string) {
	s.Helper()
	s.open(person)
	s.press("Enter a test")
	for _, choice := range choices {
		s.tick(choice)
	}
	s.look("test")
	s.press("Save result")
}

func holds(pools map[string][]string, person string) bool {
	for _, members := range pools {
		if slices.Contains(members, person) {
			return true
		}
	}
	return false
}

func (s *school) firstRound() {
	s.infected, s.lost = []string{"P027", "P031", "P034", "P040", "P044", "P049", "P120", "P333"}, []string{"P120"}
	s.press("Today")
	s.start()
	register := "Pupil ID,Present\n"
	for n := 1; n <= pupils; n++ {
		register += pupil(n) + "," + map[bool]string{true: "No", false: "Yes"}[n%40 == 3] + "\n"
	}
	s.drop("register.csv", register)
	s.sees("390 received", "10 missing")
	s.press("Save")
	s.press("Back to the round")
	s.sees("Draft:", "for 390 people")
	s.press("Who is here")
	s.tick("No sample from P007")
	s.sees("389 with a sample, 11 without")
	s.look("here")
	s.fill("Find", "pupil 363")
	s.until(`document.querySelector('[data-key="P363"]')?.checked`)
	s.press("Save and plan")
	s.saveChange("Pupil 7 P007 In the pools Left out: no sample")
	s.sees("for 389 people")

	// What is adopted is what the form says, though no button was pressed.
	s.fill("Number of pools", "60")
	s.fill("Most samples in a pool", "10")
	s.sees("Draft: 60 pools", "The largest holds 7 samples", "Expect about")
	s.look("plan")
	pools := s.adopt("2026-03-02")
	for pool, members := range pools {
		if len(members) > 10 || slices.Contains(members, "P003") || slices.Contains(members, "P007") {
			s.Errorf("pool %s is too large or has an absentee: %v", pool, members)
		}
	}
	s.look("bench")
	s.press("A tube is missing")
	s.fill("Whose", "Pupil 120"+kb.Enter)
	s.saveChange("Pupil 120 P120 In the pools Left out: no sample")
	s.sees("for 388 people")
	s.press("Go on to the results")
	s.sees("is waiting for")
	s.look("waiting")
	s.report("plate-1.csv", pools)
	s.look("results")

	s.press("Plan")
	s.sees("The pools are fixed")
	s.lacks("Adopt")
	s.look("fixed")
	s.press("Retests")
	s.look("retests")
	s.on(3)
	s.look("today-retests")
	s.press("Open the round")
	if s.retest("2026-03-03") == 0 {
		s.Fatal("the round left nobody to retest, so that is not tested")
	}
	s.press("Today")
	s.sees("Send home · 7", "7 people isolating", "found 7 positive and 0 in doubt", "Since 2 Mar, back on Thu 12 Mar", "Class 7B 6 of 25", "000-0027")
	s.lacks("Retest ·")
	s.look("today")
	s.press("Sent home: P027")
	s.sees("Send home · 6")
	s.until(`document.querySelector('.tasks tbody tr').textContent.match(/P027.*Done/)`)
	s.press("Tick all: Sent home")
	s.press("Record it")
	s.sees("Send home · 0")

	s.open("P120")
	s.sees("Untested", "This is not a negative result", "No sample")
	s.lacks("Negative", "<0.1% likely")
	s.look("untested")

	// Other pools under the same names are a correction, and say what they would do.
	shuffled := "date,pool,person\n"
	for pool, members := range pools {
		for _, person := range members {
			shuffled += "2026-03-02," + pool + "," + strings.NewReplacer("P0", "P1", "P1", "P0").Replace(person) + "\n"
		}
	}
	s.drop("pools.csv", shuffled)
	s.sees("It changes who was in", "with a result", "This would change", "Reason for the correction", "Save correction")
	s.look("correction")
	s.press("Save correction")
	s.lacks("Saved")
	s.press("Discard")
}

func (s *school) betweenRounds() {
	s.on(4)
	s.enterTest("P200", "Positive", "A new sample", "Antigen")
	s.saveChange("P200 No case At home, back on Sat 14 Mar")
	s.sees("Isolating", "Since 4 Mar, back on Sat 14 Mar", "Antigen test", "=1+1", "class <b>8D</b>")
	s.enterTest("P210", "Positive", "A new sample", "Antigen")
	s.saveChange("Pupil 210")
	s.sees("Isolating")
	s.enterTest("P031", "Negative", "A new sample", "Antigen")
	s.sees("Antigen test negative", "Isolating", "back on Thu 12 Mar", "Sent home", "nurse")
	s.lacks("e-0", "Ct 0")
	s.look("person")

	s.open("P300")
	s.press("Change details")
	s.fillDate("Gone from", "2026-03-05")
	s.pressInDialog("Save")
	s.sees("gone from 5 Mar", "class 9D")
	s.press("Erase name")
	s.fill("Reason", "asked by their family"+kb.Enter)
	s.sees("name erased", "Name and phone number erased")
	s.lacks("Pupil 300", "000-0300")

	s.press("People")
	s.press("Add a person")
	s.fill("Id", "P401")
	s.fill("Name", "Pupil 401")
	s.fill("Class", "7A"+kb.Enter)
	s.sees("401 Members")
	s.press("Today")
	s.sees("Send home · 2", "9 people isolating")
}

func (s *school) secondRound() {
	s.infected, s.lost = nil, nil
	s.on(5)
	s.start()
	s.sees("391 with a sample, 9 without")

	// The office's register knows of no case and no leaver.
	register := "Pupil ID,Present\n"
	for n := 1; n <= pupils+1; n++ {
		register += pupil(n) + ",Yes\n"
	}
	s.drop("register.csv", register)
	s.sees("though they should be isolating: P027", "have left or not yet joined, and so go into no plan: P300")
	s.press("Save")
	s.press("Back to the round")
	s.sees("for 391 people", "P027 isolating, back on 2026-03-12")
	s.look("plan-isolating")
	s.press("Who is here")
	s.sees("should be isolating: Pupil 27", "no plan: P300")
	s.look("here-isolating")
	s.press("Plan")
	s.sees("for 391 people")
	s.lacks("should be isolating")
	pools := s.adopt("2026-03-05")
	for pool, members := range pools {
		if len(members) > 10 {
			s.Errorf("pool %s has %d samples, though the first round set a limit of 10", pool, len(members))
		}
	}
	if holds(pools, "P300") || holds(pools, "P031") || holds(pools, "P200") || !holds(pools, "P401") {
		s.Errorf("the pools should have the joiner, and neither the leaver nor a case: %v", pools)
	}
	s.press("Go on to the results")
	s.press("All are negative")
	s.press("Enter as negative")
	s.press("See the calls")
	s.sees("found 0 positive", "P031 Isolating no test")
	s.press("Today")
	s.sees("9 people isolating")

	s.press("Rounds")
	s.look("rounds")
	s.press("Mon 2 Mar")
	s.sees("7 Positive")
	s.look("done")
	s.fill("Find", "P401")
	s.sees("Nobody matches")

	// A test that was entered for the wrong pupil is taken back.
	s.press("Upload")
	s.look("uploads")
	s.until(`[...document.querySelectorAll('tbody tr')].find(row => row.textContent.includes('positive antigen test of P210')).querySelector('button').focus() ?? true`)
	s.keys(kb.Enter)
	s.fill("Reason", "entered for the wrong pupil"+kb.Enter)
	s.sees("A correction has undone 1 case")
	s.press("See whom to tell")
	s.sees("No longer a case · 1", "Pupil 210", "8 people isolating")
	s.look("undone")
	s.press("Told: P210")
	s.sees("No longer a case · 0")
}

func (s *school) thirdRound() {
	s.infected = []string{"P015"}
	s.on(12)
	s.sees("Welcome back · 7", "1 person isolating")
	s.look("welcome")
	s.press("Tick all: Welcomed back")
	s.press("Record it")
	s.sees("Welcome back · 0")
	s.press("Cases")
	s.sees("7 Released")
	s.press("Overrule for P200")
	s.look("overrule")
	s.fill("Reason", "cleared by their doctor"+kb.Enter)
	s.saveChange("1 person would no longer be at home")
	s.sees("8 Released", "overruled by nurse: cleared by their doctor")
	s.look("cases")

	s.press("Settings")
	s.tick("Nobody is a case until")
	s.fill("Most samples in a pool", "6"+kb.Enter)
	s.sees("The settings are saved")
	s.press("Today")
	s.start()
	s.press("Scan tubes")
	s.tick("A person’s id, then")
	s.pressInDialog("Begin")
	for n := 10; n < 22; n++ {
		s.fill("Scan or type", fmt.Sprintf("%s%sT%d%[2]s", pupil(n), kb.Enter, n))
	}
	s.sees("Tube T21 belongs to Pupil 21", "12 with a sample")
	s.fill("Scan or type", "P021"+kb.Enter+"P0Z2"+kb.Enter+"P021"+kb.Enter+"T99"+kb.Enter)
	s.sees("“P0Z2” looks like a mistyped id", "Tube T99 belongs to Pupil 21 P021, in place of T21")
	s.look("scan")
	s.press("Save and plan")
	s.saveChange("would be left out of the pools of 12 Mar")
	s.fill("Number of pools", "2")
	s.fill("What can follow", "F")
	s.sees("2 pools for 12 people")
	pools := s.adopt("2026-03-12")
	if worklist := s.downloaded(s.downloads, "school-2026-03-12-worklist.csv"); !regexp.MustCompile(`,P021,.*,T99\n`).MatchString(worklist) {
		s.Errorf("the worklist lacks a tube's barcode: %s", worklist)
	}
	s.report("plate-3.csv", pools)

	// Follow-up pools change no pool that has a result, and so are no correction.
	s.press("Retests")
	s.sees("6 people to retest")
	s.press("Plan follow-up pools")
	s.look("follow-up")
	s.pressInDialog("Adopt")
	s.saveChange("The round of 12 Mar would have no calls until")
	s.sees("to make")
	s.press("Worklist")
	more := s.poolsIn("school-2026-03-12-follow-up-worklist.csv")
	if more["w1"] != nil || len(more) == 0 {
		s.Errorf("the follow-up pools are %v", more)
	}
	s.press("At the bench")
	s.sees(fmt.Sprintf("Only the %d pools still to be made", len(more)))
	s.lacks("w1 ")
	s.report("plate-4.csv", more)
	s.press("Today")
	s.sees("Send home · 1", "Since 12 Mar, back on Sun 22 Mar")
}

func (s *school) reports() {
	s.press("Report")
	s.sees("<5 new cases", "Class 7B 6 of 25", "tests saved")
	s.lacks("P0", "Pupil")
	s.look("report")
	s.press("Download")
	if page := s.downloaded(s.downloads, "school-report-2026-03-12.html"); !strings.Contains(page, "class 7B") || strings.Contains(page, "P0") {
		s.Errorf("the report should have the cluster and no id: %s", page)
	}
	s.tick("With names")
	s.press("Download the line list as CSV")
	list := s.downloaded(s.downloads, "school-line-list.csv")
	if want := "P200,released,2026-03-04,2026-03-12,antigen,antigen,2026-03-04,nurse,cleared by their doctor,3,<b>8D</b>,green,'=1+1,000-0200\n"; !strings.Contains(list, want) || strings.Count(list, "\n") != 10 {
		s.Errorf("the line list should have nine cases, one of them %q: %s", want, list)
	}
}

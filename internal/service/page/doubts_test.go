package page_test

import (
	"context"
	"regexp"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

// runDoubts meets results that disagree, and corrections that come late. Everybody has a risk of 1%,
// so a positive pool of two leaves both in doubt, and one person who alone explains a pool is positive.
func runDoubts(chromium context.Context, t *testing.T) {
	served := serve(t)
	c := served.Create("school", `{"denoiser": "bernoulli", "decoder": "bp", "params": {"prevalence": 0.01},
		"positive_threshold": 0.8, "retest_threshold": 0.1, "false_positive": 0.001, "false_negative": 0.02}`)
	c.Post("/people", "Pupil ID,Class\nann,7B\nbob,7B\ncy,7B\n")
	c.Post("/pools", "pool,person\nab,ann\nab,bob\nc,cy\nde,di\nde,ed\ndf,di\ndf,flo\n")
	c.Post("/results?wait", "date,pool,result\n2026-03-02,ab,negative\n2026-03-02,c,negative\n2026-03-02,de,positive\n2026-03-02,df,positive\n"+
		"2026-03-16,ab,positive\n2026-03-16,c,negative\n2026-03-16,de,negative\n2026-03-16,df,negative\n")
	s := &school{tab: openTab(chromium, t, served.URL)}
	s.on(17)
	s.disagreeingTests()
	s.lateCorrections()
	s.classAsFamily()

	s.press("gtpipe: all cohorts")
	s.press("Create a cohort")
	s.fill("People expected to be infected (%)", "0.7")
	s.fill("Name", "St Mary’s École"+kb.Enter)
	s.sees("Begin with your people")
	settings := served.In("St_Marys_Ecole").Get("").Body
	if !regexp.MustCompile(`"prevalence": ?0.007\b`).MatchString(settings) {
		t.Errorf("the new cohort's settings are %s", settings)
	}
	s.press("Report")
	s.sees("Testing at St Marys Ecole")
}

func (s *school) classAsFamily() {
	s.open("ann")
	s.press("Calls among their 2 classmates")
	s.sees("class 7B", "Positive or in doubt: bob")
	s.lacks("relative", "family")
	s.look("classmates")
	s.drop("pupils.csv", "Pupil ID,Class,Bus\nann,7B,1\n")
	s.sees("“Class” takes its place")
	s.look("class-as-family")
	s.press("Discard")
	s.drop("pupils.csv", "Pupil ID,Family,Class\nann,,7B\n")
	s.sees("class 7B")
	s.lacks("takes its place")
}

func (s *school) disagreeingTests() {
	s.press("Open the round")
	s.sees("2 people to retest")
	s.press("Today")
	s.press("Another day")
	s.fillDate("Day", "2026-03-10")
	s.pressInDialog("Show")
	s.sees("Tue 10 Mar")
	s.press("Start a round")
	s.until(`document.querySelector('dialog input')?.value === '2026-03-10'`)
	s.pressInDialog("Close")
	s.press("Today")
	s.press("Open the round")
	s.press("Enter result: ann")
	s.tick("Negative")
	s.press("Save result")
	s.saveChange("bob To be retested At home, back on Thu 26 Mar", "ann To be retested No case")
	s.sees("Nobody is left to retest", "bob No longer needed. Other results have shown them to be positive")
	s.look("spared")

	s.press("Enter it anyway: bob")
	s.tick("Negative")
	s.press("Save result")
	s.saveChange("1 person would no longer be at home")
	s.sees("2 people to retest", "bob Negative Their own test and the pools disagree")
	s.lacks("Retests , finished", "The rest are negative")
	s.look("disputed")
	s.press("Today")
	s.sees("Retest · 2", "They are not cleared, and need a retest")
	s.lacks("may come back")
	s.look("today-disputed")
	s.press("Enter result: ann")
	s.tick("Negative")
	s.tick("PCR")
	s.fillDate("Day of the test", "2026-03-16")
	s.press("Save result")
	s.sees("has such a test already")
	s.fillDate("Day of the test", "2026-03-17")
	s.press("Save result")
	s.saveChange("ann To be retested No case")
	s.sees("Retest · 1")

	for _, step := range [][4]string{{"Positive", "negative", "Isolating", "1 now positive"}, {"Negative", "positive", "Awaiting retest", "1 person would no longer be at home"}} {
		s.press("Cases")
		s.press("bob")
		s.press("Enter a test")
		s.tick(step[0])
		s.tick("A correction of the " + step[1] + " PCR test of 16 Mar, run on 17 Mar")
		s.look("correct-test")
		s.fill("Reason", "the lab mixed up two lines"+kb.Enter)
		s.sees("Save this correction?", step[3])
		s.look("correct-test-preview")
		s.pressInDialog("Save correction")
		s.sees(step[2])
	}
	s.press("Today")
	s.press("Told: bob")
	s.sees("No longer a case · 0")
}

func (s *school) lateCorrections() {
	correct := func(pool, result string, effects ...string) {
		s.Helper()
		s.press("Rounds")
		s.press("Mon 2 Mar")
		s.until(`document.querySelector('.well[data-key="` + pool + `"]').click() ?? true`)
		s.tick(result)
		s.press("Save result")
		s.asks(append(effects, "of the round of 2 Mar")...)
		s.lacks("of the round of 16 Mar")
		s.look("late-" + pool)
		s.fill("Reason", "the lab read it again"+kb.Enter)
	}
	correct("c", "Positive", "1 person would have been a case", "cy No case A past case, from 2 Mar")
	s.sees("A correction has found 1 past case")
	correct("df", "Invalid", "1 person would not have been a case", "di A past case, from 2 Mar No case")
	s.sees("A correction has undone 1 case")
	s.press("Retests")
	s.sees("ed Still in doubt, but no retest is due. They have been tested since")

	s.press("Report")
	s.sees("A correction has undone", "Line list")
	s.printing(func() { s.lacks("A correction has", "Line list") })

	s.press("Today")
	s.sees("A past case has come to light · 1", "That sample is not cleared, but no retest is due")
	s.lacks("may come back")
	s.look("today-late")
	s.press("Noted: cy")
	s.sees("A past case has come to light · 0")
}

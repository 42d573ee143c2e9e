package page_test

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

// TestStatesInBrowser checks that Today, the plan and the report all go by a person's present state.
func TestStatesInBrowser(t *testing.T) {
	atDesks(t,
		story{"a case of today", caseOfToday},
		story{"consent withdrawn after adopting", consentAfterAdopting},
		story{"home a second time", homeASecondTime},
		story{"a day of return that changes before the tick", dayChangesBeforeTick},
		story{"a retest that is never done", neverRetested},
		story{"a sample without consent", sampleWithoutConsent},
		story{"results dated by the run", resultsDatedByTheRun},
		story{"a changed call without a case", changedCallWithoutCase},
		story{"a precaution", precaution},
		story{"an action beside later dates", actionBesideLaterDates},
		story{"two people with one id", twoPeopleWithOneID},
	)
}

func caseOfToday(d desk) {
	d.visit("round/2026-03-03/plan")
	d.sees("for 8 people")
	d.colleague.Post("/status?wait", "date,person,result,test\n2026-03-03,gil,positive,antigen\n")
	d.sees("for 7 people", "gil isolating, back on 2026-03-13")
}

func consentAfterAdopting(d desk) {
	d.colleague.Post("/pools?wait", "date,pool,person\n2026-03-03,w1,gil\n2026-03-03,w1,hal\n")
	refusal := "date,person,consent\n2026-03-03,gil,no\n"
	d.colleague.Post("/people?preview", refusal).Has(`"plan_adopted": true`)
	d.colleague.Post("/people?wait", refusal)
	d.visit("round/2026-03-03/bench")
	d.sees("These pools hold 1 person without consent to testing.")
	d.press("Leave them out")
	d.sees("1 pool for 1 person")
	d.lacks("without consent to testing")
}

func homeASecondTime(d desk) {
	d.colleague.Post("/status?wait", "date,person,result,test\n2026-02-27,gil,positive,antigen\n2026-02-27,hal,positive,antigen\n")
	d.colleague.Post("/actions", `{"action": "sent-home", "people": ["gil", "hal"], "date": "2026-02-27"}`)
	d.colleague.Post("/actions", `{"action": "release", "people": ["gil", "hal"], "date": "2026-03-02", "reason": "well"}`)
	d.visit("today")
	d.sees("Welcome back · 2")
	d.lacks("Send home")
	d.colleague.Post("/status?wait", "date,person,result,test\n2026-03-03,gil,positive,antigen\n")
	d.sees("Send home · 1", "Sent home : gil")
	d.colleague.Post("/actions", `{"action": "isolate", "people": ["hal"], "reason": "unwell again"}`)
	d.sees("Send home · 2", "Sent home : hal")
}

func dayChangesBeforeTick(d desk) {
	d.colleague.Post("/status?wait", "date,person,result,test\n2026-03-03,gil,positive,antigen\n2026-03-03,hal,positive,antigen\n")
	d.visit("today")
	d.sees("Send home · 2")
	d.colleague.Post("/actions", `{"action": "isolate", "people": ["gil"], "until": "2026-03-16", "reason": "still unwell"}`)
	d.sees("Changed from Fri 13 Mar")
	d.look("day-changed")
	d.press("Tick all")
	d.asks("Sent home: 1 person?", "left for you to tick")
	d.pressInDialog("Record it")
	d.sees("Send home · 1")
	d.press("Sent home: gil")
	d.asks("Which day did you tell them?", "It is now Mon 16 Mar")
	d.tick("Fri 13 Mar")
	d.pressInDialog("Record it")
	d.sees("Send home · 0", "New day of return · 1", "Back on Mon 16 Mar, but they were told Fri 13 Mar")
}

// neverRetested has an invalid pool of the 20th, whose ten days of isolation were over on 2 March.
func neverRetested(d desk) {
	d.colleague.Post("/pools", "date,pool,person\n2026-02-20,w1,gil\n2026-02-20,w1,hal\n2026-02-20,w2,flo\n")
	d.colleague.Post("/results?wait", "date,pool,result\n2026-02-20,w1,invalid\n2026-02-20,w2,negative\n")
	d.visit("today/2026-03-01")
	d.sees("Retest · 2")
	d.lacks("Never retested")
	d.visit("today")
	d.sees("Never retested · 2", "gil 20 Feb hal 20 Feb")
	d.look("never-retested")
	d.drop("retests.csv", "date,person,result\n2026-03-03,hal,positive\n")
	d.sees("were never retested", "Sample date", "Save anyway")
	d.press("Discard")
	d.visit("today")
	d.colleague.Post("/status?wait", "date,person,result\n2026-03-03,gil,negative\n")
	d.sees("Never retested · 1")
	d.visit("today/2026-03-08")
	d.sees("Sun 8 Mar", "Never retested · 1")
	d.visit("today/2026-03-09")
	d.sees("Mon 9 Mar")
	d.lacks("Never retested")
}

func sampleWithoutConsent(d desk) {
	d.colleague.Post("/people", "date,person,consent\n2026-03-03,gil,no\n")
	d.colleague.Post("/samples", "date,person\n2026-03-03,ed\n2026-03-03,flo\n2026-03-03,gil\n2026-03-03,hal\n")
	d.colleague.Post("/pools?wait", "date,pool,person\n2026-03-03,w1,ed\n2026-03-03,w1,flo\n")
	d.visit("round/2026-03-03/bench")
	d.sees("1 person gave a sample that is in no pool", "1 person without consent gave a sample")
}

func resultsDatedByTheRun(d desk) {
	d.colleague.Post("/pools?wait", "date,pool,person\n2026-02-27,x1,gil\n2026-02-27,x2,hal\n")
	d.visit("upload")
	d.drop("results.csv", "date,pool,result\n2026-02-28,x1,positive\n")
	d.sees("is waiting for these very pools", "Save anyway")
}

func changedCallWithoutCase(d desk) {
	d.colleague.Post("/pools", "date,pool,person\n2026-03-03,w1,gil\n2026-03-03,w1,hal\n")
	d.colleague.Post("/results?wait", "date,pool,result\n2026-03-03,w1,negative\n")
	d.visit("upload")
	d.drop("tubes.csv", "date,person,state\n2026-03-03,gil,missing\n")
	d.sees("1 now untested", "Person Was Would be gil")
}

// precaution has four cases in a class of twelve. A fifth case would put the class into the report.
func precaution(d desk) {
	classes := "person,family,class\n"
	for n := 1; n <= 12; n++ {
		classes += fmt.Sprintf("p%[1]d,g%[1]d,9C\nq%[1]d,h%[1]d,9D\n", n)
	}
	d.colleague.Post("/people", classes)
	for n := 1; n <= 4; n++ {
		d.colleague.Post("/status?wait", fmt.Sprintf("date,person,result,test\n2026-03-03,p%d,positive,antigen\n", n))
	}
	d.colleague.Post("/actions", `{"action": "isolate", "people": ["p5"], "reason": "a cough"}`)
	d.visit("today")
	d.sees("5 people isolating", "Class 9C 4 of 12")
	d.press("Report")
	d.sees("<5 new cases")
	d.lacks("9C")
	d.colleague.Post("/status?wait", "date,person,result,test\n2026-03-03,p5,positive,antigen\n")
	d.sees("Class 9C 5 of 12")
}

func actionBesideLaterDates(d desk) {
	d.colleague.Post("/results?wait", mondaysResults)
	d.colleague.Post("/pools", "date,pool,person\n2026-03-16,w1,gil\n")
	d.visit("today")
	d.press("Sent home: ann")
	d.sees("Send home · 0")
	d.visit("people/ann")
	d.press("Overrule")
	d.fill("Reason", "cleared by their doctor"+kb.Enter)
	d.saveChange("1 person would no longer be at home")
	d.sees("3 Mar Sent home", "back from Tue 3 Mar")
}

func twoPeopleWithOneID(d desk) {
	d.visit("upload")
	d.drop("pupils.csv", "person,name,class\np1,Pupil 1,7B\np1,Pupil 2,7B\n")
	d.sees("pupils.csv:3:", "> 3 p1,Pupil 2,7B")
	d.lacks("To be saved")
}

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

package page_test

import (
	"context"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// runSlips makes the mistakes of a busy morning. Each must show before it is saved.
func runSlips(chromium context.Context, t *testing.T) {
	served := serve(t)
	c := served.Create("school", `{"denoiser": "bernoulli", "decoder": "bp", "params": {"prevalence": 0.01}}`)
	c.Post("/people", "person,class\nann,7B\nbob,7B\ncy,7b\ndi,8A\ned,8A\nflo,8A\ngil,8A\n")
	c.Post("/pools", "date,pool,person\n2026-03-02,w1,ann\n2026-03-02,w2,bob\n2026-03-02,w2,cy\n2026-03-16,w1,di\n2026-03-16,w2,ann\n")
	const plate = "pool,result\nw1,positive\nw2,negative\n"
	c.Post("/results?wait&date=2026-03-02", plate)
	s := &school{tab: openTab(chromium, t, served.URL)}
	s.on(16)

	s.drop("plate.csv", plate)
	s.sees("is the very file that gave the results of the round of 2 Mar; check that it is the lab's file for 16 Mar", "Save anyway")
	s.look("old-file")
	s.press("Discard")
	s.drop("lab.csv", "person,result,sample_date,date\nbob,positive,2026-03-02,2026-03-03\n")
	s.sees("positive test of bob, whom the round of 2 Mar called negative", "Save anyway")
	s.press("Discard")
	s.drop("pupils.csv", "person,class\nann,7B\nbob,8A\ncy,7b\ndi,8A\ned,8A\nflo,8A\nhal,8A\n")
	s.sees("New: hal. Other details: bob", "This list lacks gil")
	s.press("Discard")

	s.drop("monday.csv", "Pupil ID,Present\nann,Yes\nbob,No\n")
	s.until(`document.querySelector('.draft select').value === 'samples'`)
	s.press("Discard")

	s.drop("list.csv", "Pupil ID,Name,Class\nann,Pupil 1,7B\n")
	s.until(`document.querySelector('.draft select').value === 'people'`)
	s.press("Discard")

	s.mistypedYear()
	s.scans()
}

func (s *school) mistypedYear() {
	s.open("bob")
	s.press("Enter a test")
	s.tick("Positive")
	s.tick("Antigen")
	s.fillDate("Day of the test", "2027-03-16")
	s.press("Save result")
	s.sees("Check before you save", "has results of 16 Mar 2027, but today is 16 Mar; check the date")
	s.look("future")
	s.pressInDialog("Save anyway")
	s.press("Today")
	s.sees("Mon 16 Mar 2026", "Dated Tue 16 Mar 2027, which is in the future, so not counted. Individual tests: bob")
	s.press("Upload")
	s.press("Retract")
	s.asks("Retract positive antigen test of bob?")
	s.look("retract")
	s.fill("Reason", "wrong year"+kb.Enter)
	s.sees("Retracted")

	for _, person := range []string{"ann", "bob", "cy"} {
		choices := []string{"Positive", "Antigen"}
		if person == "ann" { // the only one with a tube of the last days
			choices = []string{"Positive", "A new sample", "Antigen"}
		}
		s.enterTest(person, choices...)
		s.saveChange("1 person would have to go home", person)
		s.sees("Isolating")
	}
	s.press("Today")
	s.sees("Class 7B 3 of 3", "They were a case on 2 Mar too")
	s.lacks("in the future")
	s.look("again")
}

func (s *school) scans() {
	s.on(17)
	s.start()
	s.press("Scan tubes")
	s.pressInDialog("Begin")
	s.fill("Scan or type", "di"+kb.Enter+"zed"+kb.Enter+"ED"+kb.Enter)
	s.sees("ed is here", "Nobody in this round has the id or tube “zed”", "2 with a sample, 5 without")
	s.lacks("belongs to")
	s.look("scan-ids")
	s.do(chromedp.Reload())
	s.sees("not saved yet", "2 with a sample, 5 without")
	s.press("Discard them")
	s.sees("4 with a sample, 3 without")
	s.tick("No sample from flo")
	s.press("Save and plan")
	s.saveChange("flo In the pools Left out: no sample")
	s.sees("for 3 people")
	s.press("Who is here")
	s.sees("3 with a sample")
	s.lacks("not saved yet")
}

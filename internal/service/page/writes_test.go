package page_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

// desk is a coordinator's tab on Tuesday 3 March 2026. A colleague works on the same cohort through the routes.
type desk struct {
	tab
	cohort    string
	colleague apitest.Client
}

const (
	// mondaysPools has ann alone, and three larger pools.
	mondaysPools = "date,pool,person\n2026-03-02,w1,ann\n2026-03-02,w2,bob\n2026-03-02,w2,cy\n" +
		"2026-03-02,w3,di\n2026-03-02,w3,ed\n2026-03-02,w3,flo\n2026-03-02,w4,gil\n2026-03-02,w4,hal\n"
	// mondaysResults make ann a case, and leave bob and cy in doubt.
	mondaysResults = "date,pool,result\n2026-03-02,w1,positive\n2026-03-02,w2,positive\n2026-03-02,w3,negative\n2026-03-02,w4,negative\n"
	// followUpPools test bob and cy once more.
	followUpPools = "date,pool,person\n2026-03-02,f1,bob\n2026-03-02,f2,cy\n"

	conflict = "Nothing was saved, because somebody has changed "
)

// atDesks runs each story with a cohort of its own, which has twoClasses and mondaysPools.
// The stories share a daemon, so that the browser loads the scripts once.
func atDesks(t *testing.T, stories ...story) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	setDay(t, logtest.Day(3))
	s := serve(t)
	chromium := startBrowser(t)
	for i, story := range stories {
		t.Run(story.name, func(t *testing.T) { story.run(newDesk(chromium, t, s.Client, fmt.Sprint("school", i))) })
	}
}

type story struct {
	name string
	run  func(desk)
}

func newDesk(chromium context.Context, t *testing.T, root apitest.Client, cohort string) desk {
	root.T = t
	c := root.Create(cohort, `{"denoiser": "bernoulli", "decoder": "bp", "params": {"prevalence": 0.01},
		"positive_threshold": 0.8, "retest_threshold": 0.1, "false_positive": 0.001, "false_negative": 0.02}`)
	c.Post("/people", twoClasses)
	c.Post("/pools", mondaysPools)
	return desk{openTab(chromium, t, root.URL), cohort, c}
}

// visit opens a view of the cohort, and waits until the view is drawn.
func (d desk) visit(path string) {
	d.Helper()
	d.do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf(`new Promise(resolve => {
		addEventListener('hashchange', () => resolve(), {once: true});
		location.hash = '#/%s/%s';
	})`, d.cohort, path), chromedp.EvalAwaitPromise))
	d.until(loaded)
}

// savesNothing fails the test if the log grows during some steps.
func (d desk) savesNothing(steps func()) {
	d.Helper()
	head := func() string { return d.colleague.Get("/cases").Header.Get("Gtpipe-Head") }
	before := head()
	steps()
	if after := head(); after != before || before == "" {
		d.Errorf("the log went from event %q to %q", before, after)
	}
}

func (d desk) closeDialogs() {
	d.Helper()
	for range evaluate[int](d.tab, `document.querySelectorAll('dialog').length`) {
		d.until(loaded)
		d.pressInDialog("Close")
	}
	d.until(`!document.querySelector('dialog')`)
}

func (d desk) openWell(pool string) {
	d.Helper()
	d.until(fmt.Sprintf(`document.querySelector('.well[data-key=%q]').click() ?? true`, pool))
}

// pressInRow presses the button of the first row of a table that has some text.
func (d desk) pressInRow(text string) {
	d.Helper()
	d.until(fmt.Sprintf(`%s && ([...document.querySelectorAll('tbody tr')].find(row => row.textContent.includes(%q)).querySelector('button').focus() ?? true)`, loaded, text))
	d.keys(kb.Enter)
}

func TestConflictsInBrowser(t *testing.T) {
	atDesks(t,
		story{"the rest are negative", restAfterColleague},
		story{"during a preview", colleagueDuringPreview},
		story{"a file", fileAfterColleague},
		story{"a second register", secondRegister},
		story{"an overrule", overruleAfterColleague},
		story{"a phone number", phoneAfterColleague},
	)
}

func phoneAfterColleague(d desk) {
	d.colleague.Post("/people", "person,name,phone\ngil,Pupil One,555-0101\n")
	d.visit("people/gil")
	d.press("Change details")
	d.fill("Phone", "555-0102")
	d.colleague.Post("/people", "person,phone\ngil,555-0103\n")
	d.savesNothing(func() {
		d.pressInDialog("Save")
		d.asks(conflict + "the name or phone number of gil")
	})
	// The colleague left the name alone, so a change of name is no conflict.
	d.fill("Phone", "555-0101")
	d.fill("Name", "Pupil Two")
	d.pressInDialog("Save")
	d.sees("Pupil Two", "555-0103")
	d.colleague.Get("/people?names").Has("Pupil Two", "555-0103")
}

func restAfterColleague(d desk) {
	d.colleague.Post("/results", "date,pool,result\n2026-03-02,w4,negative\n")
	d.visit("round/2026-03-02/results")
	d.press("The rest are negative")
	d.asks("Enter 3 pools as negative?")
	d.colleague.Post("/results?wait", "date,pool,result\n2026-03-02,w1,positive\n2026-03-02,w2,positive\n")
	// The view behind the dialog has the news, but the dialog still offers all three pools.
	d.sees("waiting for 1 of 4 pools")
	d.savesNothing(func() {
		d.pressInDialog("Enter as negative")
		d.asks(conflict + "the results of the pools w1, w2")
	})
	d.look("conflict")

	d.closeDialogs()
	d.press("The rest are negative")
	d.asks("Enter 1 pool as negative?")
	d.pressInDialog("Enter as negative")
	d.saveChange("ann No case At home")
	d.sees("found 1 positive and 2 in doubt")
}

func colleagueDuringPreview(d desk) {
	d.colleague.Post("/results?wait", mondaysResults)
	d.visit("round/2026-03-02/retests")
	d.press("Enter result: bob")
	d.tick("Negative")
	d.press("Save result")
	d.asks("Save this change?")
	d.colleague.Post("/status?wait", "date,person,result\n2026-03-03,bob,positive\n")
	d.savesNothing(func() {
		d.pressInDialog("Save change")
		d.asks(conflict + "the tests of bob")
	})
}

func fileAfterColleague(d desk) {
	d.visit("upload")
	d.drop("plate.csv", strings.ReplaceAll(mondaysResults, "positive", "negative"))
	d.sees("4 new rows")
	d.colleague.Post("/results?wait", mondaysResults)
	d.savesNothing(func() {
		d.press("Save")
		d.sees(conflict + "the results of the pools w1, w2")
	})
	d.press("Read again")
	d.sees("1 person would no longer be at home", "ann At home", "Save correction")
}

func secondRegister(d desk) {
	d.visit("round/2026-03-03/here")
	d.tick("No sample from hal")
	d.colleague.Post("/samples", "date,person,state\n2026-03-03,ann,missing\n2026-03-03,bob,received\n2026-03-03,cy,received\n")
	d.savesNothing(func() {
		d.press("Save and plan")
		d.asks(conflict + "the register for ann")
	})
	d.pressInDialog("OK")

	// The list now has the colleague's register, and still the tick that was not saved.
	d.until(`document.querySelector('[data-key=ann]').checked && document.querySelector('[data-key=hal]').checked`)
	d.sees("Not on the register")
	d.tick("No sample from di")
	d.press("Save and plan")
	d.saveChange("1 person would go into the pools of 3 Mar", "di Left out: no sample In the pools")
	d.sees("for 3 people", "ann No sample")

	// A file may put an absentee back, but not without naming the absentee.
	d.drop("register.csv", "date,person\n2026-03-03,ann\n2026-03-03,bob\n")
	d.sees("1 person would go into the pools of 3 Mar", "ann Left out: no sample In the pools")
}

func overruleAfterColleague(d desk) {
	d.colleague.Post("/results?wait", mondaysResults)
	d.visit("round/2026-03-02/done")
	// The answer to a download names the log's head in a form of its own.
	downloads := d.allowDownloads()
	d.press("Download as CSV")
	d.downloaded(downloads, d.cohort+"-calls-2026-03-02.csv")
	if head := evaluate[float64](d.tab, `import(document.querySelector('link[href$="/seen.js"]').href)
		.then(seen => (document.body.click(), seen.seenByWriter() || 0))`); head == 0 {
		d.Error("after a download the page does not know what it has seen")
	}

	d.visit("people/ann")
	d.press("Overrule")
	d.colleague.Post("/actions", `{"action": "isolate", "people": ["ann"], "date": "2026-03-03", "until": "2026-03-20", "reason": "still unwell"}`)
	d.savesNothing(func() {
		d.fill("Reason", "feels well"+kb.Enter)
		d.asks(conflict + "the case of ann")
	})
}

func TestPreviewsInBrowser(t *testing.T) {
	atDesks(t,
		story{"retracting the only results", retractOnlyResults},
		story{"a home test", homeTest},
		story{"a PCR of the tube", pcrOfTheTube},
		story{"a correction while pools wait", correctWhilePoolsWait},
		story{"cancelling follow-up pools", cancelFollowUp},
		story{"retests in place of follow-up pools", retestsInPlaceOfPools},
		story{"retracting a list", retractList},
	)
}

func retractOnlyResults(d desk) {
	d.colleague.Post("/results?wait&name=plate.csv", mondaysResults)
	d.visit("upload")
	d.do(chromedp.EmulateViewport(390, 500))
	d.savesNothing(func() {
		d.pressInRow("plate.csv")
		d.asks("Retract plate.csv?", "1 person would no longer be at home. 2 people would need no retest",
			"ann At home, back on Thu 12 Mar No case", "bob To be retested No case", "The round of 2 Mar would have no calls")
	})
	// The preview is too long for the screen, and opens at its top.
	d.until(topDialog + `.scrollHeight > 500 && ` + topDialog + `.scrollTop === 0`)
	d.look("retract-results")
	d.fill("Reason", "another school's plate"+kb.Enter)
	d.sees("A correction has undone 1 case")
}

func homeTest(d desk) {
	d.colleague.Post("/results?wait", mondaysResults)
	d.visit("people/bob")
	d.press("Enter a test")
	d.tick("Positive")
	// bob awaits a retest of Monday's tube, and yet the page does not presume that this is the retest.
	d.until(`document.querySelector('[name=of]') && !document.querySelector('[name=of]:checked')`)
	d.tick("A new sample, or a home test")
	d.tick("Antigen")
	d.look("home-test")
	d.savesNothing(func() {
		d.press("Save result")
		d.asks("1 person would have to go home", "bob To be retested At home, back on Fri 13 Mar")
	})
	d.look("home-test-preview")
	d.lacks("of the round of 2 Mar:")
	d.saveChange()
	d.sees("Since 3 Mar, back on Fri 13 Mar", "3 Mar Antigen test positive")
	// Filed under Monday's tube, the test would have explained the pool and cleared cy.
	d.press("Today")
	d.sees("Retest · 1", "found 1 positive and 2 in doubt")
}

func pcrOfTheTube(d desk) {
	d.colleague.Post("/results?wait", mondaysResults)
	d.visit("people/ann")
	d.press("Enter a test")
	d.tick("Negative")
	d.tick("A retest of the tube of 2 Mar")
	d.press("Save result")
	// No negative test of a new sample would end the isolation.
	d.saveChange("ann At home, back on Thu 12 Mar", "1 person would no longer be at home", "of the round of 2 Mar")
	d.sees("Own PCR test · run on Tue 3 Mar 2026 Negative")
}

func correctWhilePoolsWait(d desk) {
	d.colleague.Post("/results?wait", mondaysResults)
	d.colleague.Post("/pools?wait", followUpPools)
	d.visit("round/2026-03-02/results")
	d.sees("waiting for 2 of 6 pools")
	d.openWell("w1")
	d.tick("Negative")
	d.savesNothing(func() {
		d.press("Save result")
		d.asks("Save this correction?", "1 call of the round of 2 Mar: 1 no longer positive", "No case changes while the round waits", "ann Positive")
	})
	d.look("correct-while-waiting")
	d.fill("Reason", "misread"+kb.Enter)
	d.sees("The result is saved")
	d.press("Retests")
	d.press("Cancel these pools")
	d.pressInDialog("Cancel the pools")
	d.asks("ann At home, back on Thu 12 Mar No case")
	d.pressInDialog("Save correction")
	d.sees("A correction has undone 1 case")
}

func cancelFollowUp(d desk) {
	d.colleague.Post("/results?wait", mondaysResults)
	d.colleague.Post("/pools?wait", followUpPools)
	d.visit("round/2026-03-02/retests")
	d.sees("2 follow-up pools to make")
	d.press("Cancel these pools")
	d.look("cancel-pools")
	d.pressInDialog("Cancel the pools")
	d.sees("2 people to retest")
	d.press("Enter result: bob")
	d.tick("Positive")
	d.press("Save result")
	d.saveChange("bob To be retested At home, back on Thu 12 Mar", "cy To be retested No case")
	d.sees("Nobody is left to retest")
	d.lacks("disagree")
}

func retestsInPlaceOfPools(d desk) {
	d.colleague.Post("/results?wait", mondaysResults)
	d.colleague.Post("/pools?wait", followUpPools)
	d.colleague.Post("/status?wait", "date,person,result\n2026-03-03,bob,positive\n2026-03-03,cy,negative\n")
	d.visit("today")
	d.sees("Send home · 2")
	d.lacks("disagree")
	d.visit("round/2026-03-02/retests")
	d.press("Cancel these pools")
	d.pressInDialog("Cancel the pools")
	d.sees("Nobody is left to retest", "bob Positive", "cy Negative")
	d.lacks("disagree")
	d.colleague.Get("/rounds/2026-03-02").Has(`"decoded"`)
}

func retractList(d desk) {
	d.colleague.Post("/people", "person,name,phone\nann,Pupil 1,000-0001\n")
	d.colleague.Post("/people?name=wrong.csv", "person,name,phone\nann,Pupil 8,000-0008\nbob,Pupil 9,000-0009\n")
	d.visit("upload")
	d.pressInRow("wrong.csv")
	d.asks("name or phone number of 2 people", "Pupil 8", "Pupil 1")
	d.fill("Reason", "another school's list"+kb.Enter)
	d.sees("Retracted by")
	d.press("People")
	d.sees("Pupil 1 ann", "000-0001")
	d.lacks("Pupil 8", "Pupil 9", "000-0009")
}

func TestTakingBackInBrowser(t *testing.T) {
	atDesks(t,
		story{"actions", retractActions},
		story{"ticks", undoTicks},
	)
}

func retractActions(d desk) {
	d.colleague.Post("/results?wait", mondaysResults)
	d.visit("people/ann")
	d.press("Overrule")
	d.tick("Not a case")
	d.fill("Reason", "contaminated"+kb.Enter)
	d.saveChange("ann At home, back on Thu 12 Mar No case")
	d.sees("No longer a case")
	d.press("Retract")
	d.asks("Retract this entry?", "1 person would have to go home", "ann No case At home, back on Thu 12 Mar")
	d.look("retract-action")
	d.fill("Reason", "the wrong pupil"+kb.Enter)
	d.sees("Isolating", "They are to stay at home")

	d.visit("people/gil")
	d.press("Overrule")
	d.fill("Reason", "a cough"+kb.Enter)
	d.saveChange("gil No case At home, back on Fri 13 Mar")
	d.press("Retract")
	d.asks("gil At home, back on Fri 13 Mar No case")
	d.fill("Reason", "the wrong pupil"+kb.Enter)
	d.sees("The entry is retracted")
	d.press("Today")
	d.sees("1 person isolating", "Send home · 1")
}

func undoTicks(d desk) {
	d.colleague.Post("/status?wait", "date,person,result,test\n2026-03-03,bob,positive,antigen\n2026-03-03,cy,positive,antigen\n2026-03-03,ed,positive,antigen\n")
	d.visit("today")
	d.press("Sent home: bob")
	d.sees("Send home · 2")
	d.look("ticked")
	d.press("Undo: bob")
	d.sees("Send home · 3")

	// A colleague's tick can be undone too. A tick of several people goes as a whole, and leaves other ticks alone.
	d.press("Sent home: bob")
	d.sees("Send home · 2")
	d.colleague.Post("/actions", `{"action": "sent-home", "people": ["cy", "ed"], "date": "2026-03-03"}`)
	d.sees("Send home · 0")
	d.press("Undo: cy")
	d.asks("Undo the tick of 2 people?")
	d.pressInDialog("Undo all")
	d.sees("Send home · 2", "Undo : bob", "Sent home : ed")
}

package page_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/clock"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

// setDay stops the daemon's clock at noon of a day, until the test ends. The browser's clock goes on.
func setDay(t testing.TB, day input.Day) {
	year, month, date := day.Time().Date()
	t.Cleanup(clock.Set(time.Date(year, month, date, 12, 0, 0, 0, time.Local)))
}

func TestTodayInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	chromium := startBrowser(t)
	t.Run("tasks", func(t *testing.T) { everyTask(chromium, t) })
	t.Run("dated ahead", func(t *testing.T) { datedAhead(chromium, t) })
	t.Run("one class", func(t *testing.T) { oneClass(chromium, t) })
	t.Run("time zone", func(t *testing.T) { timeZone(chromium, t) })
}

const twoClasses = "person,family,class\nann,f1,7B\nbob,f2,7B\ncy,f3,7B\ndi,f1,8A\ned,f4,8A\nflo,f5,8A\ngil,f6,8A\nhal,f7,8A\n"

func everyTask(chromium context.Context, t *testing.T) {
	setDay(t, logtest.Day(3))
	s := serve(t)
	c := s.Create("school", `{"denoiser": "bernoulli"}`)
	c.Post("/people", twoClasses)
	c.Post("/pools", "date,pool,person\n2026-03-02,w1,bob\n2026-03-02,w1,cy\n2026-03-02,w2,ed\n")
	c.Post("/results?wait", "date,pool,result\n2026-03-02,w1,invalid\n2026-03-02,w2,negative\n")
	c.Post("/status?wait", "date,person,result,test\n2026-03-03,ann,positive,antigen\n")
	c.Get("/cases").Has(`"task": "test-family"`, `"evidence": "invalid-pools"`)

	p := openTab(chromium, t, s.URL+"/#/school")
	p.sees("Today Tue 3 Mar 2026", "Retest · 2", "Their pools gave no valid result", "Test the family · 1", "ann, of the same family", "Send home · 1")
	p.sees("found 0 positive and 2 in doubt", "In doubt for lack of a valid result: 2 people")
	p.look("tasks")
	p.press("Sent home: ann")
	p.sees("Send home · 0")
	p.press("Advised: di")
	p.sees("Test the family · 0")
	c.Post("/actions", `{"action": "isolate", "people": ["ann"], "until": "2026-03-16", "reason": "still unwell"}`)
	p.sees("New day of return · 1", "Back on Mon 16 Mar, but they were told Fri 13 Mar")
	p.press("Told the new day: ann")
	p.sees("New day of return · 0", "Send home · 0")
	p.press("Open the round")
	p.sees("2 people to retest")
}

func datedAhead(chromium context.Context, t *testing.T) {
	setDay(t, logtest.Day(3))
	s := serve(t)
	c := s.Create("school", `{"denoiser": "bernoulli"}`)
	c.Post("/people", twoClasses)
	c.Post("/people", "person,class,joined\nivy,7B,2026-03-09\n")
	c.Post("/people", "date,person,family,class\n2026-03-12,ann,f1,9Z\n")
	c.Post("/status?wait", "date,person,result,test\n2026-03-02,bob,positive,antigen\n2026-03-20,cy,negative,antigen\n")
	c.Post("/pools", "date,pool,person\n2026-03-16,w1,ann\n")
	c.Post("/actions", `{"action": "release", "people": ["bob"], "date": "2026-03-06", "reason": "doctor"}`)
	c.Do("PUT", "?from=2026-03-10", `{"denoiser": "bernoulli", "isolation_days": 5}`)
	c.Get("/cases").Has(`"date": "2026-03-03"`, `"state": "isolating"`, `"what": "settings"`)
	c.Get("").Has(`"isolation_days": 10`, `"from": "2026-03-10"`)

	p := openTab(chromium, t, s.URL+"/#/school")
	p.sees("Today Tue 3 Mar 2026", "1 person isolating", "Dated Fri 20 Mar 2026, which is in the future", "To be released: bob", "Joining: ivy", "Mon 16 Mar 2026 Planned pools")
	p.lacks("All are negative")
	p.look("pending")
	p.press("New settings")
	p.sees("Pending from Tue 10 Mar 2026. Days of isolation: 5.")
	p.until(`document.querySelector('[name=isolation_days]').value === '10' && document.querySelector('[name=from]').value === '2026-03-03'`)
	p.look("pending-settings")
	p.press("People")
	p.sees("8 Members", "1 Yet to join")
	p.lacks("9Z")
}

func oneClass(chromium context.Context, t *testing.T) {
	setDay(t, logtest.Day(3))
	s := serve(t)
	c := s.Create("school", `{"denoiser": "bernoulli", "max_pool_size": 2}`)
	c.Post("/people", twoClasses)
	c.Post("/samples", "date,person\n2026-03-03,ann\n2026-03-03,bob\n2026-03-03,cy\n")
	p := openTab(chromium, t, s.URL+"/#/school/round/2026-03-03/here")
	p.sees("3 with a sample, 5 without", "Not on the register: 5 people (class 8A)")
	p.look("one-class")
	p.tick("No sample from cy")
	p.press("Save and plan")
	p.saveChange("cy In the pools Left out: no sample")
	p.sees("for 2 people", "Not on the register: 5 people. This plan leaves them out")
	c.Get("/batches").Has("register of 3 Mar, 1 line")
	c.Post("/samples", "date,person\n2026-03-03,di\n2026-03-03,ed\n2026-03-03,flo\n2026-03-03,gil\n2026-03-03,hal\n")
	p.sees("for 7 people")
	p.lacks("Not on the register")

	p.fill("Most samples in a pool", "40")
	p.fill("Number of pools", "1")
	p.sees("Beyond the lab’s limit. The largest pool holds 7 samples, but the lab's limit is 2")
	p.look("beyond-limit")
	p.press("Adopt these pools")
	p.pressInDialog("Adopt")
	p.sees("Give the lab the plate map")
	c.Get("?date=2026-03-04").Has(`"max_pool_size": 2,`)
}

func timeZone(chromium context.Context, t *testing.T) {
	t.Cleanup(clock.Set(time.Date(2026, 3, 3, 20, 0, 0, 0, time.UTC)))
	s := serve(t)
	p := openTab(chromium, t, s.URL)
	_, err := chromedp.Call(p.ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "Pacific/Auckland"})
	if err != nil {
		t.Fatal(err)
	}
	p.press("Create a cohort")
	p.fill("Name", "school"+kb.Enter)
	p.sees("Begin with your people")
	c := s.In("school")
	if settings := c.Get("").Body; !strings.Contains(settings, "Pacific/Auckland") {
		t.Errorf("the settings are %s", settings)
	}
	c.Post("/people", twoClasses)
	p.sees("Today Wed 4 Mar 2026")
}

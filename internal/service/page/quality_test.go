package page_test

import (
	"fmt"
	"testing"

	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

// squarePlate returns the export of a day of March for the pools of square, in which the first person is infected.
func squarePlate(day int, positiveControl float64, further ...string) string {
	wells := []string{"A1:z:24.1", "A3:r1:25.6", "A4:r2:", "A5:r3:", "B3:c1:25.9", "B4:c2:", "H11:NTC:", fmt.Sprint("H12:PC:", positiveControl)}
	if further == nil {
		further = []string{"D7:c3:"}
	}
	return logtest.ExportText(fmt.Sprintf("2026-03-%02d 15:00:00 PM GMT", day), append(wells, further...)...)
}

// changeDate is fillDate for a field that acts at once.
func (p tab) changeDate(label, date string) {
	p.Helper()
	p.fillDate(label, date)
	evaluate[bool](p, `document.activeElement.dispatchEvent(new Event('change', {bubbles: true}))`)
}

func TestQualityInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	served := serve(t)
	chromium := startBrowser(t)
	c := served.Create("school", "{}")
	c.Post("/pools", square())
	s := &school{tab: openTab(chromium, t, served.URL)}
	s.on(16)
	s.press("Quality")
	s.sees("There are no results in this period")

	for i, ct := range []float64{27.5, 28.5, 28, 27.5, 28.5, 28.2, 27.9} {
		c.Post(fmt.Sprint("/results?target=N1&date=", logtest.Day(i+2)), squarePlate(i+2, ct))
	}
	c.Post("/results?wait&target=N1&date=2026-03-09", squarePlate(9, 30.4, "D7:c3:37.9"))
	s.sees("The latest run, for 9 Mar, is outside 3 SD for the positive control, N1: Ct 30.40 against a mean of 28.01",
		"Positive pools", "Ct scatter", "Transfers into a wrong well", "c3 amplified late from a stray copy", "Controls passed")
	s.until(`document.querySelectorAll('.chart .flagged').length === 1`)
	s.press("Ran 9 Mar Controls passed")
	s.sees("Positive: PC", "30.40")
	s.look("quality")
	s.changeDate("Set the limits from the runs since", "2026-03-09")
	s.until(`!document.querySelector('.chart .flagged')`)

	// Last week's export is refused, and the page brings out the way to overrule that.
	s.drop("results.txt", squarePlate(9, 28))
	s.fill("Target", "N1\t")
	s.sees("it has no date")
	s.changeDate("Date", "2026-03-16")
	s.sees("the run took place on 9 Mar, before the samples of 16 Mar were taken", "set “Early run” to warn")
	s.look("early-run")
	s.focus("Early run")
	s.keys("w")
	s.press("Save anyway")
	s.sees("Ran 9 Mar", "Before the date of its results")
	s.look("uploads-with-runs")
}

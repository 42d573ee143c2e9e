package page_test

import (
	"context"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

func rememberedAnswers(chromium context.Context, t *testing.T) {
	const export = "Date,Well,Sample,Target,Task,Cq\n2024-03-02,A1,P1,Virus,,\n2024-03-02,A1,P1,Spike,,27\n"
	s := serve(t)
	c := s.Create("lab", "{}")
	p := openTab(chromium, t, s.URL)
	p.press("lab")
	p.sees("Begin with your people")
	p.drop("results.csv", export)
	p.sees("2 targets")
	p.lacks("Remember these answers")
	p.fill("Target", "Virus"+kb.Enter)
	p.sees("1 negative")
	p.tick("Remember these answers")
	p.sees("1 negative")
	p.press("Save")
	p.sees("Saved")
	c.Get("/conventions").Has(`"value": "Virus"`)
	p.drop("results 2.csv", export)
	p.sees("Kept answers The option “target” is “Virus”.")
	p.lacks("--target")
}

func strictFiles(chromium context.Context, t *testing.T) {
	s := serve(t)
	p := openTab(chromium, t, s.URL)
	p.press("Create a cohort")
	p.fill("Name", "ward"+kb.Enter)
	p.sees("Begin with your people")
	s.In("ward").Get("").Has(`"strict_files": true`)

	p.press("Settings")
	p.until(`document.querySelector('[name=strict_files]')?.checked === true`)
	p.tick("Ask about every column, row or sheet of a file that gtpipe does not know")
	p.press("Save settings")
	p.sees("The settings are saved")
	s.In("ward").Get("").Has(`"strict_files": false`)
}

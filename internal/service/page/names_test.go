package page_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/gtpipe/gtpipe/input"
)

func TestNamesInBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	s := serve(t)
	c := s.Create("school", `{"strict_files": true}`)
	c.Post("/people", "person,name,phone,class,family\na,Élève Un,555-0101,7A,f1\nb,Pupil Two,555-0102,7A,f1\nc,Pupil Three,555-0103,7B,f2\n")
	p := openTab(startBrowser(t), t, s.URL+"/#/school/people")
	p.until(`document.querySelector('a[href="tel:5550101"]')`)
	p.fill("Find", "eleve")
	p.until(`document.querySelectorAll('tbody tr').length === 1`)
	p.fill("Find", "F1")
	p.until(`document.querySelectorAll('tbody tr').length === 2`)

	// The register is searched in the browser, and not by the daemon.
	evaluate[string](p, `location.hash = '#/school/round/`+input.Today().String()+`/here'`)
	p.sees("Élève Un", "Pupil Three", "Who is here")
	p.fill("Find", "eleve")
	p.until(shown + `.includes('Élève Un') && !` + shown + `.includes('Pupil Three')`)
	p.press("People")

	// A joiner's row is dated today, and an edit has only the cells that changed.
	evaluate[bool](p, `{
		const original = fetch;
		window.rows = [];
		window.fetch = (url, init) => (/\/people\?/.test(url) && init.method === 'POST' && rows.push(init.body), original(url, init));
		true }`)
	sent := func(want string) {
		t.Helper()
		p.until(`rows.length > 0 && !document.querySelector('dialog')`)
		if got := evaluate[string](p, `rows.splice(0).at(-1)`); got != `[{"date":"`+input.Today().String()+`",`+want+`}]` {
			t.Errorf("the page sent %s", got)
		}
	}
	firstDay := (input.Today() + 14).String()
	p.press("Add a person")
	p.fillDate("First day", firstDay)
	p.fill("Id", "d"+kb.Enter)
	sent(`"person":"d","joined":"` + firstDay + `"`)
	p.press("Pupil Two")
	p.press("Change details")
	p.fill("Phone", kb.Backspace)
	p.focus("Yes")
	p.keys(kb.ArrowRight)
	p.look("names-edit")
	p.pressInDialog("Save")
	p.saveChange("Pupil Two no phone number", "Left out: no consent")
	sent(`"phone":"","consent":"no","person":"b"`)
	p.sees("no consent to testing")
	p.lacks("555-0102")
	p.press("People")
	p.until(`[...document.querySelectorAll('tbody tr')].some(row => /Pupil Two.*No$/.test(row.textContent))`)
	p.look("names-people")

	p.drop("people.csv", "person,name\na,Pupil Two\nb,Pupil Three\nc,"+script+"\n")
	p.sees("somebody else's name to a", "name or phone number of 3 people", "Élève Un", script, "Names or phone numbers: 3 changed", "Save anyway")
	p.look("names-slipped")
	p.press("Discard")

	if err := os.WriteFile(filepath.Join(s.data, "school.names"), []byte(strings.Repeat("\x00", 100)), 0o600); err != nil {
		t.Fatal(err)
	}
	p.press("People")
	p.sees("People are shown by their ids for now", "school.names is damaged", "3 Members")
	p.look("names-damaged")
}

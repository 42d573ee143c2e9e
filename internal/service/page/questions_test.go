package page_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/xuri/excelize/v2"

	"github.com/gtpipe/gtpipe/internal/service/token"
	"github.com/gtpipe/gtpipe/internal/testkit/apitest"
)

const (
	useAnswers = "Use these answers"
	unknown    = "gtpipe does not know some parts of this file"
)

// strictSchool opens the upload view of a cohort with strict files.
func strictSchool(chromium context.Context, t *testing.T) (tab, apitest.Client) {
	s := serve(t)
	c := s.Create("koulu", `{"strict_files": true}`)
	p := openTab(chromium, t, s.URL+"/#/koulu/upload")
	p.sees("Drop files here")
	return p, c
}

// choose moves through a list with the arrow keys until the list shows an option.
func (p tab) choose(label, option string) {
	p.Helper()
	p.focus(label)
	for range 40 {
		wanted := evaluate[int](p, fmt.Sprintf(`[...document.activeElement.options].findIndex(option => option.text.startsWith(%q))`, option))
		switch at := evaluate[int](p, `document.activeElement.selectedIndex`); {
		case wanted < 0:
			p.Fatalf("%s has no option %q", label, option)
		case at == wanted:
			return
		case at < wanted:
			p.keys(kb.ArrowDown)
		default:
			p.keys(kb.ArrowUp)
		}
	}
	p.Fatalf("%s never reached %q", label, option)
}

// shows waits until a list shows an option.
func (p tab) shows(label, option string) {
	p.Helper()
	p.until(fmt.Sprintf(`[...document.querySelectorAll('select')].some(list => list.ariaLabel?.startsWith(%q) && list.selectedOptions[0].text.startsWith(%q))`, label, option))
}

// cannotSave checks that no file is offered for saving.
func (p tab) cannotSave() {
	p.Helper()
	p.until(loaded)
	if evaluate[bool](p, `[...document.querySelectorAll('button')].some(button => button.textContent.startsWith('Save') && button.checkVisibility())`) {
		p.Errorf("a file can be saved: %s", evaluate[string](p, shown))
	}
}

func (p tab) save(name string) { p.Helper(); p.press("Save"); p.sees("Saved " + name) }

// finnishRoster lists some pupils under four headings: their ids, names, classes and lockers.
func finnishRoster(headings string, pupils int) string {
	names := []string{"Oppilas Yksi", "Oppilas Kaksi", "Oppilas Kolme", "Oppilas Neljä", "Oppilas Viisi", "Oppilas Kuusi", "Oppilas Seitsemän", "Oppilas Kahdeksan"}
	text := headings + "\n"
	for n := range pupils {
		text += fmt.Sprintf("K%03d;%s;7%c;%d\n", n+1, names[n], 'A'+n%2, 51+7*n)
	}
	return text
}

func unknownRoster(chromium context.Context, t *testing.T) {
	const headings = "Tunnus;Oppilaan nimi;Luokka;Kaappi"
	p, c := strictSchool(chromium, t)
	p.drop("lista.csv", finnishRoster(headings, 6))
	p.sees("The file is taken to hold “Pool results”")
	p.fill("This file holds", "Pe")
	p.sees("Say which column holds “Person’s id”.", "Kaappi", "Oppilas Yksi")
	p.shows("Column Kaappi", "Choose")
	p.lacks("--")
	p.cannotSave()
	p.choose("Column Tunnus", "Person’s id")
	p.choose("Column Oppilaan nimi", "Full name")
	p.look("school-questions")
	p.choose("Column Luokka", "Class, bus")
	p.press("The other columns are not needed")
	p.press(useAnswers)
	p.sees("6, kept apart", "luokka 7A")
	if kept := c.Get("/conventions").Body; strings.Contains(kept, "Tunnus") {
		t.Errorf("an answer was kept before the file was saved: %s", kept)
	}
	p.save("lista.csv")
	p.sees("The column “Tunnus” is read as “Person’s id”", "The column “Kaappi” is not needed")

	p.drop("toinen.csv", finnishRoster(headings, 7))
	p.sees("7, kept apart", "How the file is read")
	p.lacks(useAnswers, "--")
	p.look("questions-next-roster")
	p.save("toinen.csv")

	// Two shapes of roster are each asked about once.
	p.drop("pupils.csv", finnishRoster("Numero;Koko nimi;Luokka;Kaappi", 8))
	p.choose("Column Numero", "Person’s id")
	p.choose("Column Koko nimi", "Full name")
	p.press(useAnswers)
	p.save("pupils.csv")
	p.drop("kolmas.csv", finnishRoster(headings, 8))
	p.sees("8, kept apart")
	p.lacks(useAnswers)

	p.press("Take back: The column “Kaappi”")
	p.pressInDialog("Take back")
	p.sees(unknown, "Without an answer: “Kaappi”")
	p.cannotSave()
	c.Get("/conventions").Has("person=Tunnus", "person=Numero")

	// The kept answers do not reach a person who is typed in.
	p.press("People")
	p.press("Add a person")
	p.fill("Id", "K009")
	p.fill("Name", "Oppilas Yhdeksän")
	p.fill("Luokka", "7A"+kb.Enter)
	p.sees("Oppilas Yhdeksän K009")
	p.lacks("is not in the file")

	log := c.Get("/log").Body
	if !strings.Contains(log, "Tunnus") || strings.Contains(log, "Yksi") || strings.Contains(log, "Yhdeksän") {
		t.Error("the log should hold the answers, and no name")
	}
}

// finnishResults gives the results of six pools. Pool A2 is positive, and pool A6 has the result and the remark that are given.
func finnishResults(date, result, remark string) string {
	text := "date,Pooli,Tulos,Huomautus\n"
	for n, cells := range []string{"ei todettu,OK", "todettu,OK", "ei todettu,OK", "ei todettu,OK", "ei todettu,OK", result + "," + remark} {
		text += fmt.Sprintf("%s,A%d,%s\n", date, n+1, cells)
	}
	return text
}

func unfamiliarValues(chromium context.Context, t *testing.T) {
	p, c := strictSchool(chromium, t)
	p.drop("tulokset.csv", finnishResults("2024-03-04", "ei todettu", "vuotanut"))
	p.choose("Column Pooli", "Pool")
	p.choose("Column Tulos", "Result")
	p.choose("Column Huomautus", "Not needed")
	p.press(useAnswers)
	p.choose("ei todettu in Tulos", "Negative")
	p.choose("todettu in Tulos", "Positive")
	p.lacks("--", "“Value”")
	p.press(useAnswers)

	// The remark was dismissed before its rows could be read. It marks one pool out, so the page asks again.
	p.sees(unknown, "This column may matter", "vuotanut")
	p.shows("Column Huomautus", "Choose")
	p.lacks("The other columns are not needed")
	p.choose("Column Huomautus", "Depends on what it says")
	p.shows("OK in Huomautus", "Nothing is wrong")
	p.look("questions-values")
	p.choose("vuotanut in Huomautus", "Invalid test")
	p.press(useAnswers)
	p.sees("1 positive", "4 negative", "1 invalid")
	p.lacks("--")
	p.save("tulokset.csv")
	c.Get("/conventions").Has("Tulos=todettu:positive", "Huomautus=vuotanut:invalid")

	p.drop("tulokset 2.csv", finnishResults("2024-03-05", "todettu", "OK"))
	p.sees("2 positive")
	p.lacks(useAnswers)
	p.save("tulokset 2.csv")

	p.drop("tulokset 3.csv", finnishResults("2024-03-06", "uusittava", "samea"))
	p.shows("uusittava in Tulos", "Choose")
	p.shows("todettu in Tulos", "Positive")
	p.cannotSave()
	p.choose("uusittava in Tulos", "Invalid test")
	p.press(useAnswers)
	p.sees(unknown)
	p.choose("samea in Huomautus", "Nothing is wrong")
	p.press(useAnswers)
	p.sees("To be saved")

	// A changed answer cannot be saved before the file is read with it.
	p.choose("samea in Huomautus", "Leave the row out")
	p.cannotSave()
	p.press(useAnswers)
	p.sees("5 new rows")
}

// finnishWorkbook has a roster under a title, and a sheet of instructions.
func finnishWorkbook(t *testing.T, week, pupils int) string {
	book := excelize.NewFile()
	defer book.Close()
	sheets := [][2]string{
		{"Sheet1", fmt.Sprintf("Results: viikko %d;Koivukoulu\n", week) + finnishRoster("Tunnus;Nimi;Luokka;Kaappi", pupils)},
		{"Ohjeet", "Palauta lista kansliaan"},
	}
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet[0])
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(sheet[1], "\n") {
			cells := strings.Split(line, ";")
			err = book.SetSheetRow(sheet[0], fmt.Sprintf("A%d", i+1), &cells)
			if err != nil {
				t.Fatal(err)
			}
		}
	}
	content, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func titleAndSheet(chromium context.Context, t *testing.T) {
	p, _ := strictSchool(chromium, t)
	p.drop("pupils.xlsx", finnishWorkbook(t, 9, 6))
	p.sees("Choose the sheet to read")
	p.choose("Sheet to read", "Sheet1")
	p.press(useAnswers)
	p.choose("Column Tunnus", "Person’s id")
	p.choose("Column Nimi", "Full name")
	p.choose("Column Luokka", "Class, bus")
	p.press("The other columns are not needed")
	p.press(useAnswers)
	p.sees(unknown)
	p.tick("Line 1: “Results: viikko 9 Koivukoulu”")
	p.press(useAnswers)
	p.cannotSave()
	p.tick("The sheet “Ohjeet”")
	p.look("questions-sheets")
	p.press(useAnswers)
	p.save("pupils.xlsx")
	p.sees("The sheet “Ohjeet” is not needed", "The line “Results: viikko 9 Koivukoulu” is not needed")

	p.drop("lista.xlsx", finnishWorkbook(t, 10, 8))
	p.sees("8, kept apart")
	p.lacks(useAnswers)
}

func noHeadings(chromium context.Context, t *testing.T) {
	p, c := strictSchool(chromium, t)
	p.drop("pupils.csv", "Oppilas Yksi,kettu\nOppilas Kaksi,karhu\nOppilas Kolme,ilves\n")
	p.tick("The first row holds headings")
	p.choose("Column 1", "Full name")
	p.choose("Column 2", "Person’s id")
	p.press(useAnswers)
	p.sees("3 rows", "3, kept apart")
	p.save("pupils.csv")
	p.sees("Column 2 is read as “Person’s id”")
	if strings.Contains(c.Get("/log").Body, "Yksi") {
		t.Error("the log holds the name in the first row")
	}

	// Answers by position do not reach typed rows either.
	p.press("People")
	p.press("Add a person")
	p.fill("Id", "susi"+kb.Enter)
	p.sees("4 Members", "susi")
}

func knownHeadings(chromium context.Context, t *testing.T) {
	p, c := strictSchool(chromium, t)
	// The name says nothing, and strict files stop the file as every kind. The headings still tell the kind.
	p.drop("export.csv", "Pupil ID,Name,Phone,Bus,Kaappi <b>\nK001,Oppilas Yksi,555-0101,1,51\nK002,Oppilas Kaksi,555-0102,2,58\n")
	p.sees(unknown)
	p.shows("Column Name", "Full name")
	p.press("The other columns are not needed")
	p.choose("Column Phone", "Not needed")
	p.choose("Column Bus", "Not needed")
	p.press(useAnswers)
	p.sees("The column “Bus” is still read as")
	p.cannotSave()
	p.choose("Column Bus", "Class, bus")
	p.press(useAnswers)
	p.save("export.csv")
	p.sees("The column “Kaappi <b>” is not needed")
	c.Get("/conventions").Has("phone=none")
	p.press("People")
	p.sees("Oppilas Yksi K001")
	p.lacks("555-0101")
}

// labAnswers has a token that may only submit answer the questions about a layout and a register.
func labAnswers(chromium context.Context, t *testing.T) {
	s := serve(t)
	s.Create("koulu", `{"strict_files": true}`)
	secret, err := token.Add(s.data, token.Token{Name: "lab", Roles: []token.Role{token.Submit}})
	if err != nil {
		t.Fatal(err)
	}
	p := openTab(chromium, t, s.URL+"/#/koulu/upload")
	p.fill("Token", secret+kb.Enter)
	p.sees("Drop files here")
	const register = "Pvm,Tunnus,Tilanne\n%[1]s,K001,paikalla\n%[1]s,K002,poissa\n%[1]s,K003,paikalla\n"
	p.drop("register.csv", fmt.Sprintf(register, "2024-03-04"))
	p.choose("Column Pvm", "Date")
	p.choose("Column Tunnus", "Person’s id")
	p.choose("Column Tilanne", "What became of the sample")
	p.press(useAnswers)
	p.choose("paikalla in Tilanne", "Sample given")
	p.choose("poissa in Tilanne", "Missing")
	p.press(useAnswers)
	p.save("register.csv")
	p.lacks("Take back")
	p.drop("register 2.csv", fmt.Sprintf(register, "2024-03-05"))
	p.sees("2 received", "1 missing")
	p.lacks(useAnswers)
	p.press("Discard")

	p.drop("layout.csv", "Pvm,Pooli,Tunnus\n2024-03-04,A1,K001\n2024-03-04,A1,K003\n2024-03-04,A2,K003\n")
	p.choose("Column Pvm", "Date")
	p.choose("Column Pooli", "Pool")
	p.choose("Column Tunnus", "Person’s id")
	p.press(useAnswers)
	p.sees("3 new rows")
}

package account_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

// read gives the ids that come of a file, with any state or result, and the warnings or the refusal.
// In the file, | ends a line. options are separated by semicolons.
func read(t *testing.T, kind input.Kind, file, options string) (rows, said string, report table.Report) {
	t.Helper()
	var opts table.Options
	for option := range strings.FieldsFuncSeq("date=2026-03-02;"+options, func(r rune) bool { return r == ';' }) {
		name, value, _ := strings.Cut(option, "=")
		if name == "strict" {
			opts.Strict = true
		} else if err := opts.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	got, report, err := table.Read(t.Context(), strings.NewReader(strings.ReplaceAll(file, "|", "\n")), "f", kind, opts)
	if err != nil {
		return "refused", err.Error(), report
	}
	var texts []string
	for row := range got.Rows() {
		text := row.Group + row.Person
		switch kind {
		case input.Samples:
			text += ":" + row.State.String()
		case input.Results, input.Status:
			text += ":" + row.Result.String()
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, " "), strings.Join(report.Warnings, "\n"), report
}

func TestBehaviours(t *testing.T) {
	const foreign = "ID,Tila|K1,saatu|K2,hylätty|K3,saatu"
	for _, c := range []struct {
		name          string
		kind          input.Kind
		file, options string
		// says is part of a warning or of the refusal. If it is empty, there must be no warning.
		want, says string
	}{
		{"ordinary columns", input.Samples, "ID,Name,Class,DOB,Order,Sex|K1,Ab Cd,7A,2012-03-04,90001,F|K2,Ef Gh,7A,2012-05-04,90002,M|K3,Ij Kl,7B,2011-11-04,90003,F", "",
			"K1:received K2:received K3:received", ""},
		{"a lab's ordinary columns", input.Status, "Date,ID,Result,Accession,Lab,Reported|2026-03-02,K1,pos,A-1001,City,2026-03-03|2026-03-02,K2,neg,A-1002,City,2026-03-03", "",
			"K1:positive K2:negative", ""},
		{"an unknown state", input.Samples, foreign, "", "K1:received K2:received K3:received", `"Tila" is not read, though it marks some rows out from the rest: K2 (line 3)`},
		{"the same, strictly", input.Samples, foreign, "strict", "refused", `the column "Tila"`},
		{"its values declared", input.Samples, foreign, "strict;value=Tila=saatu:fine;value=tila=HYLÄTTY:rejected", "K1:received K2:rejected K3:received", "count as rejected"},
		{"one value left open", input.Samples, foreign, "strict;value=Tila=saatu:fine", "refused", `"hylätty" in the column "Tila"`},
		{"read as the state", input.Samples, foreign, "strict;column=state=Tila;value=Tila=saatu:received;value=Tila=hylätty:missing", "K1:received K2:missing K3:received", ""},
		{"leavers left out", input.People, foreign, "strict;value=Tila=saatu:fine;value=Tila=hylätty:skip", "K1 K3", ""},
		{"a meaning that a roster cannot act on", input.People, foreign, "strict;value=Tila=saatu:fine;value=Tila=hylätty:invalid", "refused", `"hylätty"`},
		{"declared harmless", input.Samples, foreign, "strict;ignore-column=tila", "K1:received K2:received K3:received", ""},
		{"a heading with a comma", input.People, `ID,"Notes, other"|K1,a|K2,`, "strict;ignore-column=Notes, other", "K1 K2", ""},
		{"a column without a heading", input.People, "ID,|K1,|K2,x", "strict", "refused", `"column 2"`},
		{"an empty column", input.People, "ID,Huom|K1,|K2,", "strict", "K1 K2", ""},
		{"a guess is a question", input.Samples, "ID,Tila|K1,received|K2,missing", "strict", "refused", `--column "state=Tila"`},
		{"a class that is no family", input.People, "ID,Room|K1,R1|K2,R1", "strict;column=family=none;ignore-column=Room", "K1 K2", ""},
		{"next week's title", input.People, "Roster 14 of 2026|ID,Class|K1,7A", "strict;ignore-row=Roster 9 of 2025", "7AK1", ""},
		{"last week's register", input.Samples, "Register 23 Feb 2026|ID,Present|K1,y", "ignore-row=Register*", "K1:received", "names 2026-02-23"},
		{"last week's dates", input.Samples, "ID,Päivä|K1,23.02.2026", "", "K1:received", `"Päivä" is not read, though it holds dates`},
		{"a heading among bare ids", input.Samples, "ID|K1|K2|Poissa:|K3", "", "K1:received K2:received Poissa::received K3:received", `line 4: "Poissa:"`},
		{"the same, strictly", input.Samples, "ID|K1|K2|Poissa:|K3", "strict", "refused", "line 4"},
		{"data above the header", input.Results, "Q7,pos|pool,result|Q1,neg", "", "Q1:negative", "line 1 is above the header"},
		{"two diseases", input.Results, "Pool,Analyte,Result|Q1,Flu A,neg|Q2,SARS-CoV-2,pos", "", "refused", `"Analyte" names different diseases`},
		{"one of them skipped", input.Results, "Pool,Analyte,Result|Q1,Flu A,neg|Q2,SARS-CoV-2,pos", "value=Analyte=Flu A:skip", "Q2:positive", ""},
		{"two unknown tests", input.Status, "ID,Test,Result|K1,Korona PCR,neg|K2,Influenssa PCR,pos", "", "K1:negative K2:positive", "names different tests"},
		{"one name at two sites", input.Results, "Site,Pool,Result|North,1,pending|South,1,neg", "", "1:negative", `"Site" is not read, though it tells apart`},
		{"a code for the result", input.Results, "Pool,Result,Code|1,pos,D|2,neg,U|3,pos,D|4,pos,D|5,neg,U|6,neg,U|7,neg,U|8,neg,U", "",
			"1:positive 2:negative 3:positive 4:positive 5:negative 6:negative 7:negative 8:negative", ""},
		{"a withdrawal after a negative", input.Results, "Pool,Result|Q1,neg|Q1,invalid", "", "Q1:negative Q1:invalid", ""},
		{"controls of two plates", input.Status, "ID,Plate,Ct|K1,A,0|PC,A,25|K2,B,0|PC,B,0", "", "K1:negative K2:invalid", "(plate B)"},
		{"a refusal names what is not read", input.Contacts, "Date,a,b,Kesto|2026-03-02,K1,K1,5", "", "refused", `(columns not read: "Kesto")`},
	} {
		rows, said, _ := read(t, c.kind, c.file, c.options)
		if rows != c.want || !strings.Contains(said, c.says) || c.says == "" && said != "" {
			t.Errorf("%s: got %s, and %q\nwant %s, and %q", c.name, rows, said, c.want, c.says)
		}
	}
}

func TestTheReportListsEachFate(t *testing.T) {
	_, _, report := read(t, input.People, "Our roster|ID,Huom,Tyhjä,Muu|K1,a,,b|K2,a,,b", "ignore-column=Muu")
	want := "[{column Huom 0 unaccounted} {column Tyhjä 0 empty} {column Muu 0 declared} {row  1 unaccounted}]"
	if got := fmt.Sprint(report.Fates); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

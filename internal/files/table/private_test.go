package table_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

func TestDetailsOfPeopleAndTests(t *testing.T) {
	for _, c := range []struct {
		name          string
		kind          input.Kind
		file, options string
		strict        bool
		// want is the table with its lines in order of their text. says is part of a warning or of the refusal.
		want, says string
	}{
		{name: "consent", kind: people, file: "ID,Consent|K1,Yes|K2,n|K3,", strict: true, want: "K1,yes|K2,no|K3,|person,consent|"},
		{name: "an unclear consent", kind: people, file: "ID,Consent|K1,Yes|K2,unknown", says: `f:3: "unknown" in the column "Consent" is neither yes nor no`},
		{name: "a declared consent", kind: people, file: "ID,Consent|K1,Yes|K2,ei", options: "value=Consent=ei:no", want: "K1,yes|K2,no|person,consent|"},
		{name: "an antigen test keeps its day", kind: status, file: "date,person,result,test|2026-03-03,K1,neg,pcr|2026-03-03,K2,pos,antigen|2026-03-01,K3,neg,antigen",
			options: "sample-date=2026-03-02",
			want:    "2026-03-01,2026-03-01,K3,negative,antigen|2026-03-02,2026-03-02,K1,negative,pcr|2026-03-03,2026-03-03,K2,positive,antigen|date,sample_date,person,result,test|"},
		{name: "two names", kind: people, file: "ID,Name|K1,Pupil One|K2,Pupil Two|K1,|K1,Pupil Three", says: `"K1" has different names on lines 2 and 5`},
		{name: "two phones", kind: people, file: "ID,Phone|K1,555-0101|K1,555-0102", says: `"K1" has different phone numbers on lines 2 and 3`},
		{name: "a row for each parent", kind: people, file: "ID,Name,Phone|K1,Pupil One,555-0101|K1,Pupil One,555-0102", want: "K1|K1|person|", says: "lines 2 and 3"},
		{name: "the same, strictly", kind: people, file: "ID,Name,Phone|K1,Pupil One,555-0101|K1,Pupil One,555-0102", strict: true, says: "lines 2 and 3"},
		{name: "one person twice", kind: people, file: "ID,Name,Phone|K1,Pupil One,555-0101|K1,PUPIL ONE,555 0101", want: "K1|K1|person|"},
		{name: "a later name", kind: people, file: "date,ID,Name|2026-03-01,K1,Pupil One|2026-03-02,K1,Pupil Two", want: "2026-03-01,K1|2026-03-02,K1|date,person|"},
	} {
		got := readAs(t, shape{kind: c.kind, options: c.options}, []byte(strings.ReplaceAll(c.file, "|", "\n")), c.strict, "")
		if strings.ReplaceAll(got.rows, "\n", "|") != c.want || !strings.Contains(got.said, c.says) || c.says == "" && got.said != "" {
			t.Errorf("%s: got %q, and %q", c.name, got.rows, got.said)
		}
		if strings.Contains(got.said, "Pupil") || strings.Contains(got.said, "555") {
			t.Errorf("%s: a message holds a name or a phone number: %s", c.name, got.said)
		}
	}
}

func TestTheReportSaysWhichPrivateColumnsAListHas(t *testing.T) {
	for file, want := range map[string]string{
		"ID,Name,Consent\nK1,Pupil One,\nK2,,\n": "true false [{K1 Pupil One  false} {K2   false}]",
		"ID,Phone,Consent\nK1,,\n":               "false true [{K1   false}]",
		"ID,Consent\nK1,\n":                      "false false []",
	} {
		got, report, err := table.Read(t.Context(), strings.NewReader(file), "f", people, table.Options{})
		if err != nil {
			t.Fatal(err)
		}
		private := fmt.Sprint(report.HasNames, report.HasPhones, report.Private)
		if private != want || !slices.Contains(got.Details, "consent") {
			t.Errorf("%q: got %s with the details %q, want %s", file, private, got.Details, want)
		}
	}
}

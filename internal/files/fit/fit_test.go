package fit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/fit"
	"github.com/gtpipe/gtpipe/warning"
)

type warnings []string

func (*warnings) Notef(string, ...any) {}

func (w *warnings) Warnf(_ warning.Code, _ warning.Subjects, format string, args ...any) {
	*w = append(*w, fmt.Sprintf(format, args...))
}

func TestColumns(t *testing.T) {
	for _, c := range []struct {
		name string
		kind input.Kind
		// rows are separated by " / ". cohort and chosen are the ids that the cohort has, and the heading that the user gave for the person.
		rows, cohort, chosen string
		// want lists the columns that are read, or is part of the refusal. warns is part of a warning, or "" for none.
		want, warns string
	}{
		{name: "another column matches the cohort", kind: input.Status, rows: "Sample ID,Viite,Result / L-77,K1,neg / L-78,K2,neg", cohort: "K1 K2",
			want: `those in the column "Viite" are`},
		{name: "the same, but the user insists", kind: input.Status, rows: "Sample ID,Viite,Result / L-77,K1,neg / L-78,K2,neg", cohort: "K1 K2", chosen: "Sample ID",
			want: "person=Sample ID result=Result"},
		{name: "new people beside a row number", kind: input.People, rows: "Rivi,Student ID / 1,201 / 2,202", cohort: "1 2 3", want: "person=Student ID"},
		{name: "contacts by badge", kind: input.Contacts, rows: "Date,Person,Contact,Kuka / 2026-03-02,K1,B7,K2 / 2026-03-02,K2,B9,K3", cohort: "K1 K2 K3",
			want: `--column "person_b=Kuka"`},
		{name: "a cohort that is known by names", kind: input.People, rows: "Student,ID / Ab Cd,1001 / Ef Gh,1002", cohort: "Ab_Cd Ef_Gh", want: "person=Student"},
		{name: "a cohort that is known by tubes", kind: input.Samples, rows: "Sample ID,Pupil ID / T1,K1 / T2,K2", cohort: "T1 T2", want: "person=Sample ID"},
		{name: "tests by a known barcode", kind: input.Status, rows: "Sample ID,Pupil ID,Result / T1,K1,neg / T2,K2,neg", cohort: "T1 T2 K1 K2", want: "person=Sample ID result=Result"},
		{name: "two ids, and no cohort to ask", kind: input.Status, rows: "Sample ID,Pupil ID,Result / T1,K1,neg / T2,K2,neg",
			want: "person=Sample ID result=Result", warns: "could each be the person"},
		{name: "names beside ids in an unknown language", kind: input.People, rows: "Name,Tunnus / Ab Cd,7001 / Ef Gh,7002", want: "the log could never forget"},
		{name: "names beside ages", kind: input.People, rows: "Name,Ikä / Ab Cd,12 / Ef Gh,13", want: "person=Name"},
		{name: "families named for their people", kind: input.People, rows: "ID,Family,Role / 1,Vale,Child / 2,Vale,Child / 3,Fenn,Child", want: "person=ID family=Family"},
		{name: "a blood group is no class", kind: input.People, rows: "ID,Blood Group / 1,A+ / 2,0-", want: "person=ID"},
		{name: "states under any heading", kind: input.Samples, rows: "ID,Tila / 1,received / 2,rejected", want: "person=ID state=Tila", warns: `"Tila" is read as "state"`},
		{name: "a group called A", kind: input.Samples, rows: "ID,Ryhmä / 1,A / 2,A", want: "person=ID"},
		{name: "only a pool's result", kind: input.Status, rows: "ID,Pool Result / 1,positive", want: "not a person's own"},
		{name: "a presence assay", kind: input.Status, rows: "ID,Result / 1,Present / 2,Absent", want: "person=ID result=Result"},
		{name: "a register in letters", kind: input.Status, rows: "ID,Status / 1,Y / 2,N / 3,Y", want: "person=ID result=Status", warns: "most people positive"},
		{name: "an unknown unit", kind: input.Results, rows: "Pool,Result,Yksikkö / 1,0, / 2,45,kopiota", want: "amounts in kopiota"},
		{name: "Cts of a named target", kind: input.Results, rows: "Pool,Result (N1) / 1,0 / 2,41", want: "pool=Pool result=Result (N1)"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var rows [][]string
			for row := range strings.SplitSeq(c.rows, " / ") {
				rows = append(rows, strings.Split(row, ","))
			}
			var choices column.Choices
			if c.chosen != "" {
				choices.Columns = map[string][]string{"person": {c.chosen}}
			}
			var said warnings
			table := &fit.Table{
				Kind: c.kind, Cols: column.Schemas[c.kind].Match(rows[0], choices), Rows: rows[1:], Report: &said,
				Ignored: func(string) bool { return false },
				InCohort: func(id string) bool {
					return slices.Contains(strings.Fields(c.cohort), strings.ReplaceAll(id, " ", "_"))
				},
			}
			if err := fit.Columns(table); err != nil {
				if strings.Contains(c.want, "=") && !strings.Contains(c.want, "--") || !strings.Contains(err.Error(), c.want) {
					t.Fatalf("got %v, want %s", err, c.want)
				}
				return
			}
			var read []string
			for _, used := range table.Cols.Describe() {
				read = append(read, used.Name+"="+used.Heading)
			}
			if got := strings.Join(read, " "); got != c.want || (said == nil) != (c.warns == "") || !strings.Contains(strings.Join(said, ""), c.warns) {
				t.Errorf("got %s and %q, want %s and %q", got, said, c.want, c.warns)
			}
		})
	}
}

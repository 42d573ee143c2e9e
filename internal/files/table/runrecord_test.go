package table_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/warning"
)

// readRun reads a file for 16 March 2026. Each option is NAME=VALUE.
func readRun(t *testing.T, kind input.Kind, text string, options ...string) (*input.Table, table.Report) {
	t.Helper()
	opts := table.Options{Date: logtest.Day(16), Targets: []string{"N1"}}
	for _, option := range options {
		name, value, _ := strings.Cut(option, "=")
		err := opts.Set(name, value)
		if err != nil {
			t.Fatal(err)
		}
	}
	got, report, err := table.Read(t.Context(), strings.NewReader(text), "run.txt", kind, opts)
	if err != nil {
		t.Fatal(err)
	}
	return got, report
}

func TestTheRecordOfARun(t *testing.T) {
	const ended = "2026-03-17 16:02:11 PM GMT"
	got, _ := readRun(t, input.Results, logtest.ExportText(ended, "A01:w1:31:26", "A2:w1:30:28", "B1:w2::29", "B2:w3::", "H11:NTC:", "H12:PC:27.5"))
	want := []input.Run{{
		Date: logtest.Day(16), Time: ended, Ran: logtest.Day(17), Verdict: input.Passed,
		Controls: []input.Control{
			{Name: "NTC", Role: input.NegativeControl, Well: "H11", Target: "N1", Passed: true},
			{Name: "PC", Role: input.PositiveControl, Well: "H12", Target: "N1", Ct: 27.5, Passed: true},
		},
		InternalControls: []input.InternalControl{{Target: "RP", Wells: 4, Failed: 1, MedianCt: 28, LowestCt: 26, HighestCt: 29}},
		Samples: []input.RunSample{
			{ID: "w1", Well: "A1", Row: 1, Column: 1, Ct: input.Given(30)},
			{ID: "w2", Well: "B1", Row: 2, Column: 1, Ct: input.Given(0)},
			{ID: "w3", Well: "B2", Row: 2, Column: 2, Ct: input.Given(0), Invalid: true},
		},
	}}
	if !reflect.DeepEqual(got.Runs, want) {
		t.Errorf("got  %+v\nwant %+v", got.Runs, want)
	}

	typed, _ := readRun(t, input.Results, "pool,Ct N1,Ct RP\nP1,24,27\nNTC,Undetermined,Undetermined\nPC,30,29\n")
	if typed.Runs != nil {
		t.Errorf("a typed sheet has the runs %v", typed.Runs)
	}
}

func TestTheVerdictOnARun(t *testing.T) {
	for _, c := range []struct {
		controls, options []string
		want              string
	}{
		{nil, nil, "uncontrolled false []"},
		{[]string{"H11:NTC:33", "H12:PC:27"}, nil, "contaminated false [false true]"},
		{[]string{"H11:NTC:", "H12:PC:"}, nil, "unvouched false [true false]"},
		{[]string{"H11:NTC:", "H12:PC:"}, []string{"failed-control=warn"}, "unvouched true [true false]"},
	} {
		got, _ := readRun(t, input.Results, logtest.ExportText("", append(c.controls, "A1:w1:")...), c.options...)
		run := got.Runs[0]
		var passed []bool
		for _, control := range run.Controls {
			passed = append(passed, control.Passed)
		}
		text := fmt.Sprint(run.Verdict, " ", run.Overridden, passed)
		if text != c.want {
			t.Errorf("%v %v: got %s, want %s", c.controls, c.options, text, c.want)
		}
	}
}

// dating gives the day of a table's only run, and whether the run is refused or warned of.
func dating(got *input.Table, report table.Report) string {
	run := got.Runs[0]
	text := run.Ran.String()
	if slices.ContainsFunc(report.WarningDetails, func(w warning.Warning) bool { return w.Code == warning.RunOfOtherDay }) {
		text += " warned"
	}
	if run.Refusal != nil {
		text += " refused"
	}
	return text
}

func TestTheDateOfARunIsHeldAgainstItsSamples(t *testing.T) {
	const rows = "Well,Fluor,Target,Content,Sample,Cq\nA01,FAM,N1,Unkn,w1,31\n"
	for _, c := range []struct{ header, option, want string }{
		{"* Experiment Run End Time = 2026-03-09 16:02:11 PM GMT", "", "2026-03-09 warned refused"},
		{"* Experiment Run End Time = 2026-03-09 16:02:11 PM GMT", "early-run=warn", "2026-03-09 warned"},
		{"* Experiment Run End Time = 2026-03-15 23:02:11 PM GMT", "", "2026-03-15 warned refused"},
		{"* Experiment Run End Time = 2026-03-16 00:02:11 AM GMT+01:00", "", "2026-03-16"},
		{"* Experiment Run End Time = 2026-03-20 16:02:11 PM GMT", "", "2026-03-20"},
		{"* Experiment Run End Time = 2026-03-21 16:02:11 PM GMT", "", "2026-03-21 warned"},
		{"* Experiment Run End Time = Not Started", "", "undated"},
		{"* Experiment Run End Time = 1970-01-01 00:10:00 AM GMT", "", "undated"},
		{"* Date Created = 2026-01-05 10:00:00 AM GMT\n* Calibration ROI performed on = 09-27-2025", "", "undated"},
		{"# Run End Date/Time: 2026-03-09 02:39:53 PM EST\n# Exported On: 2026-03-16 09:00:00 AM EST", "", "2026-03-09 warned refused"},
		{"Run End Data/Time,2026-03-16 01:00:00 AM EST,,\nRun Start Date/Time,2026-03-15 11:30:00 PM EST,,", "", "2026-03-16"},
		{"Run DateTime,Mon Mar 09 16:02:11 GMT 2026", "", "2026-03-09 warned refused"},
		{"\"Run Date: Monday, March 09, 2026 16:02:11\"", "", "2026-03-09 warned refused"},
		{"Date,3/13/2026\nTime,10:34:20 AM", "", "2026-03-13 warned refused"},
		{"Run Ended,03/15/2026 08:00:00 UTC", "", "2026-03-15 warned refused"},
		// This is the morning of the 16th in New Zealand.
		{"Run Ended,03/15/2026 21:00:00 UTC", "", "2026-03-15 warned"},
		// Neither 9 March nor 3 September fits.
		{"Run Ended,03/09/2026 12:00:00 UTC", "", "undated warned"},
		{"Run Ended,03/09/2026 12:00:00 UTC", "date-order=mdy", "2026-03-09 warned refused"},
		{"Run Ended,03/09/2026 12:00:00 UTC", "date=2026-09-02", "undated"},
		{"Run Ended,03/09/2026 12:00:00 UTC", "date=2026-03-09", "undated"},
		{"Run Ended,26-03-16 12:00:00", "", "undated"},
		{"Run Ended,03/13/2026 12:00:00 UTC", "date=undated", "2026-03-13"},
	} {
		got := dating(readRun(t, input.Results, c.header+"\n"+rows, strings.Fields(c.option)...))
		if got != c.want {
			t.Errorf("%q %s: got %s, want %s", c.header, c.option, got, c.want)
		}
	}
}

func TestIndividualTestsAreRefusedOnlyBeforeAKnownSample(t *testing.T) {
	for _, c := range []struct{ ended, option, want string }{
		{"2026-03-15 10:00", "", "2026-03-15 warned"},
		{"2026-03-15 10:00", "sample-date=2026-03-13", "2026-03-15"},
		{"2026-03-16 10:00", "sample-date=2026-03-09", "2026-03-16"},
		{"2026-03-12 10:00", "sample-date=2026-03-13", "2026-03-12 warned refused"},
	} {
		got := dating(readRun(t, input.Status, logtest.ExportText(c.ended, "A1:p1:31"), strings.Fields(c.option)...))
		if got != c.want {
			t.Errorf("%s %s: got %s, want %s", c.ended, c.option, got, c.want)
		}
	}
}

func TestJoinedExportsKeepTheirOwnDates(t *testing.T) {
	got, _ := readRun(t, input.Results, logtest.ExportText("2026-03-16 10:00", "A1:w1:31")+logtest.ExportText("2026-03-09 10:00", "A2:w2:"))
	if len(got.Runs) != 2 || got.Runs[0].Refusal != nil || got.Runs[1].Refusal == nil {
		t.Errorf("the runs are %+v", got.Runs)
	}
}

func TestTheDateOfARunInAWorkbookAndInRDML(t *testing.T) {
	book := workbook(t,
		page{name: "0", rows: [][]any{{"Well", "Fluor", "Target", "Content", "Sample", "Cq"}, {"A01", "FAM", "N1", "Unkn", "w1", 31}}},
		page{name: "Run Information", rows: [][]any{{"Run Started", "03/13/2026 06:00:00 UTC"}, {"Run Ended", "03/13/2026 08:00:00 UTC"}}})
	const rdml = `<rdml><experiment id="e"><run id="r  1"><runDate>2026-03-13T09:24:39.265+01:00</runDate>` +
		`<react id="A1"><sample id="w1"/><data><tar id="N1"/><cq>31</cq></data></react></run></experiment></rdml>`
	for i, file := range []string{book, rdml} {
		got := dating(readRun(t, input.Results, file))
		if got != "2026-03-13 warned refused" {
			t.Errorf("file %d: got %s", i, got)
		}
	}
}

// The dates are as the files' own headers and XML have them.
func TestTheDatesOfRealExports(t *testing.T) {
	data := os.Getenv("GTPIPE_TESTDATA")
	if data == "" {
		t.Skip("needs GTPIPE_TESTDATA")
	}
	for _, c := range []struct{ file, target, want string }{
		{"quantstudio3.xls", "U64", "2023-11-03"},
		{"quantstudio6_presence_absence.txt", "TGFb", "2010-10-01"},
		{"quantstudio7_covid_pools.xlsx", "N gene", "2020-10-13"},
		{"diomni.xlsx", "T4", "2026-02-13"},
		{"rotorgene.csv", "28S", "2021-03-16"},
		{"stepone.rdml", "RNase P", "2006-11-10"},
		{"lightcycler96.rdml", "bACT", "2014-08-19"},
		{"steponeplus.csv", "Mcap", "2015-08-07"},
		{"cfx_maestro_fam_vic.csv", "FAM", "undated"},
	} {
		text, err := os.ReadFile(filepath.Join(data, "qpcr", c.file))
		if err != nil {
			t.Fatal(err)
		}
		got, _, err := table.Read(t.Context(), strings.NewReader(string(text)), c.file, input.Results, table.Options{Targets: []string{c.target}})
		if err != nil {
			t.Fatal(err)
		}
		if len(got.Runs) != 1 || got.Runs[0].Ran.String() != c.want {
			t.Errorf("%s: got %+v, want one run of %s", c.file, got.Runs, c.want)
		}
	}
}

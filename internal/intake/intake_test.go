package intake_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) { logtest.Main(m) }

// table reads CSV whose lines are separated by spaces, and in which D2 stands for 2 March 2026.
func table(kind input.Kind, text string) *input.Table {
	for day := 31; day >= 1; day-- {
		text = strings.ReplaceAll(text, fmt.Sprint("D", day), logtest.Day(day).String())
	}
	return logtest.Table(kind, text)
}

func with(mode stages.Mode, kind input.Kind, text string) stages.Submission {
	return stages.Submission{Mode: mode, Tables: []*input.Table{table(kind, text)}}
}

func merge(kind input.Kind, text string) stages.Submission { return with(stages.Merge, kind, text) }

// inForce lists the rows that the log has for a kind and date, each as what show makes of it.
func inForce(s *logtest.Site, kind input.Kind, date input.Day, show func(input.Row) string) string {
	read := cohort.Rows
	if kind == input.Status {
		read = func(view eventlog.View, _ input.Kind, date input.Day) (cohort.Input, error) {
			return cohort.Tests(view, date)
		}
	}
	var rows []string
	for row := range logtest.Must(read(s.Log.View(), kind, date)).Rows() {
		rows = append(rows, show(row))
	}
	return strings.Join(rows, " ")
}

func member(row input.Row) string { return row.Group + ":" + row.Person }

// summary gives each warning as its code, followed by its people, pools and days.
func summary(receipt stages.Receipt) string {
	var all []string
	for _, w := range receipt.WarningDetails {
		words := slices.Concat([]string{string(w.Code)}, w.Subjects.People, w.Subjects.Pools)
		for _, date := range w.Subjects.Dates {
			words = append(words, strings.Replace(date.String(), "2026-03-0", "D", 1))
		}
		all = append(all, strings.Join(words, " "))
	}
	return strings.Join(all, "; ")
}

func TestWhatEachModeDoesToADatesRows(t *testing.T) {
	result := func(row input.Row) string { return row.Group + "=" + row.Result.String() }
	for _, c := range []struct {
		mode           stages.Mode
		pools, results string
	}{
		{stages.Merge, "A:a A:b A:c B:b", "A=invalid B=negative"},
		{stages.Update, "A:c", "A=invalid B=negative"},
		{stages.Replace, "A:c", "A=invalid"},
	} {
		s := logtest.EmptySite(t)
		s.Submit(merge(input.Pools, "date,pool,person D2,A,a D2,A,b D2,B,b D3,A,z"))
		s.Submit(merge(input.Results, "date,pool,result D4,A,negative D4,B,negative"))
		s.Submit(with(c.mode, input.Pools, "date,pool,person D2,A,c"))
		s.Submit(with(c.mode, input.Results, "date,pool,result D4,A,invalid"))
		pools, results := inForce(s, input.Pools, logtest.Day(2), member), inForce(s, input.Results, logtest.Day(4), result)
		if pools != c.pools || results != c.results {
			t.Errorf("mode %d leaves the pools %s and the results %s", c.mode, pools, results)
		}
		if other := inForce(s, input.Pools, logtest.Day(3), member); other != "A:z" {
			t.Errorf("mode %d changes another date to %s", c.mode, other)
		}
	}
}

func TestASecondDeliveryIsNotLogged(t *testing.T) {
	s := logtest.EmptySite(t)
	const pools = "date,pool,person D2,A,a D3,A,b"
	first := s.Do(merge(input.Pools, pools))
	again := s.Submit(merge(input.Pools, pools))
	if again.Events != 0 || again.Batches[0].SameAs != first {
		t.Errorf("got %+v", again)
	}
}

func TestAGrownFileLogsOnlyItsNewDateAndOutlastsTheFirstFile(t *testing.T) {
	s := logtest.EmptySite(t)
	first := s.Do(merge(input.Pools, "date,pool,person D2,A,a"))
	grown := s.Submit(merge(input.Pools, "date,pool,person D2,A,a D3,A,b")).Batches[0]
	if !slices.Equal(grown.Dates, []input.Day{logtest.Day(3)}) || grown.Added != 1 {
		t.Errorf("got %+v", grown)
	}
	retraction := s.Submit(stages.Submission{Retract: first})
	if summary(retraction) != "rows-still-in-force D2" || inForce(s, input.Pools, logtest.Day(2), member) != "A:a" {
		t.Errorf("the retraction warns of %q, and leaves %q", summary(retraction), inForce(s, input.Pools, logtest.Day(2), member))
	}
}

func TestADryRunLogsNothingAndShowsTheRowsAfterwards(t *testing.T) {
	s := logtest.EmptySite(t)
	s.Submit(merge(input.Pools, "date,pool,person D2,A,a"))
	before := s.Log.View().Seq()
	sub := merge(input.Pools, "date,pool,person D2,B,b")
	sub.DryRun = true
	after := s.Submit(sub).Batches[0].After[logtest.Day(2)]
	if s.Log.View().Seq() != before || !slices.Equal(after.GroupIDs, []string{"A", "B"}) {
		t.Errorf("the log grew by %d events, and the pools would be %v", s.Log.View().Seq()-before, after.GroupIDs)
	}
}

func TestAColumnThatAFileLacksKeepsItsValues(t *testing.T) {
	s := logtest.EmptySite(t)
	s.Submit(merge(input.People, "person,family,class a,f1,7b"))
	s.Submit(merge(input.People, "person,left a,D9"))
	got := inForce(s, input.People, input.Undated, func(row input.Row) string {
		words := row.Group + " " + row.Left.String()
		for name, value := range row.Groups.All() {
			words += " " + name + "=" + value
		}
		return words
	})
	if got != "f1 2026-03-09 class=7b" {
		t.Errorf("got %q", got)
	}
}

func TestFollowUpPoolsJoinTheTestedPools(t *testing.T) {
	s := logtest.EmptySite(t)
	s.Submit(merge(input.Pools, "pool,person A,a A,b"))
	s.Submit(merge(input.Results, "date,pool,result D2,A,positive"))
	receipt := s.Submit(with(stages.Update, input.Pools, "date,pool,person D2,F,a"))
	if got := inForce(s, input.Pools, logtest.Day(2), member); got != "A:a A:b F:a" || len(receipt.Warnings) > 0 {
		t.Errorf("got the pools %s, and the warnings %q", got, receipt.Warnings)
	}
}

// decidedSite has a round on 2 March that clears c and d, and leaves a and b in a positive pool.
func decidedSite(t *testing.T) (s *logtest.Site, results uint64) {
	s = logtest.EmptySite(t)
	s.Submit(merge(input.People, "person,family a,f1 b,f2 c,f3 d,f4"))
	s.Submit(merge(input.Pools, "date,pool,person D2,A,a D2,A,b D2,B,c D2,B,d"))
	return s, s.Do(merge(input.Results, "date,pool,result D2,A,positive D2,B,negative"))
}

func TestResultsThatAnotherRoundWaitsForAreDoubted(t *testing.T) {
	for results, wantDoubt := range map[string]bool{
		"D9,B,positive":               true,
		"D9,B,positive D9,C,negative": true,
		"D9,A,positive D9,B,positive": false, // pool A has its result
		"D9,B,positive D9,Z,positive": false, // the round has no pool Z
		"2026-03-10,B,positive":       false, // more than a week later
		"D2,B,positive":               false,
	} {
		s := logtest.EmptySite(t)
		s.Submit(merge(input.Pools, "date,pool,person D2,A,a D2,B,b D2,C,c"))
		s.Submit(merge(input.Results, "date,pool,result D2,A,negative"))
		receipt := s.Submit(merge(input.Results, "date,pool,result "+results))
		doubted := strings.Contains(strings.Join(receipt.Warnings, "\n"), "the round of 2026-03-02 is waiting for these very pools")
		if doubted != wantDoubt {
			t.Errorf("%s gives %q", results, receipt.Warnings)
		}
	}
}

func TestPoolingSomebodyWithoutConsentIsWarnedOfOnce(t *testing.T) {
	s := logtest.EmptySite(t)
	s.Submit(merge(input.People, "person,consent a,yes b,no c,no"))
	for _, step := range []struct{ pools, want string }{
		{"D2,A,a", ""},
		{"D2,B,b", "pooled-without-consent b"},
		{"D2,C,a D2,C,b", ""},
	} {
		var got []string
		for _, w := range s.Submit(merge(input.Pools, "date,pool,person "+step.pools)).WarningDetails {
			got = append(append(got, string(w.Code)), w.Subjects.People...)
		}
		if strings.Join(got, " ") != step.want {
			t.Errorf("%s gives %q, want %q", step.pools, got, step.want)
		}
	}
}

func TestEachSlipGetsItsCodeAndSubjects(t *testing.T) {
	for want, sub := range map[string]stages.Submission{
		"repeated-rows":                               merge(input.Pools, "date,pool,person D9,A,a D9,A,a"),
		"unlisted-person x y D9":                      merge(input.Pools, "date,pool,person D9,A,x D9,A,y D9,A,a"),
		"unknown-pool Z D2":                           merge(input.Results, "date,pool,result D2,Z,negative"),
		"unknown-pool A Z D2 D9":                      merge(input.Results, "date,pool,result D9,A,negative D2,Z,negative"),
		"no-pools-yet A D9":                           merge(input.Results, "date,pool,result D9,A,negative"),
		"positive-taken-back A D2":                    merge(input.Results, "date,pool,result D2,A,negative"),
		"rows-kept D2":                                with(stages.Update, input.Results, "date,pool,result D2,B,invalid"),
		"pools-grown A D2; tested-pools-changed A D2": merge(input.Pools, "date,pool,person D2,A,c"),
		"antigen-of-tube a D2":                        merge(input.Status, "date,sample_date,person,result,test D3,D2,a,positive,antigen"),
		"far-date 2027-03-02":                         merge(input.Pools, "date,pool,person 2027-03-02,A,a"),
		"filed-as-retests a D2":                       merge(input.Status, "date,person,result D3,a,positive"),
		"filed-as-new-samples c D3":                   merge(input.Status, "date,person,result D3,c,negative"),
		"retest-owed a D2":                            merge(input.Status, "date,person,result D9,a,positive D9,c,negative"),
		"retest-owed b D2":                            merge(input.Status, "date,person,result 2026-03-16,b,negative"),
		"unasked-positive c D2":                       merge(input.Status, "date,person,result D2,c,positive"),
		"":                                            merge(input.Status, "sample_date,person,result D3,a,positive"),
	} {
		s, _ := decidedSite(t)
		receipt := s.Submit(sub)
		if summary(receipt) != want || len(receipt.Warnings) != len(receipt.WarningDetails) {
			t.Errorf("got %q, want %q: %q", summary(receipt), want, receipt.Warnings)
		}
	}
}

func TestARetractionNamesTheRoundsThatLoseTheirResults(t *testing.T) {
	s, results := decidedSite(t)
	if got := summary(s.Submit(stages.Submission{Retract: results})); got != "rounds-emptied D2" {
		t.Errorf("got %q", got)
	}
	if again := s.Submit(stages.Submission{Retract: results}); again.Events != 0 {
		t.Errorf("a second retraction logged %d events", again.Events)
	}
}

func TestARetestIsFiledUnderItsSampleOnlyOnceAndOnlyInTime(t *testing.T) {
	tested := func(row input.Row) string { return row.Person }
	s, _ := decidedSite(t)
	s.Submit(merge(input.Status, "date,person,result D3,a,negative D4,a,negative D6,b,negative"))
	for day, want := range map[int]string{2: "a", 3: "", 4: "a", 6: "b"} {
		if got := inForce(s, input.Status, logtest.Day(day), tested); got != want {
			t.Errorf("the samples of %d March have tests of %q, want %q", day, got, want)
		}
	}
}

func TestWhatIsRefused(t *testing.T) {
	s, _ := decidedSite(t)
	before := s.Log.View().Seq()
	strict := func(sub stages.Submission) stages.Submission { sub.Strict = true; return sub }
	keepTested := merge(input.Pools, "date,pool,person D2,A,c")
	keepTested.KeepTested = true
	release := input.Action{Kind: input.Release, Date: logtest.Day(3), People: []string{"c"}, Reason: "why"}
	for want, c := range map[string]struct {
		sub stages.Submission
		// line is that of an *input.Error, and 0 stands for ErrConflict.
		line int
	}{
		`person "x" is not on the list`: {strict(merge(input.Pools, "date,pool,person D9,A,a D9,A,x")), 3},
		`pool "Z" is not in the pools`:  {strict(merge(input.Results, "date,pool,result D2,Z,negative")), 2},
		"either dated rounds":           {merge(input.Results, "pool,result A,negative"), 2},
		"may span ten years":            {merge(input.Pools, "date,pool,person 2062-03-02,A,a"), 2},
		`barcode "T1" could stand for`:  {merge(input.Samples, "date,person,barcode D9,a,T1 D9,b,T1"), 3},
		`barcode "b" could stand for`:   {merge(input.Samples, "date,person,barcode D9,a,b"), 2},
		"only a correction may":         {keepTested, 0},
		"is not a batch":                {stages.Submission{Retract: 1}, 0},
		"it has no results":             {stages.Submission{Close: []input.Day{logtest.Day(9)}}, 0},
		"neither failed nor":            {stages.Submission{Retry: []input.Day{logtest.Day(9)}}, 0},
		"is not isolating":              {stages.Submission{Actions: []input.Action{release}}, 0},
	} {
		_, err := stages.New(stages.Config{Log: s.Log}).Ingest(t.Context(), c.sub)
		line := 0
		if fault, ok := errors.AsType[*input.Error](err); ok {
			line = fault.Line
		}
		if err == nil || !strings.Contains(err.Error(), want) || line != c.line || errors.Is(err, stages.ErrConflict) != (c.line == 0) {
			t.Errorf("want %q at line %d, got %v", want, c.line, err)
		}
	}
	if s.Log.View().Seq() != before {
		t.Error("a refusal logged something")
	}
}

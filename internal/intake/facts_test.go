package intake_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

// ingest logs submissions without decoding, and returns the batch of each.
func ingest(t *testing.T, s *logtest.Site, subs ...stages.Submission) (batches []uint64) {
	t.Helper()
	for _, sub := range subs {
		receipt, err := stages.New(stages.Config{Log: s.Log}).Ingest(t.Context(), sub)
		if err != nil {
			t.Fatal(err)
		}
		if len(receipt.Batches) > 0 {
			batches = append(batches, receipt.Batches[0].Seq)
		}
	}
	return batches
}

// inEveryOrder gives a new log the submissions in each possible order, and checks what show makes of the log.
func inEveryOrder(t *testing.T, subs []stages.Submission, show func(*logtest.Site) string, want string) {
	t.Helper()
	// Forks spare hundreds of small logs their files.
	empty := logtest.EmptySite(t).Log.View()
	var try func(sent, left []stages.Submission)
	try = func(sent, left []stages.Submission) {
		for i, next := range left {
			try(append(slices.Clip(sent), next), slices.Delete(slices.Clone(left), i, i+1))
		}
		if len(left) > 0 {
			return
		}
		s := &logtest.Site{Log: empty.Fork()}
		ingest(t, s, sent...)
		if got := show(s); got != want {
			var order []string
			for _, sub := range sent {
				order = append(order, fmt.Sprint(sub.Tables[0].Kind, sub.Tables[0].Row(0).Date))
			}
			t.Fatalf("in the order %s:\ngot  %s\nwant %s", order, got, want)
		}
	}
	try(nil, subs)
}

// samplesTested lists each test as the day of its sample, its person and the first letter of its result.
func samplesTested(s *logtest.Site) string {
	var all []string
	for _, date := range logtest.Must(cohort.TestDates(s.Log.View(), input.FirstDay, input.LastDay)) {
		for row := range logtest.Must(cohort.Tests(s.Log.View(), date)).Rows() {
			all = append(all, fmt.Sprintf("D%d:%s:%.1s", date.Time().Day(), row.Person, row.Result))
		}
	}
	return strings.Join(all, " ")
}

// listed gives each person on a day with their family, groups and dates.
func listed(day int) func(*logtest.Site) string {
	return func(s *logtest.Site) string {
		var all []string
		for row := range logtest.Must(cohort.Members(s.Log.View(), logtest.Day(day))).Rows() {
			text := fmt.Sprintf("%s:%s:%s", row.Person, row.Group, row.Groups.Get("class"))
			if !row.Belongs(logtest.Day(day)) {
				text += ":outside"
			}
			all = append(all, text)
		}
		return strings.Join(all, " ")
	}
}

func TestWhichSampleAPCRIsOfDoesNotDependOnTheOrderOfArrival(t *testing.T) {
	inEveryOrder(t, []stages.Submission{
		// a and b are only in a positive pool, c and d also in a negative one, and e only in the negative one.
		merge(input.Pools, "date,pool,person D2,A,a D2,A,b D2,A,c D2,A,d D2,A,w D2,B,c D2,B,d D2,B,e D2,B,w"),
		merge(input.Results, "date,pool,result D2,A,positive D2,B,negative"),
		merge(input.Samples, "date,person,barcode D2,a,T1 D2,b,T2 D2,c,T3 D2,d,T4 D2,e,T5 D2,w,T6"),
		merge(input.Status, "date,person,result,ct D3,a,positive, D3,b,invalid, D3,c,negative, D3,d,positive,21 D3,e,negative, D3,w,positive,35"),
		merge(input.Status, "date,person,result D4,a,negative D4,b,negative D9,T5,negative"),
	}, samplesTested, "D2:a:p D2:b:n D2:c:n D2:e:n D2:w:p D3:d:p D3:e:n D4:a:n")
}

func TestAPCRStaysWithANewerTubeAndAnAntigenTestWithItsDay(t *testing.T) {
	inEveryOrder(t, []stages.Submission{
		merge(input.Pools, "date,pool,person D2,A,a D2,A,b D2,A,c D3,A,a D3,A,z"),
		merge(input.Results, "date,pool,result D2,A,positive"),
		merge(input.Status, "date,person,result,test D3,a,positive,pcr D3,b,positive,pcr D3,c,positive,antigen"),
	}, samplesTested, "D2:b:p D3:a:p D3:c:p")
}

func TestAStatedSampleOutranksTheRuleInEitherOrder(t *testing.T) {
	inEveryOrder(t, []stages.Submission{
		merge(input.Pools, "date,pool,person D2,A,a D2,B,b"),
		merge(input.Results, "date,pool,result D2,A,negative D2,B,positive"),
		merge(input.Status, "date,person,result D3,a,positive D3,b,positive"),
		merge(input.Status, "date,sample_date,person,result D3,D2,a,positive D3,D3,b,positive"),
	}, samplesTested, "D2:a:p D3:b:p")
}

func TestTheLaterTestOfASampleHoldsWhetherItNamesTheBarcodeOrThePerson(t *testing.T) {
	for _, ids := range [][2]string{{"T1", "a"}, {"a", "T1"}} {
		s := logtest.EmptySite(t)
		ingest(t, s, merge(input.Samples, "date,person,barcode D2,a,T1"),
			merge(input.Status, "date,person,result D2,"+ids[0]+",positive"), merge(input.Status, "date,person,result D2,"+ids[1]+",negative"))
		if got := samplesTested(s); got != "D2:a:n" {
			t.Errorf("%s and then %s give %s", ids[0], ids[1], got)
		}
	}
}

func TestRetractingTheResultsGivesTheRetestsBackTheirOwnDay(t *testing.T) {
	s := logtest.EmptySite(t)
	batches := ingest(t, s, merge(input.Pools, "date,pool,person D2,A,a"), merge(input.Results, "date,pool,result D2,A,positive"),
		merge(input.Status, "date,person,result D3,a,positive"))
	ingest(t, s, stages.Submission{Retract: batches[1]})
	if got := samplesTested(s); got != "D3:a:p" {
		t.Errorf("got %s", got)
	}
}

func TestFollowUpPoolsJoinInAnyOrder(t *testing.T) {
	inEveryOrder(t, []stages.Submission{
		merge(input.Pools, "pool,person A,a A,b"),
		merge(input.Results, "date,pool,result D2,A,positive"),
		merge(input.Pools, "date,pool,person D2,F,a"),
	}, func(s *logtest.Site) string { return inForce(s, input.Pools, logtest.Day(2), member) }, "A:a A:b F:a")
}

func TestAClassStandsInOnlyForACohortWithoutFamilies(t *testing.T) {
	classes := merge(input.People, "person,class a,7A b,7A c,7B")
	inEveryOrder(t, []stages.Submission{classes}, listed(2), "a:7A:7A b:7A:7A c:7B:7B")
	inEveryOrder(t, []stages.Submission{classes, merge(input.People, "person,family a,f1 b,")}, listed(2), "a:f1:7A b::7A c::7B")
}

func TestAListThatMerelyNamesAJoinerDoesNotMakeAMember(t *testing.T) {
	subs := []stages.Submission{
		merge(input.People, "date,person,family,joined D16,j,f2,D16"),
		merge(input.People, "person,family a,f1 j,f2 r,f3"),
		merge(input.People, "date,person,left D5,r,D5"),
		merge(input.People, "date,person,joined D20,r,D20"),
	}
	inEveryOrder(t, subs, listed(2), "a:f1: j:f2::outside r:f3:")
	inEveryOrder(t, subs, listed(16), "a:f1: j:f2: r:f3::outside")
	inEveryOrder(t, subs, listed(20), "a:f1: j:f2: r:f3:")
}

func TestAListOverridesAnEarlierEditButNotAPlannedOne(t *testing.T) {
	s := logtest.EmptySite(t)
	list := merge(input.People, "person,family,class a,f1,7A b,f2,7A")
	ingest(t, s, list, merge(input.People, "date,person,class D3,a,7B"), merge(input.People, "date,person,class 2035-01-01,b,8A"))
	if got := listed(4)(s); got != "a:f1:7B b:f2:7A" {
		t.Errorf("after the edit: %s", got)
	}
	again := ingest(t, s, list)[0]
	planned := logtest.Must(cohort.People(s.Log.View(), input.LastDay)).DetailOf(1).Groups.Get("class")
	if got := listed(4)(s); got != "a:f1:7A b:f2:7A" || planned != "8A" {
		t.Errorf("after the list came again: %s, and b will be in %s", got, planned)
	}
	if third := ingest(t, s, list)[0]; third != 0 {
		t.Errorf("a second delivery was logged as batch %d", third)
	}
	ingest(t, s, stages.Submission{Retract: again})
	if got := listed(4)(s); got != "a:f1:7B b:f2:7A" {
		t.Errorf("after the retraction: %s", got)
	}
}

func TestABackdatedEditHoldsOverTheListThatCameBeforeIt(t *testing.T) {
	s := logtest.EmptySite(t)
	// The list outranks the edit of day 5, and so is laid over all rows up to day 5.
	ingest(t, s, merge(input.People, "date,person,family,class D5,b,f2,7C"), merge(input.People, "person,family,class a,f1,7A b,f2,7A"),
		merge(input.People, "date,person,class D3,a,7B"))
	for day, want := range map[int]string{2: "a:f1:7A b:f2:7A", 3: "a:f1:7B b:f2:7A", 6: "a:f1:7B b:f2:7A"} {
		if got := listed(day)(s); got != want {
			t.Errorf("on day %d: got %s, want %s", day, got, want)
		}
	}
}

func TestARetractedFileDoesNotLiveOnInALaterPartialOne(t *testing.T) {
	s := logtest.EmptySite(t)
	batches := ingest(t, s,
		merge(input.People, "person,family,class a,f1,7A"), merge(input.People, "person,family,class a,wrong,9Z"), merge(input.People, "person,left a,D30"),
		merge(input.Samples, "date,person,barcode D2,a,wrong"), merge(input.Samples, "date,person,state D2,a,rejected"))
	barcode := func(row input.Row) string { return row.Barcode }
	if got := inForce(s, input.Samples, logtest.Day(2), barcode); got != "wrong" {
		t.Errorf("the barcode is %q before the retraction", got)
	}
	ingest(t, s, stages.Submission{Retract: batches[1]}, stages.Submission{Retract: batches[3]})
	if got := listed(2)(s) + inForce(s, input.Samples, logtest.Day(2), barcode); got != "a:f1:7A" {
		t.Errorf("got %s", got)
	}
}

func TestAResultDatedAheadIsASlipUnlessTheWholeLogIs(t *testing.T) {
	tomorrow := (input.Today() + 2).String()
	test := merge(input.Status, "date,person,result "+tomorrow+",a,positive")
	s := logtest.EmptySite(t)
	if got := summary(s.Submit(test)); got != "" {
		t.Errorf("a simulation is warned of %s", got)
	}
	s = logtest.EmptySite(t)
	s.Submit(merge(input.Pools, "date,pool,person "+(input.Today()-9).String()+",A,a"))
	if got := summary(s.Submit(test)); got != "dated-ahead "+tomorrow {
		t.Errorf("got %q", got)
	}
}

func TestPlannedSettingsOutlastAChangeOfTodays(t *testing.T) {
	s, nextWeek := logtest.EmptySite(t), input.Today()+7
	change := func(from input.Day, edit func(*input.Settings)) {
		settings, _, _ := cohort.Settings(s.Log.View(), max(from, input.Today()))
		edit(&settings)
		s.Submit(stages.Submission{Settings: &settings, SettingsFrom: from})
	}
	change(input.Undated, func(*input.Settings) {})
	change(nextWeek, func(settings *input.Settings) { settings.IsolationDays = 5 })
	change(input.Undated, func(settings *input.Settings) { settings.ExemptDays = 30 })
	change(input.Undated, func(settings *input.Settings) { settings.TimeZone = "UTC" })
	for date, isolation := range map[input.Day]int{input.Today(): 10, nextWeek: 5, input.LastDay: 5} {
		got, _, _ := cohort.Settings(s.Log.View(), date)
		if got.IsolationDays != isolation || got.ExemptDays != 30 || got.TimeZone != "UTC" {
			t.Errorf("on %s: %s", date, got)
		}
	}
}

func TestAWriteThatOverwritesWhatItHasNotSeenIsRefused(t *testing.T) {
	isolate := func(until int) stages.Submission {
		return stages.Submission{Actions: []input.Action{{Kind: input.Isolate, Date: logtest.Day(2), Until: logtest.Day(until), People: []string{"a"}, Reason: "why"}}}
	}
	results := func(rows string) stages.Submission { return merge(input.Results, "date,pool,result "+rows) }
	for name, c := range map[string]struct {
		theirs, ours stages.Submission
		conflict     string
	}{
		"the rest are negative": {results("D2,A,positive"), results("D2,A,negative D2,B,negative"), "A"},
		"another pool":          {results("D2,A,positive"), results("D2,B,negative"), ""},
		"the same result":       {results("D2,A,positive"), results("D2,A,positive D2,B,negative"), ""},
		"other pools":           {with(stages.Replace, input.Pools, "date,pool,person D2,A,b D2,B,a"), results("D2,B,negative"), "B"},
		"a second register":     {merge(input.Samples, "date,person,state D2,a,missing"), merge(input.Samples, "date,person,state D2,a,received D2,b,missing"), "a"},
		"an edit":               {merge(input.People, "date,person,family D2,a,f8"), merge(input.People, "date,person,family D2,a,f9"), "a"},
		"a retest":              {merge(input.Status, "date,person,result D2,a,positive"), merge(input.Status, "date,person,result D2,a,negative D2,b,negative"), "a"},
		"an overrule":           {isolate(9), isolate(5), "a"},
	} {
		s := logtest.EmptySite(t)
		ingest(t, s, merge(input.People, "person,family a,f1 b,f2"), merge(input.Pools, "date,pool,person D2,A,a D2,B,b"))
		c.ours.Seen = s.Log.View().Seq()
		ingest(t, s, c.theirs)
		before := s.Log.View().Seq()
		_, err := stages.New(stages.Config{Log: s.Log}).Ingest(t.Context(), c.ours)
		conflict, refused := errors.AsType[*stages.Conflict](err)
		if refused != (c.conflict != "") || refused && (strings.Join(conflict.IDs, " ") != c.conflict || s.Log.View().Seq() != before) || !refused && err != nil {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAnActionCanBeRetractedButAnErasureCannot(t *testing.T) {
	s, _ := decidedSite(t)
	act := func(kind input.ActionKind) uint64 {
		return s.Submit(stages.Submission{Actions: []input.Action{{Kind: kind, Date: logtest.Day(3), People: []string{"c"}, Reason: "why"}}}).Actions[0]
	}
	s.Submit(stages.Submission{Retract: act(input.Isolate)})
	if left := logtest.Must(cohort.ActionsOn(s.Log.View(), logtest.Day(3))); len(left) > 0 {
		t.Errorf("still in force: %v", left)
	}
	_, err := stages.New(stages.Config{Log: s.Log}).Ingest(t.Context(), stages.Submission{Retract: act(input.Erased)})
	if !errors.Is(err, stages.ErrConflict) {
		t.Errorf("got %v", err)
	}
}

func TestAnEditThatAListOverrodeCanBeMadeAgain(t *testing.T) {
	s := logtest.EmptySite(t)
	edit := merge(input.People, "date,person,class D3,a,7B")
	ingest(t, s, edit, merge(input.People, "person,family,class a,f1,7A"), edit)
	if got := listed(4)(s); got != "a:f1:7B" {
		t.Errorf("got %s", got)
	}
}

func TestTheSameTestsCanComeAgainWithTheDateOfTheirSample(t *testing.T) {
	s := logtest.EmptySite(t)
	ingest(t, s, merge(input.Pools, "date,pool,person D2,A,a"), merge(input.Results, "date,pool,result D2,A,positive"),
		merge(input.Status, "date,person,result D3,a,negative"), merge(input.Status, "date,sample_date,person,result D3,D3,a,negative"))
	if got := samplesTested(s); got != "D3:a:n" {
		t.Errorf("got %s", got)
	}
}

func TestAnInvalidSecondRunDoesNotMakeANewSampleARetest(t *testing.T) {
	inEveryOrder(t, []stages.Submission{
		merge(input.Pools, "date,pool,person D2,A,a D2,A,b"), merge(input.Results, "date,pool,result D2,A,positive"),
		merge(input.Status, "date,person,result D2,a,negative D5,a,positive"), merge(input.Status, "date,sample_date,person,result D6,D2,a,invalid"),
	}, samplesTested, "D2:a:n D5:a:p")
}

func TestCorrectingASecondRunToInvalidBringsBackTheFirst(t *testing.T) {
	s := logtest.EmptySite(t)
	run := func(row string) stages.Submission { return merge(input.Status, "date,sample_date,person,result "+row) }
	ingest(t, s, run("D2,D2,a,positive"), run("D3,D2,a,negative"), run("D3,D2,a,invalid"))
	if got := samplesTested(s); got != "D2:a:p" {
		t.Errorf("got %s", got)
	}
	ingest(t, s, run("D2,D2,a,invalid"))
	if got := samplesTested(s); got != "D2:a:i" {
		t.Errorf("after correcting both runs: %s", got)
	}
}

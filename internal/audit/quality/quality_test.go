package quality_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/export"
	"github.com/gtpipe/gtpipe/internal/audit/quality"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/stages"
)

func TestMain(m *testing.M) { logtest.Main(m) }

var always = quality.Period{Last: input.LastDay}

func read(t *testing.T, view eventlog.View, period quality.Period) *quality.Report {
	t.Helper()
	return logtest.Must(quality.Read(t.Context(), view, period))
}

func csvOf(t *testing.T, report *quality.Report, table string) string {
	t.Helper()
	var text strings.Builder
	err := logtest.Must(report.Sheet(table)).WriteCSV(&text)
	if err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func checkHas(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// plate is the export of a day of March on which the positive control has a Ct.
func plate(day int, ct string) *input.Table {
	return logtest.Export(day, fmt.Sprintf("2026-03-%02d 12:00", day), "A1:w1:", "H11:NTC:", "H12:PC:"+ct)
}

func sendPlates(s *logtest.Site, cts ...string) {
	for i, ct := range cts {
		s.Send(plate(i+1, ct))
	}
}

// flags gives each point of the first chart as its Outside, or as a dot if it has no limits.
func flags(report *quality.Report) string {
	text := ""
	for _, point := range report.Charts[0].Points {
		if point.Limits == nil {
			text += "."
		} else {
			text += fmt.Sprint(point.Outside())
		}
	}
	return text
}

func TestAControlIsHeldAgainstEarlierRuns(t *testing.T) {
	s := logtest.EmptySite(t)
	// The first five have a mean of 28 and an SD of 0.5. The run without a Ct has failed.
	sendPlates(s, "27.5", "28.5", "28", "27.5", "28.5", "31", "", "26.75", "28")
	report := read(t, s.Log.View(), always)
	if flags(report) != ".....320" {
		t.Errorf("the flags are %s", flags(report))
	}
	want := quality.Limits{Runs: 5, Mean: 28, SD: 0.5, Deviation: -2.5, Outside: 2}
	if got := *report.Charts[0].Points[6].Limits; got != want {
		t.Errorf("after an outlier the limits are %+v", got)
	}
	checkHas(t, report.String(), "Drift of the positive control, N1", "+6.0 SD, OUTSIDE 3 SD", "Drift of the internal control, RP in pools",
		"run of 2026-03-07: a control failed or is missing, so the negatives are invalid", `positive control "PC" in H12, N1: no Ct, FAILED`)
	checkHas(t, csvOf(t, report, "drift"), `"positive control, N1",2026-03-08,`, ",26.75,5,28,0.5,2\n")
	checkHas(t, csvOf(t, report, "controls"), ",2026-03-07,unvouched,positive,PC,H12,N1,,1,1\n")

	later := read(t, s.Log.View(), quality.Period{First: logtest.Day(6), Last: logtest.Day(8)})
	if flags(later) != "32" || len(later.Runs) != 3 || len(later.Rounds) != 3 {
		t.Errorf("a period has the flags %s, %d runs and %d rounds", flags(later), len(later.Runs), len(later.Rounds))
	}
	lastFour := read(t, s.Log.View(), quality.Period{Last: input.LastDay, Rounds: 4})
	if flags(lastFour) != "320" || len(lastFour.Rounds) != 4 {
		t.Errorf("the last four rounds have the flags %s", flags(lastFour))
	}
	newLot := read(t, s.Log.View(), quality.Period{Last: input.LastDay, BaselineFrom: logtest.Day(6)})
	if flags(newLot) != "........" {
		t.Errorf("a new baseline has the flags %s", flags(newLot))
	}
}

func TestASlowDriftIsFlagged(t *testing.T) {
	s := logtest.EmptySite(t)
	var cts []string
	for day := range 31 {
		cts = append(cts, fmt.Sprint(28+0.05*float64(day)))
	}
	sendPlates(s, cts...)
	got := flags(read(t, s.Log.View(), always))
	if !strings.HasSuffix(got, "333") {
		t.Errorf("the flags are %s", got)
	}
}

func TestARunCountsOnceAndNotAfterItsRetraction(t *testing.T) {
	s := logtest.EmptySite(t)
	cts := func() string {
		var cts []float64
		for _, chart := range read(t, s.Log.View(), always).Charts {
			for _, point := range chart.Points {
				cts = append(cts, point.Ct)
			}
		}
		return fmt.Sprint(cts)
	}
	check := func(want string) {
		t.Helper()
		if cts() != want {
			t.Errorf("the charts have %s, want %s", cts(), want)
		}
	}
	first := s.Send(plate(2, "28"))
	check("[28 27]")
	corrected := s.Send(plate(2, "29"))
	check("[29 27]")
	s.Do(stages.Submission{Retract: corrected})
	check("[28 27]")
	otherDate := s.Send(logtest.Export(1, "2026-03-02 12:00", "A1:w1:", "H11:NTC:", "H12:PC:28"))
	check("[28 27]")
	s.Do(stages.Submission{Retract: first})
	s.Do(stages.Submission{Retract: otherDate})
	check("[]")
}

func TestTheFiguresOfADecision(t *testing.T) {
	s := logtest.NewSite(t)
	s.Send(logtest.Results(2, 7), logtest.Table(input.Status, "date,person,result 2026-03-02,p7,positive"))
	s.Send(logtest.Table(input.Results, "date,pool,result 2026-03-02,r5,invalid"))
	events := logtest.ReadEvents(s.Close())
	decision, seq := events.Nth(eventlog.TypeDecision, 2)
	loads := decision.GetDecision().GetLoads()
	loads.Background = 0.25
	// The usual rate of 0.8% weighs as 1 event in 125 chances, so the running rate is 3/150.
	loads.Rates = []*eventlog.MishapRate{{Kind: "lost", Events: 1, Chances: 3, TotalEvents: 2, TotalChances: 25}, {Kind: "splash"}}
	loads.Mishaps = []*eventlog.Mishap{{Kind: "lost", Probability: 0.75, Pool: "=r1", Person: "p\x1b7"}, {Kind: "late", Probability: 0.1, Pool: "r3"}}
	view := logtest.View(t, events.Forge(t, true))

	report := read(t, view, always)
	checkHas(t, string(logtest.Must(json.Marshal(report.Rounds))), `"pools":{"positive":3,"negative":11,"invalid":1},"positive_share":0.214`,
		`"bench":{"background":0.25,"rates":[{"kind":"lost","per":"transfer","events":1,"chances":3,"running_rate":0.02},{"kind":"splash","per":"well","events":0,"chances":0}]`)
	if len(report.Rounds[0].Bench.Mishaps) != 1 {
		t.Errorf("the likely mishaps are %v", report.Rounds[0].Bench.Mishaps)
	}
	checkHas(t, report.String(), "1.0/3 2.00%", "0.0/0 -", "the sample of p\ufffd7 never reached =r1")
	checkHas(t, csvOf(t, report, "mishaps"), "2026-03-02,lost,0.75,'=r1,")
	checkHas(t, csvOf(t, report, "rounds"), ",0.25,1,3,0.02,,,,0,0,,")

	// The skimmed decision must give what the whole decision gives.
	spec := logtest.Must(round.ReadSpec(view, logtest.Day(2)))
	channel := spec.ChannelAfter(logtest.Must(cohort.ReadDecision(view, seq)).Decision)
	assay := report.Rounds[0].Assay
	if assay.Scatter != channel.Scatter() || math.Abs(assay.DetectionLimit-input.DefaultLab().DetectionLimit-channel.Later()) > 1e-9 || channel.Later() == 0 {
		t.Errorf("the assay is %+v, but the decision has a scatter of %g and reads %g later", assay, channel.Scatter(), channel.Later())
	}

	var exported strings.Builder
	err := export.JSONLines(&exported, export.Events(t.Context(), view, export.Filter{Types: []eventlog.Type{eventlog.TypeDecision}}))
	if err != nil {
		t.Fatal(err)
	}
	checkHas(t, exported.String(), `"rates":[{"kind":"lost","events":1,`)
}

func TestWhatADecoderDoesNotKnowIsSaidAndNotShownAsZero(t *testing.T) {
	s := logtest.NewSite(t)
	settings := input.DefaultSettings()
	settings.Decoder, settings.DecoderVersion = "levels", "1"
	s.Do(stages.Submission{Settings: &settings})
	s.Send(logtest.Results(2, 7))
	s.Use(3, "bernoulli", "bp")
	s.Send(logtest.Results(3, 7))
	s.Send(logtest.Table(input.Results, "date,pool,result 2026-03-04,r1,invalid"))

	report := read(t, s.Log.View(), always)
	if report.Rounds[0].Assay == nil || report.Rounds[1].Assay != nil || slices.ContainsFunc(report.Rounds, func(r quality.Round) bool { return r.Bench != nil }) {
		t.Errorf("the rounds are %+v", report.Rounds)
	}
	checkHas(t, report.String(), "the decoder of the round of 2026-03-02 has no mishaps in its model", "the decoder of the round of 2026-03-03 does not read Cts",
		"only the results are counted for the round of 2026-03-04", "no controls are recorded")
	checkHas(t, csvOf(t, report, "rounds"), "2026-03-03,3,12,0,0.2,,,,,", "2026-03-04,0,0,1,,,,")
}

func TestTheCountsFollowTheCutoff(t *testing.T) {
	s := logtest.EmptySite(t)
	s.Send(logtest.Table(input.Results, "date,pool,ct 2026-03-02,a,30 2026-03-02,b,37"))
	before := read(t, s.Log.View(), always).Rounds[0].Pools
	settings := input.DefaultSettings()
	settings.CtCutoff = 35
	s.Do(stages.Submission{Settings: &settings})
	after := read(t, s.Log.View(), always).Rounds[0].Pools
	if before.Positive != 2 || after.Positive != 1 {
		t.Errorf("the counts go from %+v to %+v", before, after)
	}
}

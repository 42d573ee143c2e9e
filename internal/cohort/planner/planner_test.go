package planner_test

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

func TestMain(m *testing.M) { logtest.Main(m) }

// site is logtest's cohort of 27 people, in which p7 is a case from 1 to 11 March.
type site struct {
	*logtest.Site
	t       *testing.T
	plugins *host.Host
}

func newSite(t *testing.T, change func(*input.Settings)) site {
	s := site{logtest.NewSite(t), t, host.New(logtest.Plugins(""))}
	t.Cleanup(s.plugins.Close)
	settings := input.DefaultSettings()
	change(&settings)
	s.Do(stages.Submission{Settings: &settings})
	return s
}

func defaults(*input.Settings) {}

func (s site) try(req planner.Request) (*planner.Plan, error) {
	return planner.Make(s.t.Context(), s.Log.View(), s.plugins, req)
}

func (s site) plan(req planner.Request) *planner.Plan { return logtest.Must(s.try(req)) }

func reasons(p *planner.Plan) map[string]string {
	why := map[string]string{}
	for _, out := range p.LeftOut {
		why[out.Person] = out.Reason
	}
	return why
}

func find(p *planner.Plan, code warning.Code) *warning.Warning {
	at := slices.IndexFunc(p.WarningDetails, func(w warning.Warning) bool { return w.Code == code })
	if at < 0 {
		return nil
	}
	return &p.WarningDetails[at]
}

func TestAPlanLogsNothingAndCanBeMadeAgain(t *testing.T) {
	s := newSite(t, defaults)
	before := s.Log.View().Seq()
	req := planner.Request{Date: logtest.Day(3), Pools: 9, Seed: 5}
	first, second := s.plan(req), s.plan(req)
	if !reflect.DeepEqual(first.Pools, second.Pools) || len(first.Pools) != 9 {
		t.Errorf("got %v and then %v", first.Pools, second.Pools)
	}
	if first.Head.Seq != before || s.Log.View().Seq() != before {
		t.Errorf("the plan is of event %d, and the log went from %d to %d events", first.Head.Seq, before, s.Log.View().Seq())
	}
}

func TestTheRequestsLimitsGoBeforeTheSettings(t *testing.T) {
	s := newSite(t, func(settings *input.Settings) { settings.MaxPoolSize, settings.MaxPoolsPerPerson = 3, 1 })
	largest := func(p *planner.Plan) (size int) {
		for _, pool := range p.Pools {
			size = max(size, len(pool.People))
		}
		return size
	}
	bySettings := s.plan(planner.Request{Date: logtest.Day(3)})
	if largest(bySettings) > 3 || bySettings.Table.Len() != len(bySettings.Table.PersonIDs) {
		t.Errorf("the settings' limits give %v", bySettings.Pools)
	}
	byRequest := s.plan(planner.Request{Date: logtest.Day(3), Pools: 6, MaxPoolSize: 9})
	if largest(byRequest) <= 3 || largest(byRequest) > 9 {
		t.Errorf("a limit of 9 gives %v", byRequest.Pools)
	}
	w := find(byRequest, warning.BeyondLabLimit)
	if w == nil || w.Code.Severity() != warning.Severe || find(bySettings, warning.BeyondLabLimit) != nil {
		t.Errorf("the warnings are %q beyond the lab's limit, and %q within it", byRequest.Warnings, bySettings.Warnings)
	}
}

func TestEveryMemberIsPooledOrLeftOutForAReason(t *testing.T) {
	s := newSite(t, func(settings *input.Settings) { settings.ExemptDays = 20 })
	s.Send(logtest.Table(input.People, "person,left p1,2026-03-02"), logtest.Table(input.Samples, "date,person,state 2026-03-03,p2,missing"))
	var present []string
	for n := 1; n <= 26; n++ {
		present = append(present, fmt.Sprint("p", n))
	}
	p := s.plan(planner.Request{Date: logtest.Day(3), Present: present})
	want := map[string]string{"p2": planner.NoSample, "p7": "isolating, back on 2026-03-11", "p27": riskpools.NotPresent}
	if !reflect.DeepEqual(reasons(p), want) {
		t.Errorf("left out: %v", reasons(p))
	}
	later := s.plan(planner.Request{Date: logtest.Day(12)})
	if why := reasons(later)["p7"]; why != "a recent case, exempt until 2026-03-21" {
		t.Errorf("after the isolation, p7 is left out as %q", why)
	}
	// The leaver p1 is neither pooled nor mentioned.
	if len(p.Table.PersonIDs) != 27-1-len(want) || slices.Contains(p.Table.PersonIDs, "p1") {
		t.Errorf("pooled: %v", p.Table.PersonIDs)
	}
}

func TestScannedTubesAreAllTheSamplesThereAre(t *testing.T) {
	s := newSite(t, defaults)
	s.Send(logtest.Table(input.Samples, "date,person,barcode 2026-03-03,p2,T2 2026-03-03,p3,T3"))
	p := s.plan(planner.Request{Date: logtest.Day(3)})
	if pooled := slices.Sorted(slices.Values(p.Table.PersonIDs)); !slices.Equal(pooled, []string{"p2", "p3"}) || reasons(p)["p4"] != planner.NoSample {
		t.Errorf("pooled %v, and left out %v", pooled, reasons(p))
	}
}

func TestAPlanWarnsOfSlips(t *testing.T) {
	s := newSite(t, func(settings *input.Settings) { settings.Denoiser = "bernoulli" })
	s.Send(logtest.Table(input.Results, "date,pool,result 2026-03-02,r1,negative"), logtest.Table(input.Pools, "date,pool,person 2026-03-03,A,p1"))
	p := s.plan(planner.Request{Date: logtest.Day(3), Present: []string{"p1", "p7", "visitor"}})
	for code, want := range map[warning.Code]warning.Subjects{
		warning.RoundNotDecoded:   {Dates: []input.Day{logtest.Day(2)}},
		warning.HasPoolsAlready:   {Dates: []input.Day{logtest.Day(3)}},
		warning.PresentButUnknown: {People: []string{"visitor"}},
	} {
		if w := find(p, code); w == nil || !reflect.DeepEqual(w.Subjects, want) {
			t.Errorf("%s: got %+v among %q", code, w, p.Warnings)
		}
	}
}

func TestFollowUpPoolsHoldOnlySamplesInDoubtUnderNewNames(t *testing.T) {
	s := newSite(t, defaults)
	s.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-03,w1,p11 2026-03-03,w1,p14 2026-03-03,w1,p17 2026-03-03,w1,p20 2026-03-03,w7,p2 2026-03-03,w7,p5"))
	s.Send(logtest.Table(input.Results, "date,pool,ct 2026-03-03,w1,24 2026-03-03,w7,0"))
	p := s.plan(planner.Request{Date: logtest.Day(3), FollowUp: true})
	if len(p.Pools) == 0 || p.Pools[0].Pool != "w8" {
		t.Fatalf("got %v", p.Pools)
	}
	for _, person := range p.Table.PersonIDs {
		if !slices.Contains([]string{"p11", "p14", "p17", "p20"}, person) {
			t.Errorf("%s is followed up", person)
		}
	}
}

func TestRequestsThatCannotBeMet(t *testing.T) {
	s := newSite(t, defaults)
	s.Send(logtest.Table(input.Results, "date,pool,result 2026-03-02,r1,negative"))
	for want, req := range map[string]planner.Request{
		"needs a date":            {},
		"no pools or results":     {Date: logtest.Day(9), FollowUp: true},
		"is waiting":              {Date: logtest.Day(2), FollowUp: true},
		"give no number of pools": {Date: logtest.Day(2), FollowUp: true, Pools: 3},
	} {
		_, err := s.try(req)
		if !errors.As(err, new(*input.Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestOnlyAFirstPlanWithoutAStatedPrevalenceWarnsOfIt(t *testing.T) {
	s := newSite(t, defaults)
	s.Send(logtest.Results(2))
	before, after := planner.Request{Date: logtest.Day(1) - 1}, planner.Request{Date: logtest.Day(3)}
	w := find(s.plan(before), warning.AssumedPrevalence)
	if w == nil || !strings.Contains(w.Text, "3%") || find(s.plan(after), warning.AssumedPrevalence) != nil {
		t.Errorf("the first plan has the warning %v, and a later plan has %q", w, s.plan(after).Warnings)
	}
	stated := newSite(t, func(settings *input.Settings) { settings.Params = map[string]float64{"prevalence": 0.001} }).plan(before)
	if find(stated, warning.AssumedPrevalence) != nil || stated.Expected.Tests >= s.plan(before).Expected.Tests {
		t.Errorf("at a stated 0.1%%, the plan expects %+v, with the warnings %q", stated.Expected, stated.Warnings)
	}
}

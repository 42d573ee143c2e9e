package planner_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
)

func (s site) refuseConsent(person string) {
	b := input.NewBuilder(input.People, "consent")
	err := b.Add(input.Row{Person: person, Detail: input.Detail{Consent: input.ConsentRefused}})
	s.Send(logtest.Must(b.Table(), err))
}

func (s site) doubtfulRound() {
	s.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-02,w1,p11 2026-03-02,w1,p14 2026-03-02,w1,p17 2026-03-02,w2,p2"))
	s.Send(logtest.Table(input.Results, "date,pool,ct 2026-03-02,w1,24 2026-03-02,w2,0"))
}

func TestNobodyAtHomeInDoubtOrWithoutConsentIsInAPlan(t *testing.T) {
	s := newSite(t, defaults)
	s.doubtfulRound()
	s.refuseConsent("p27")
	s.Send(logtest.Table(input.Status, "date,person,result,test 2026-03-03,p20,positive,antigen"))
	const inDoubt = "awaiting a retest"
	want := map[string]string{
		"p7": "isolating, back on 2026-03-11", "p20": "isolating, back on 2026-03-13", "p27": roster.NoConsent,
		"p11": inDoubt, "p14": inDoubt, "p17": inDoubt,
	}
	p := s.plan(planner.Request{Date: logtest.Day(3)})
	barred := logtest.Must(planner.Barred(s.Log.View(), logtest.Day(3)))
	if !reflect.DeepEqual(reasons(p), want) || !reflect.DeepEqual(barred, want) || len(p.Table.PersonIDs) != 27-len(want) {
		t.Errorf("left out: %v; barred: %v; pooled: %v", reasons(p), barred, p.Table.PersonIDs)
	}
	p = s.plan(planner.Request{Date: logtest.Day(3), Present: []string{"p1", "p7", "p11", "p27"}})
	if pooled := slices.Sorted(slices.Values(p.Table.PersonIDs)); !slices.Equal(pooled, []string{"p1", "p11"}) {
		t.Errorf("of those named as present, %v are pooled", pooled)
	}
}

func TestFollowUpPoolsTakeThoseInDoubtButNobodyWithoutConsent(t *testing.T) {
	s := newSite(t, defaults)
	s.doubtfulRound()
	s.refuseConsent("p14")
	p := s.plan(planner.Request{Date: logtest.Day(2), FollowUp: true})
	if slices.Contains(p.Table.PersonIDs, "p14") || !slices.Contains(p.Table.PersonIDs, "p11") || reasons(p)["p14"] != roster.NoConsent {
		t.Errorf("pooled %v, and left out %v", p.Table.PersonIDs, reasons(p))
	}
}

func TestTheRegisterAndThePlanAgreeOnWhoHasASample(t *testing.T) {
	s := newSite(t, defaults)
	for _, step := range []struct {
		rows string
		want int
	}{{"2026-03-03,p1,missing", 25}, {"2026-03-03,p2,received 2026-03-03,p3,received", 2}, {"2026-03-03,p4,received 2026-03-03,p5,missing", 3}} {
		s.Send(logtest.Table(input.Samples, "date,person,state "+step.rows))
		register := logtest.Must(roster.Register(s.Log.View(), logtest.Day(3)))
		register = slices.DeleteFunc(register, func(line roster.Sample) bool { return line.State != input.Received })
		planned := s.plan(planner.Request{Date: logtest.Day(3)}).Table.PersonIDs
		if len(register) != step.want || len(planned) != step.want {
			t.Errorf("after %s the register has %d samples and the plan %d, want %d", step.rows, len(register), len(planned), step.want)
		}
	}
}

func TestFollowUpPoolsTakeTheSamplesOfAnInvalidPool(t *testing.T) {
	for _, other := range []string{"negative", "invalid"} {
		s := newSite(t, defaults)
		s.Send(logtest.Table(input.Pools, "date,pool,person 2026-03-02,w1,p11 2026-03-02,w1,p14 2026-03-02,w1,p17 2026-03-02,w2,p2"))
		s.Send(logtest.Table(input.Results, "date,pool,result 2026-03-02,w1,invalid 2026-03-02,w2,"+other))
		p := s.plan(planner.Request{Date: logtest.Day(2), FollowUp: true})
		for _, person := range []string{"p11", "p14", "p17"} {
			if !slices.Contains(p.Table.PersonIDs, person) {
				t.Errorf("with w2 %s, the pools %v lack %s", other, p.Pools, person)
			}
		}
	}
}

package round_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/testkit/faulty"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

// echo is the name under which the tests install faulty.Echo.
const echo = "echo"

// use sets a site's denoiser. Echo, which knows nothing of Cts, gets a quick decoder.
func use(t *testing.T, site *logtest.Site, denoiser string) {
	decoder := input.Auto
	if denoiser == echo {
		faulty.Install(t, site.PluginDir, echo, faulty.Echo)
		decoder = "bp"
	}
	site.Use(1, denoiser, decoder)
}

// act logs an action as a token without the right to read would, so that the action need not fit a case.
func act(site *logtest.Site, kind input.ActionKind, day int, people ...string) uint64 {
	action := input.Action{Kind: kind, Date: logtest.Day(day), People: people, Reason: "a test"}
	return site.Submit(stages.Submission{Actions: []input.Action{action}, Blind: true}).Actions[0]
}

func asksForAll() *eventlog.Denoiser {
	return &eventlog.Denoiser{UsesFamilies: true, UsesTests: true, UsesGroups: true, UsesAtHome: true, UsesHomeTests: true, UsesEveryone: true}
}

func specFor(day int, denoiser *eventlog.Denoiser) round.Spec {
	return round.Spec{Date: logtest.Day(day), Settings: input.DefaultSettings(), Denoiser: denoiser}
}

func TestGroupsHomeTestsAndEveryoneByHand(t *testing.T) {
	site := logtest.EmptySite(t)
	site.Send(
		rows(input.People, "person,family,class,bus,joined,left a,x,7B,,, b,x,7A,2,, c,,7b,2,, d,,7A,1,,2026-03-05 gone,,7A,1,,2026-03-05 later,,7A,1,2026-03-06,"),
		rows(input.Pools, "pool,person A,a A,d"),
		rows(input.Status, "sample_date,person,result,test 2026-03-02,b,positive,antigen 2026-03-02,b,negative,pcr 2026-03-02,c,negative,antigen "+
			"2026-03-03,a,invalid,antigen 2026-03-05,c,positive,antigen 2026-03-05,a,negative,antigen 2026-03-05,b,positive,pcr"))
	act(site, input.Isolate, 3, "a", "stranger")
	view, spec := site.Log.View(), specFor(5, asksForAll())
	spec.Settings.AntigenFalseNegative = 0.4
	r := must(round.Assemble(view, spec, must(cohort.ReadPools(view, spec.Date))))

	// d has left, but is in a pool.
	want := &sdk.Round{
		People: 4, Family: []int32{0, 0, -1, -1},
		Groupings: []sdk.Grouping{{Name: "bus", Group: []int32{-1, 0, 0, -1}}, {Name: "class", Group: []int32{0, 1, 0, -1}}},
		Days: []sdk.Day{
			{Ago: 3, Negative: []uint32{1}, HomeTests: sdk.HomeTests{Positive: []uint32{1}, Negative: []uint32{2}}},
			{Ago: 2, AtHome: []uint32{1}},
			{Ago: 1, AtHome: []uint32{0, 1}},
		},
		HomeTests:     sdk.HomeTests{Positive: []uint32{2}, Negative: []uint32{0}},
		FalsePositive: 0.001, FalseNegative: 0.02, HomeFalsePositive: 0.005, HomeFalseNegative: 0.4, Params: sdk.Params{},
	}
	if !reflect.DeepEqual(r.Side, want) || strings.Join(r.People, " ") != "a b c d" {
		t.Errorf("the side information of %v is\n%+v, want\n%+v", r.People, r.Side, want)
	}
	if len(r.Individual) != 3 {
		t.Errorf("the decoder gets the tests %v", r.Individual)
	}
	foreseen, _, err := round.Foresee(view, spec, nil)
	if err != nil || !reflect.DeepEqual(foreseen.Side.HomeTests, want.HomeTests) {
		t.Errorf("a plan sees the home tests %+v (%v)", foreseen.Side.HomeTests, err)
	}
}

func TestAGroupThatStandsInForFamiliesIsSentOnce(t *testing.T) {
	site := logtest.EmptySite(t)
	site.Send(rows(input.People, "person,class,bus a,7A,1 b,7B,1 c,7A,2"))
	for usesFamilies, want := range map[bool][]string{true: {"bus"}, false: {"bus", "class"}} {
		denoiser := asksForAll()
		denoiser.UsesFamilies = usesFamilies
		r, _, err := round.Foresee(site.Log.View(), specFor(5, denoiser), nil)
		if err != nil {
			t.Fatal(err)
		}
		var names []string
		for _, grouping := range r.Side.Groupings {
			names = append(names, grouping.Name)
		}
		if !slices.Equal(names, want) || usesFamilies != slices.Equal(r.Side.Family, []int32{0, 1, 0}) {
			t.Errorf("got the groupings %v and the families %v, want %v", names, r.Side.Family, want)
		}
	}
}

// lookedAt returns the days in March whose rounds were decided again since an event, and how many rounds were confirmed.
func lookedAt(view eventlog.View, since uint64) (revised []int, confirmed int) {
	for _, e := range view.Since(since) {
		switch e.Type {
		case eventlog.TypeDecision:
			revised = append(revised, int(e.Date-logtest.Day(1))+1)
		case eventlog.TypeConfirmation:
			confirmed++
		}
	}
	return revised, confirmed
}

func days(first, last int) (all []int) {
	for day := first; day <= last; day++ {
		all = append(all, day)
	}
	return all
}

// Neither denoiser carries a state, so a round is revised only if its own inputs change.
// There are more rounds than intake would have the pipeline look at in any case.
func TestOnlyTheRoundsThatAChangeReachesAreRevised(t *testing.T) {
	const lastDay = 20
	list := func(text string) func(*logtest.Site) {
		return func(site *logtest.Site) { site.Send(rows(input.People, "%s", text)) }
	}
	var action uint64
	steps := []struct {
		name    string
		change  func(*logtest.Site)
		revised []int
		// confirmed counts the rounds that are looked at and stay as they are.
		confirmed int
	}{
		{name: "a joiner to come", change: list("person,joined d,2026-03-21")},
		{name: "a leaver to come", change: list("person,left c,2026-03-25")},
		{name: "consent", change: list("person,consent a,yes")},
		{name: "a note", change: func(site *logtest.Site) { act(site, input.Note, 3, "a") }},
		{name: "an action of the last round's day", change: func(site *logtest.Site) { act(site, input.Isolate, lastDay, "b") }},
		{name: "a late joiner", change: list("person,joined e,2026-03-18"), revised: days(18, lastDay)},
		{name: "a late leaver", change: list("person,left c,2026-03-19"), revised: days(19, lastDay)},
		{name: "another class", change: list("person,class a,7B"), revised: days(1, lastDay)},
		// At home from the 3rd to the 11th, which the rounds of the next three days see.
		{name: "a late action", change: func(site *logtest.Site) { action = act(site, input.Isolate, 2, "c") }, revised: days(4, 14), confirmed: 7},
		{name: "its retraction", change: func(site *logtest.Site) { site.Do(stages.Submission{Retract: action}) }, revised: days(4, 14), confirmed: 7},
	}
	for _, denoiser := range []string{echo, "family"} {
		t.Run(denoiser, func(t *testing.T) {
			site := logtest.EmptySite(t)
			use(t, site, denoiser)
			results := "date,pool,result"
			for day := 1; day <= lastDay; day++ {
				results += " " + logtest.Day(day).String() + ",A,negative"
			}
			site.Send(rows(input.People, "person,family,class a,x,7A b,y,7A c,z,7A"), rows(input.Pools, "pool,person A,a A,b"), rows(input.Results, "%s", results))
			for _, step := range steps {
				since := site.Log.View().Seq()
				step.change(site)
				revised, confirmed := lookedAt(site.Log.View(), since)
				if denoiser != echo {
					step.revised, step.confirmed = nil, 0
				}
				if !slices.Equal(revised, step.revised) || confirmed != step.confirmed {
					t.Errorf("%s revised the rounds %v and confirmed %d, want %v and %d", step.name, revised, confirmed, step.revised, step.confirmed)
				}
			}
			// A list overrides a move for the days that it lasted, although the move was undone and today's class stays.
			list("date,person,class 2026-03-05,b,7B 2026-03-08,b,7A")(site)
			since := site.Log.View().Seq()
			list("person,class,consent b,7A,yes")(site)
			revised, _ := lookedAt(site.Log.View(), since)
			if denoiser == echo && !slices.Equal(revised, days(5, 7)) {
				t.Errorf("overriding a move revised the rounds %v", revised)
			}
			receipt := site.Submit(stages.Submission{Tables: []*input.Table{rows(input.People, "person,class a,7A")}})
			warns := slices.ContainsFunc(receipt.WarningDetails, func(w warning.Warning) bool { return w.Code == warning.PastRevised })
			if warns != (denoiser == echo) {
				t.Errorf("a change of class without a date gave the warnings %v", receipt.WarningDetails)
			}
		})
	}
}

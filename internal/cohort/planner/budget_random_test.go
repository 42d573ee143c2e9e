package planner_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/testkit/logtest"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

var (
	programmes = flag.Uint64("programmes", 12, "number of random programmes on a budget")
	firstSeed  = flag.Uint64("first-seed", 1, "seed of the first programme")
)

var firstMonday = logtest.Day(2)

// programme drives the real planner and pipeline with a random cohort, budget and lab.
type programme struct {
	site
	*counter
	random   *rand.Rand
	settings input.Settings
	then     riskpools.Then
	hasCts   bool
	people   []string
	// refuses holds the people without consent, and joins, leaves and infected hold the day on which that happens to somebody.
	refuses                 map[string]bool
	joins, leaves, infected map[string]input.Day
	// seen counts how often each situation has come up, in all programmes.
	seen map[string]int
}

func TestRandomProgrammesKeepTheRules(t *testing.T) {
	seen := map[string]int{}
	for seed := *firstSeed; seed < *firstSeed+*programmes; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			p := newProgramme(t, seed, seen)
			start := firstMonday + input.Day(p.random.IntN(7))
			for date := start; date < start+12; date++ {
				p.live(date)
			}
			report := logtest.Must(replay.Run(t.Context(), p.Log.View(), logtest.Plugins(""), replay.Options{Strict: true}))
			if report.Verdict != replay.Identical && len(report.Checks) > 0 {
				t.Error(report)
			}
		})
	}
	t.Log(seen)
	for _, situation := range []string{"pooled", "follow-up", "register", "invited", "ahead", "absent", "at-home", "no-consent", "not-chosen", "nothing-to-spend"} {
		if seen[situation] == 0 && *programmes >= 12 {
			t.Errorf("no programme came to %q", situation)
		}
	}
}

func oneOf[T any](random *rand.Rand, options ...T) T { return options[random.IntN(len(options))] }

func (p *programme) happens(chance float64) bool { return p.random.Float64() < chance }

func newProgramme(t *testing.T, seed uint64, seen map[string]int) *programme {
	random := rand.New(rand.NewPCG(seed, 0))
	p := &programme{
		site: site{logtest.EmptySite(t), t, host.New(logtest.Plugins(""))}, random: random, settings: input.DefaultSettings(), seen: seen,
		then: oneOf(random, riskpools.Retests, riskpools.FollowUp, riskpools.Nothing), hasCts: random.IntN(3) > 0,
		refuses: map[string]bool{}, joins: map[string]input.Day{}, leaves: map[string]input.Day{}, infected: map[string]input.Day{},
	}
	t.Cleanup(p.plugins.Close)
	// The bits of parts say which of the budget's three parts are set, so any seven seeds in a row have every combination.
	s, parts := &p.settings, seed%7+1
	if parts&1 != 0 {
		s.TestsPerWeek = oneOf(random, 1, 3, 10, 25, 60)
	}
	if parts&2 != 0 {
		s.SamplesPerWeek = oneOf(random, 1, 4, 20, 60, 300)
	}
	if parts&4 != 0 {
		s.TestDays = oneOf(random, input.MondayToFriday, input.EveryDay, input.Weekdays(1+random.IntN(127)))
	}
	s.Denoiser = oneOf(random, input.Auto, input.Auto, "seir", "bernoulli")
	s.MaxPoolSize, s.MaxPoolsPerPerson = oneOf(random, 0, 0, 1, 2, 5, 10), oneOf(random, 0, 0, 1, 2)
	s.TransfersPerTest, s.ExemptDays = oneOf(random, 0.0, 0, 10), oneOf(random, 0, 30)
	s.IsolationDays = oneOf(random, 3, 10)
	p.counter = newCounter(s.Budget)
	p.Do(stages.Submission{Settings: s})
	p.listPeople(oneOf(random, 1, 2, 5, 20, 40, 60))
	t.Logf("%d people, Cts %t, then %v: %v", len(p.people), p.hasCts, p.then, s)
	return p
}

func (p *programme) listPeople(n int) {
	list := "person,family,class,consent,joined,left"
	for i := range n {
		person, consent := fmt.Sprintf("p%02d", i), "yes"
		p.people = append(p.people, person)
		someDay := firstMonday + input.Day(p.random.IntN(16))
		switch p.random.IntN(15) {
		case 0:
			p.refuses[person], consent = true, "no"
		case 1:
			p.joins[person] = someDay
		case 2:
			p.leaves[person] = someDay
		case 3, 4, 5:
			p.infected[person] = someDay
		}
		list += fmt.Sprintf(" %s,f%d,c%d,%s,%s,%s", person, i/3, i%4, consent, p.joins[person].Cell(), p.leaves[person].Cell())
	}
	p.Send(logtest.Table(input.People, list))
}

// send logs some rows under a date, if there are any.
func (p *programme) send(kind input.Kind, date input.Day, header string, rows []string) {
	if len(rows) > 0 {
		p.Send(logtest.Table(kind, fmt.Sprintf("date,%s %s,", header, date)+strings.Join(rows, fmt.Sprintf(" %s,", date))))
	}
}

func (p *programme) isMember(person string, date input.Day) bool {
	return p.joins[person] <= date && (p.leaves[person] == input.Undated || date < p.leaves[person])
}

func (p *programme) sheds(person string, date input.Day) bool {
	since, isInfected := p.infected[person]
	return isInfected && since <= date && date < since+8
}

func (p *programme) isolating(date input.Day) map[string]bool {
	people := map[string]bool{}
	for _, c := range logtest.Must(cases.Read(p.Log.View(), date)).Cases {
		people[c.Person] = c.State == cases.Isolating
	}
	return people
}

// some returns each of some people with a chance. The result is never nil.
func (p *programme) some(people []string, chance float64) []string {
	return slices.DeleteFunc(append([]string{}, people...), func(string) bool { return !p.happens(chance) })
}

func (p *programme) request(date input.Day) planner.Request {
	req := planner.Request{Date: date, Then: p.then, Seed: p.random.Uint64N(3)}
	if p.happens(0.5) {
		req.Present = p.some(append(slices.Clone(p.people), "visitor"), 0.8)
	}
	return req
}

// live goes through one day: tests that nobody planned, the choice, the samples, the pools and their follow-up.
func (p *programme) live(date input.Day) {
	p.testUnplanned(date)
	if p.happens(0.1) {
		p.spoilSample(date)
	}
	req := p.request(date)
	req.Invited = budget.InvitationAt(p.Log.View(), date) != 0 && p.happens(0.7)
	plan := p.choose(req)
	if p.happens(0.2) {
		plan = p.choose(p.request(date))
	}
	for p.happens(0.25) {
		p.seen["ahead"]++
		p.choose(p.request(date + input.Day(oneOf(p.random, 1, 1, 2, 3, 7))))
	}
	if len(plan.Pools) > 0 && p.happens(0.3) {
		plan = p.register(date, p.some(plan.Table.PersonIDs[1:], 0.9), plan.Table.PersonIDs[0])
	}
	if len(plan.Pools) == 0 {
		// The day's invitation, if it has one, is not carried out, and so goes on holding its tests back.
		return
	}
	p.seen["pooled"]++
	p.counter = p.withPlan(date, len(plan.Pools), plan.Table.PersonIDs)
	p.runPools(plan)
	if p.then == riskpools.FollowUp {
		p.followUp(date)
	}
	week := logtest.Must(budget.ReadWeek(p.Log.View(), date))
	tests, samples := weekTotal(date.Monday(), p.tests), weekTotal(date.Monday(), p.samples)
	if week.Tests.Spent+week.Tests.Held != tests || week.Samples.Spent+week.Samples.Held != samples {
		p.t.Fatalf("%s: the week has had %d tests and %d samples, but the log gives %+v", date, tests, samples, week)
	}
}

func (p *programme) testUnplanned(date input.Day) {
	var pcrs, homeTests []string
	for _, person := range p.people {
		result := map[bool]string{true: "positive", false: "negative"}[p.sheds(person, date)]
		switch {
		case !p.isMember(person, date):
		case p.happens(0.02):
			pcrs = append(pcrs, fmt.Sprintf("%s,%s,%s", person, result, date))
			p.pcrs[date]++
			p.unplanned[date] = append(p.unplanned[date], person)
		case p.happens(0.05):
			homeTests = append(homeTests, person+","+result+",antigen")
		}
	}
	p.send(input.Status, date, "person,result,sample_date", pcrs)
	p.send(input.Status, date, "person,result,test", homeTests)
}

// spoilSample logs that somebody gave a sample which the lab rejected.
func (p *programme) spoilSample(date input.Day) {
	person := oneOf(p.random, p.people...)
	p.send(input.Samples, date, "person,state", []string{person + ",rejected"})
	p.unplanned[date] = append(p.unplanned[date], person)
}

// register logs the samples that came, and plans their pools.
func (p *programme) register(date input.Day, others []string, first string) *planner.Plan {
	p.seen["register"]++
	came := slices.Sorted(slices.Values(append(others, first)))
	p.send(input.Samples, date, "person", came)
	p.unplanned[date] = append(p.unplanned[date], came...)
	req := planner.Request{Date: date, Then: p.then}
	plan := p.plan(req)
	p.checkPools(req, plan)
	pooled := slices.Sorted(slices.Values(plan.Table.PersonIDs))
	if plan.Choice.Invitation != nil || !slices.Equal(pooled, came) && p.excessTests() == 0 {
		p.t.Fatalf("%s: the samples of %v came, but the plan pools %v; %q", date, came, pooled, plan.Warnings)
	}
	return plan
}

// choose plans a day, checks the plan, and logs its invitation.
func (p *programme) choose(req planner.Request) *planner.Plan {
	plan, again := p.plan(req), p.plan(req)
	event := plan.Choice.Invitation
	if !reflect.DeepEqual(plan.Pools, again.Pools) || !proto.Equal(event, again.Choice.Invitation) {
		p.t.Fatalf("%s: one request gives %v and then %v", req.Date, plan.Pools, again.Pools)
	}
	p.checkPools(req, plan)
	if req.Invited {
		p.seen["invited"]++
		for _, person := range plan.Table.PersonIDs {
			if !slices.Contains(p.asked[req.Date], person) {
				p.t.Fatalf("%s: %s is pooled without an invitation", req.Date, person)
			}
		}
		return plan
	}
	planned := p.withPlan(req.Date, len(plan.Pools), plan.Table.PersonIDs)
	if planned.excessSamples() > p.withPlan(req.Date, 0, nil).excessSamples() {
		p.t.Fatalf("%s: %d samples pass the budget: %+v", req.Date, len(plan.Table.PersonIDs), plan.Choice.Week)
	}
	if event == nil {
		return plan
	}
	p.counter = planned
	p.checkReasons(req, plan, &budget.Invitation{Invitation: event, Members: eventlog.SplitIDs(event.GetPeople())})
	p.Invite(req.Date, event)
	return plan
}

// checkPools checks what holds for any first stage.
func (p *programme) checkPools(req planner.Request, plan *planner.Plan) {
	date := req.Date
	p.checkLimits(plan)
	if p.withPlan(date, len(plan.Pools), nil).excessTests() > p.withPlan(date, 0, nil).excessTests() {
		p.t.Fatalf("%s: %d pools pass the budget: %+v", date, len(plan.Pools), plan.Choice.Week)
	}
	if len(plan.Pools) > 0 && p.TestDays != 0 && !strings.Contains(p.TestDays.String(), strings.ToLower(date.Time().Format("Mon"))) {
		p.t.Fatalf("%s is no test day, but has pools", date)
	}
	atHome := p.isolating(date)
	for _, person := range plan.Table.PersonIDs {
		isAbsent := req.Present != nil && !slices.Contains(req.Present, person)
		if isAbsent || atHome[person] || p.refuses[person] || !p.isMember(person, date) {
			p.t.Fatalf("%s: %s is pooled, but is absent (%t), at home (%t), without consent or no member", date, person, isAbsent, atHome[person])
		}
	}
}

func (p *programme) checkLimits(plan *planner.Plan) {
	poolsOf := map[string]int{}
	for _, pool := range plan.Pools {
		distinct := len(slices.Compact(slices.Clone(pool.People)))
		if distinct == 0 || distinct != len(pool.People) || p.settings.MaxPoolSize > 0 && distinct > p.settings.MaxPoolSize {
			p.t.Fatalf("%s: got the pool %v", plan.Date, pool)
		}
		for _, person := range pool.People {
			poolsOf[person]++
		}
	}
	for _, person := range slices.Sorted(maps.Keys(poolsOf)) {
		if p.settings.MaxPoolsPerPerson > 0 && poolsOf[person] > p.settings.MaxPoolsPerPerson {
			p.t.Fatalf("%s: %s is in %d pools", plan.Date, person, poolsOf[person])
		}
	}
}

// checkReasons checks that every member has a reason, and that the reason is true.
func (p *programme) checkReasons(req planner.Request, plan *planner.Plan, invitation *budget.Invitation) {
	date := req.Date
	pooled := slices.Sorted(slices.Values(plan.Table.PersonIDs))
	if !slices.Equal(invitation.Invited(), pooled) || int(invitation.GetPlannedTests()) != len(plan.Pools) {
		p.t.Fatalf("%s: %v are invited for %d pools, but the plan is %v", date, invitation.Invited(), invitation.GetPlannedTests(), plan.Pools)
	}
	for _, person := range p.people {
		if slices.Contains(invitation.Members, person) != p.isMember(person, date) {
			p.t.Fatalf("%s: the invitation is wrong about whether %s is a member", date, person)
		}
	}
	atHome := p.isolating(date)
	for i, person := range invitation.Members {
		reason := invitation.ReasonOf(i)
		p.seen[reason.String()]++
		isAbsent := req.Present != nil && !slices.Contains(req.Present, person)
		isThirdDay := p.makesThreeInARow(person, date)
		var holds bool
		switch reason {
		case budget.NoConsent:
			holds = p.refuses[person]
		case budget.AtHome:
			holds = atHome[person]
		case budget.Absent:
			holds = isAbsent && !atHome[person] && !p.refuses[person]
		case budget.NoSample, budget.Exempt:
			holds = !atHome[person] && !p.refuses[person]
		case budget.Routine, budget.Overdue:
			holds = !isThirdDay
		case budget.Resting:
			holds = isThirdDay
		case budget.Everybody:
			holds = p.TestsPerWeek == 0 && p.SamplesPerWeek == 0
		default:
			holds = !isAbsent && !atHome[person] && !p.refuses[person]
		}
		if !holds {
			p.t.Fatalf("%s: the reason %q is not true of %s", date, reason, person)
		}
	}
}

// runPools logs a plan's pools and their results.
func (p *programme) runPools(plan *planner.Plan) {
	var results []string
	for _, pool := range plan.Pools {
		isPositive := slices.ContainsFunc(pool.People, func(person string) bool { return p.sheds(person, plan.Date) })
		switch {
		case !p.hasCts:
			results = append(results, pool.Pool+","+map[bool]string{true: "positive", false: "negative"}[isPositive])
		case isPositive:
			results = append(results, fmt.Sprintf("%s,%.1f", pool.Pool, 26+p.random.Float64()))
		default:
			results = append(results, pool.Pool+",0")
		}
	}
	p.Send(plan.Table)
	p.send(input.Results, plan.Date, map[bool]string{true: "pool,ct", false: "pool,result"}[p.hasCts], results)
}

func (p *programme) followUp(date input.Day) {
	plan := p.plan(planner.Request{Date: date, FollowUp: true})
	if len(plan.Pools) == 0 {
		return
	}
	p.seen["follow-up"]++
	p.checkLimits(plan)
	before := p.excessTests()
	p.pools[date] += len(plan.Pools)
	if p.excessTests() > before {
		p.t.Fatalf("%s: %d follow-up pools pass the budget: %+v", date, len(plan.Pools), plan.Choice.Week)
	}
	for _, person := range plan.Table.PersonIDs {
		if !slices.Contains(p.asked[date], person) {
			p.t.Fatalf("%s: %s is followed up without a sample", date, person)
		}
	}
	p.runPools(plan)
}

package planner

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/maths/sampling"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// Choice is the part of a plan that a budget adds.
type Choice struct {
	// Week is the week's spending without the plan, and without whatever the plan would replace.
	Week *budget.Week `json:"week"`
	// AllowedTests and AllowedSamples are the day's part of the budget. They are nil where the budget has no limit.
	AllowedTests   *int `json:"allowed_tests"`
	AllowedSamples *int `json:"allowed_samples"`
	// Invited lists, in reading order, the people who are to give a sample. It is empty if they have been chosen before.
	Invited []Invited `json:"invited"`
	// Invitation records the choice for the log. It is nil if the date is no test day, has pools,
	// or has its people already, by a register of samples or by Request.Invited.
	Invitation *eventlog.Invitation `json:"-"`
}

// Invited is somebody who is to give a sample.
type Invited struct {
	Person string        `json:"person"`
	Reason budget.Reason `json:"reason"`
	// Value is the number of infections that the sample is expected to prevent.
	Value float32 `json:"value"`
}

// testDay is everything that the choice of one day is made from. Its slices are indexed by the round's people.
type testDay struct {
	*round.Round
	view    eventlog.View
	req     Request
	prior   []float32
	stages  *riskpools.Stages
	lab     sampling.Lab
	outlook sdk.Outlook
	history budget.History
	// values and loads are as in sampling.Candidate.
	values, loads []float32
	// candidates lists the people among whom the choice is made.
	candidates []int
	attendance
	allowance
}

// poolChosen chooses whom to sample within the budget, and pools them. Round r is open on the process, with the given prior.
func poolChosen(ctx context.Context, view eventlog.View, process *host.Process, r *round.Round, prior []float32, req Request) (*Plan, error) {
	d := &testDay{Round: r, view: view, req: req, prior: prior, stages: newStages(r, req.Then, process.Shape())}
	d.lab = newLab(r, req)
	var err error
	d.attendance, err = readAttendance(view, req, r.People)
	if err != nil {
		return nil, err
	}
	d.longestWait = longestWait(r.Settings.Budget, d.lab, d.members)
	ledger, err := budget.ReadLedger(view, req.Date, d.longestWait)
	if err != nil {
		return nil, err
	}
	ledger.Replan()
	d.history, err = ledger.History(r.People)
	if err != nil {
		return nil, err
	}
	err = d.allot(ledger)
	if err != nil {
		return nil, err
	}
	d.outlook, err = outlookOf(ctx, process, prior, d.history, &d.lab)
	if err != nil {
		return nil, err
	}
	week, today := testWeek(r.Settings.Budget, req.Date)
	d.values = sampling.Values(forSampling(d.outlook), &d.lab, week, today)
	d.loads = sampling.Loads(prior, &d.stages.Shape, &d.lab)
	d.adoptValues(req.valuesFrom)
	return d.plan()
}

func newLab(r *round.Round, req Request) sampling.Lab {
	channel := r.Channel()
	return sampling.Lab{
		Channel: channel, NoCts: !r.HasLevels(), TransfersPerTest: r.Settings.TransfersPerTest,
		MaxPoolSize:       riskpools.LargestPool(&channel, r.Catch(channel), req.MaxPoolSize),
		MaxPoolsPerPerson: cmp.Or(req.MaxPoolsPerPerson, sampling.MostPools),
	}
}

// outlookOf returns the denoiser's outlook, or one that is made from the prior if the denoiser has none.
func outlookOf(ctx context.Context, process *host.Process, prior []float32, history budget.History, lab *sampling.Lab) (sdk.Outlook, error) {
	outlook, err := process.Outlook(ctx)
	if err == nil && outlook.Infected == nil {
		outlook.Infected = sampling.OutlookFromPrior(prior, history.Waited, lab).Infected
	}
	if err == nil && outlook.Sources == nil {
		outlook.Sources = sourcesFromPrior(prior)
	}
	return outlook, err
}

// sourcesFromPrior marks the people whose prior is more than twice the mean.
func sourcesFromPrior(prior []float32) []sdk.Source {
	total := 0.0
	for _, p := range prior {
		total += float64(p)
	}
	sources := make([]sdk.Source, len(prior))
	for i, p := range prior {
		if float64(p) > 2*total/float64(len(prior)) {
			sources[i] = sdk.FromGivenRisk
		}
	}
	return sources
}

// The choice and the denoisers must follow an infection for the same number of days.
var _ [sampling.Days]float32 = [sdk.OutlookDays]float32{}

func forSampling(o sdk.Outlook) sampling.Outlook {
	return sampling.Outlook{Infected: o.Infected, Reach: o.Reach}
}

// plan chooses the day's people and pools them.
func (d *testDay) plan() (*Plan, error) {
	p, err := newPlan(d.view, d.req)
	if err != nil {
		return nil, err
	}
	made, err := d.pool(d.choose())
	if err != nil {
		return nil, input.Errorf("", 0, "%v", err)
	}
	p.Advised = made.Advised
	if len(made.Pools) > 0 {
		p.Expected = &made.Expected
	}
	p.Choice = &Choice{Week: d.week, AllowedTests: limitOrNil(d.tests), AllowedSamples: limitOrNil(d.samples), Invited: []Invited{}}
	for i, reason := range d.reasons {
		switch {
		case reason == notAMember:
		case !reason.Invited():
			made.LeftOut = append(made.LeftOut, riskpools.LeftOut{Person: i, Reason: cmp.Or(d.why[d.People[i]], reason.Text())})
		case !d.chosenBefore:
			p.Choice.Invited = append(p.Choice.Invited, Invited{d.People[i], reason, d.values[i]})
		}
	}
	slices.SortFunc(p.Choice.Invited, func(a, b Invited) int { return input.CompareIDs(a.Person, b.Person) })
	if d.isTestDay && !d.chosenBefore && len(d.view.InForce(input.Pools, d.Date)) == 0 {
		p.Choice.Invitation = d.invitation(len(made.Pools))
	}
	p.Warn(slices.Concat(made.Warnings, d.warnings(p.Choice.Invitation))...)
	return p, p.name(made, 1, d.People, d.prior)
}

func limitOrNil(limit int) *int {
	if limit == sampling.NoLimit {
		return nil
	}
	return &limit
}

// reasonOf gives the reason of an invitation for each source of a denoiser's outlook.
var reasonOf = map[sdk.Source]budget.Reason{
	sdk.FromAnywhere: budget.Routine, sdk.FromEarlierTest: budget.InDoubt, sdk.FromFamily: budget.Family,
	sdk.FromContact: budget.Contact, sdk.FromGroup: budget.Group, sdk.FromGivenRisk: budget.Risk,
}

var secondStageOf = [...]sampling.SecondStage{
	riskpools.Retests: sampling.Retests, riskpools.FollowUp: sampling.FollowUpPools, riskpools.Nothing: sampling.NoSecondStage,
}

// choose gives each person who could give a sample a reason. In the result, the candidates are numbered as the round's people are.
func (d *testDay) choose() sampling.Choice {
	takesEverybody := d.tests == sampling.NoLimit && d.samples == sampling.NoLimit && !d.chosenBefore
	r := sampling.Request{
		Tests: d.tests, Samples: d.samples, LongestWait: d.longestWait, Sampled: d.chosenBefore || takesEverybody,
		Lab: d.lab, Then: secondStageOf[d.req.Then], Seed: d.req.Seed + uint64(d.Date),
	}
	if d.req.Pools > 0 {
		// The given number is for the first stage alone, so nothing is kept back.
		r.Then = sampling.NoSecondStage
	}
	for i, reason := range d.reasons {
		if reason != available {
			continue
		}
		d.candidates = append(d.candidates, i)
		r.Candidates = append(r.Candidates, sampling.Candidate{
			Value: float64(d.values[i]), Load: float64(d.loads[i]), Waited: d.waited(i), Streak: d.history.Streak[i],
			Exposed: d.outlook.Sources[i] != sdk.FromAnywhere, InDoubt: d.inDoubt[d.People[i]],
		})
	}
	choice := sampling.Choose(r)
	for k, verdict := range choice.Verdicts {
		d.reasons[d.candidates[k]] = d.reasonFor(d.candidates[k], verdict, takesEverybody)
	}
	for _, chosen := range [][]int{choice.Alone, choice.Pooled} {
		for k, candidate := range chosen {
			chosen[k] = d.candidates[candidate]
		}
	}
	return choice
}

// waited returns the days since person i's last sample, counting from their day of joining at the earliest.
func (d *testDay) waited(i int) int {
	return min(d.history.Waited[i], int(d.Date-d.joined[i]))
}

func (d *testDay) reasonFor(i int, verdict sampling.Verdict, takesEverybody bool) budget.Reason {
	switch {
	case d.tests == 0 || d.samples == 0:
		return budget.NothingToSpend
	case verdict == sampling.NotChosen:
		return budget.NotChosen
	case verdict == sampling.Resting:
		return budget.Resting
	case takesEverybody:
		return budget.Everybody
	case d.inDoubt[d.People[i]]:
		return budget.InDoubt
	case verdict == sampling.Overdue && d.outlook.Sources[i] == sdk.FromAnywhere:
		return budget.Overdue
	}
	return reasonOf[d.outlook.Sources[i]]
}

// pool puts the chosen people into pools. The result's LeftOut is empty.
func (d *testDay) pool(choice sampling.Choice) (riskpools.Plan, error) {
	if choice.Pools == 0 && len(choice.Pooled) > 0 {
		return d.poolWithoutLimit(choice.Pooled)
	}
	shares := make([]riskpools.Share, len(choice.Pooled))
	for k, i := range choice.Pooled {
		shares[k] = riskpools.Share{Person: uint32(i), Pools: choice.PoolsEach, Load: float64(d.loads[i])}
	}
	var made riskpools.Plan
	if len(shares) > 0 {
		made.Pools = riskpools.Deal(shares, choice.Pools, d.lab.MaxPoolSize, d.req.Seed)
	}
	for _, i := range choice.Alone {
		made.Pools = append(made.Pools, []uint32{uint32(i)})
	}
	made.Advised = len(made.Pools)
	if len(made.Pools) > 0 {
		made.Expected = d.expect(made.Pools, choice)
	}
	return made, nil
}

// expect returns the work of both stages. Package riskpools expects follow-up pools for every case that is worth
// finding. On a budget they are spent only where spread is at stake, so the choice's own expectation takes that part's place.
func (d *testDay) expect(pools [][]uint32, choice sampling.Choice) riskpools.Expected {
	e := riskpools.Expect(d.stages, d.prior, pools, d.req.MaxPoolSize)
	tests, transfers := float64(len(pools)), float64(len(choice.Pooled)*choice.PoolsEach+len(choice.Alone))
	if d.req.Then != riskpools.FollowUp || d.req.Pools > 0 || e.Tests <= tests+choice.LaterTests {
		return e
	}
	share := choice.LaterTests / (e.Tests - tests)
	e.Tests, e.Transfers = math.Round(tests+choice.LaterTests), math.Round(transfers+share*(e.Transfers-transfers))
	return e
}

// poolWithoutLimit pools some people as a plan without a budget would, at the least cost.
func (d *testDay) poolWithoutLimit(people []int) (riskpools.Plan, error) {
	present := make([]bool, len(d.People))
	for _, i := range people {
		present[i] = true
	}
	made, err := riskpools.Make(riskpools.Request{
		Prior: d.prior, Present: present, Stages: d.stages, Seed: d.req.Seed,
		MaxPoolSize: d.req.MaxPoolSize, MaxPoolsPerPerson: d.req.MaxPoolsPerPerson,
	})
	made.LeftOut = nil
	return made, err
}

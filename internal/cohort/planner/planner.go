// Package planner plans a cohort's next pools from its log. The denoiser makes the
// priors for the date, and package riskpools chooses the pools for those priors.
// If the cohort has a budget, package sampling first chooses whom to sample.
package planner

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/warning"
)

// Request describes the round to plan.
type Request struct {
	Date input.Day
	// Pools is the number of pools, and 0 asks for the advised number.
	// A limit of 0 stands for the cohort's setting.
	Pools, MaxPoolSize, MaxPoolsPerPerson int
	// Then is the testing that can follow the round. FollowUp asks for a plan of that
	// testing itself: more pools for a round that is decoded.
	Then     riskpools.Then
	FollowUp bool
	// Present lists who can give a sample. Nil means everyone the log knows.
	// Somebody who awaits a retest is pooled only if they are on this list.
	Present []string
	// Invited pools the people of the date's invitation, in place of a new choice. It needs a budget.
	Invited bool
	Seed    uint64
	// NobodyIsolates also pools cases and people in doubt. It is for simulations that
	// decide for themselves who gives a sample, and no command or route sets it.
	NobodyIsolates bool
	// valuesFrom is set only by RechooseFromValues.
	valuesFrom *budget.Invitation
}

// Plan is a round's pools, with what an operator should know about them.
type Plan struct {
	Date input.Day `json:"date"`
	// Head and Seed reproduce the plan.
	Head eventlog.Head `json:"head"`
	Seed uint64        `json:"seed"`
	// Table holds the pools as they can be submitted.
	Table   *input.Table `json:"-"`
	Pools   []Pool       `json:"pools"`
	LeftOut []LeftOut    `json:"left_out"`
	Advised int          `json:"advised_pools"`
	// Expected is the work of both stages. It is nil in a plan of follow-up pools.
	Expected *riskpools.Expected `json:"expected,omitempty"`
	// Choice is nil unless the cohort has a budget.
	Choice *Choice `json:"budget,omitempty"`
	warning.List
}

// Pool is one planned pool.
type Pool struct {
	Pool   string   `json:"pool"`
	People []string `json:"people"`
}

// LeftOut says why a person is in no pool.
type LeftOut struct {
	Person string  `json:"person"`
	Prior  float32 `json:"prior"`
	Reason string  `json:"reason"`
}

// Make plans a round. The same view and request give the same plan. A request
// that cannot be met gives an *input.Error.
func Make(ctx context.Context, view eventlog.View, plugins *host.Host, req Request) (*Plan, error) {
	if req.FollowUp {
		return followUp(ctx, view, plugins, req)
	}
	if req.Date == input.Undated {
		return nil, input.Errorf("", 0, "a plan needs a date")
	}
	spec, process, err := round.Prepare(ctx, view, req.Date, plugins)
	if err != nil {
		return nil, err
	}
	return firstStage(ctx, view, spec, process, req)
}

// firstStage plans a round's first pools with the denoiser of a spec, which runs in process.
func firstStage(ctx context.Context, view eventlog.View, spec round.Spec, process *host.Process, req Request) (*Plan, error) {
	if req.Invited && !spec.Settings.HasBudget() {
		return nil, input.Errorf("", 0, "the cohort has no budget on %s, so nobody is invited; a plan pools everybody", req.Date)
	}
	req.Present = slices.Clone(req.Present)
	slices.Sort(req.Present)
	req.Present = slices.Compact(req.Present)
	sampled, err := cohort.Rows(view, input.Samples, req.Date)
	if err != nil {
		return nil, err
	}
	r, strangers, err := round.Foresee(view, spec, canonical.Union(req.Present, cmp.Or(sampled.Table, &input.Table{}).PersonIDs))
	if err != nil {
		return nil, err
	}
	if len(r.People) == 0 {
		return nil, input.Errorf("", 0, "the log knows nobody yet; give it a list of people, or say who is present")
	}
	req.limit(spec.Settings.Lab)
	prior, err := process.Open(ctx, r.Side)
	if err != nil {
		return nil, err
	}
	var p *Plan
	if spec.Settings.HasBudget() {
		p, err = poolChosen(ctx, view, process, r, prior, req)
	} else {
		p, err = poolEverybody(view, process, r, prior, req)
	}
	if err != nil {
		return nil, err
	}
	aboutEarlierRounds, err := checkEarlierRounds(view, req.Date)
	if err != nil {
		return nil, err
	}
	aboutPools := p.WarningDetails
	p.List = warning.NewList()
	p.Warn(slices.Concat(aboutEarlierRounds, checkRequest(view, r, strangers), aboutPools)...)
	p.warnOfLimits(spec.Settings.Lab)
	p.warnOfSimplePools(r)
	return p, nil
}

// poolEverybody pools all who can give a sample. Round r is open on the process, with the given prior.
func poolEverybody(view eventlog.View, process *host.Process, r *round.Round, prior []float32, req Request) (*Plan, error) {
	ask := riskpools.Request{
		Prior: prior, Stages: newStages(r, req.Then, process.Shape()), Seed: req.Seed,
		Pools: req.Pools, MaxPoolSize: req.MaxPoolSize, MaxPoolsPerPerson: req.MaxPoolsPerPerson,
	}
	why, err := barred(view, req, r.People)
	if err != nil {
		return nil, err
	}
	if !r.HasLevels() && req.Then == riskpools.Retests {
		ask.DaysUntested, err = daysUntested(view, r)
		if err != nil {
			return nil, err
		}
	}
	if req.Present != nil {
		ask.Present = make([]bool, len(r.People))
		for _, at := range canonical.Places(req.Present, r.People) {
			ask.Present[at] = true
		}
	}
	ask.Present = bar(ask.Present, r.People, why)
	made, err := riskpools.Make(ask)
	if err != nil {
		return nil, input.Errorf("", 0, "%v", err)
	}
	p, err := newPlan(view, req)
	if err != nil {
		return nil, err
	}
	p.Advised, p.Expected = made.Advised, &made.Expected
	p.Warn(made.Warnings...)
	err = p.name(made, 1, r.People, prior)
	p.explainBarred(why)
	return p, err
}

// newPlan returns a plan without pools.
func newPlan(view eventlog.View, req Request) (*Plan, error) {
	head, err := view.Head()
	return &Plan{Date: req.Date, Head: head, Seed: req.Seed, LeftOut: []LeftOut{}, List: warning.NewList()}, err
}

// limit fills in the limits that the request leaves to the cohort's settings.
func (r *Request) limit(lab input.Lab) {
	r.MaxPoolSize = cmp.Or(r.MaxPoolSize, lab.MaxPoolSize)
	r.MaxPoolsPerPerson = cmp.Or(r.MaxPoolsPerPerson, lab.MaxPoolsPerPerson)
}

// name turns the numbers of people into their ids, and numbers the pools from first.
func (p *Plan) name(made riskpools.Plan, first int, people []string, prior []float32) error {
	for _, members := range made.Pools {
		slices.SortFunc(members, func(i, j uint32) int { return input.CompareIDs(people[i], people[j]) })
	}
	b := input.NewBuilder(input.Pools, "design")
	p.Pools = []Pool{}
	for j, members := range made.Pools {
		pool := Pool{Pool: "w" + strconv.Itoa(first+j), People: canonical.Gather(people, members)}
		for _, person := range pool.People {
			if err := b.Add(input.Row{Date: p.Date, Group: pool.Pool, Person: person}); err != nil {
				return err
			}
		}
		p.Pools = append(p.Pools, pool)
	}
	p.Table = b.Table()
	for _, out := range made.LeftOut {
		p.LeftOut = append(p.LeftOut, LeftOut{Person: people[out.Person], Prior: prior[out.Person], Reason: out.Reason})
	}
	slices.SortFunc(p.LeftOut, func(a, b LeftOut) int { return input.CompareIDs(a.Person, b.Person) })
	return nil
}

package planner

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/followup"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// followUp plans more pools for a round that is decoded, of the samples that it leaves in doubt.
func followUp(view eventlog.View, req Request) (*Plan, error) {
	if req.Pools != 0 || req.Present != nil {
		return nil, input.Errorf("", 0, "follow-up pools are as many as are worth it, of the samples that the round had; give no number of pools and no list")
	}
	r, d, pools, err := decided(view, req.Date)
	if err != nil {
		return nil, err
	}
	solver, err := r.Revisit(view, d)
	if err != nil {
		return nil, err
	}
	req.limit(r.Settings.Lab)
	channel := solver.Channel()
	ask := followup.Request{
		Solver: solver, Probability: d.GetProbability(), Worth: levels.Worth(r.Catch(channel)), Seed: req.Seed,
		NoCts:       !r.HasLevels() || slices.Contains(r.Problem.Positive, true) && slices.Max(r.Problem.Ct) == 0,
		MaxPoolSize: riskpools.LargestPool(&channel, r.Catch(channel), req.MaxPoolSize), MaxPoolsPerPerson: cmp.Or(req.MaxPoolsPerPerson, followup.MostPools),
	}
	// The lab has no sample of somebody who took only an antigen test. The lab does have
	// the sample of somebody whose pools gave no valid result.
	ask.Sampled = make([]bool, len(r.People))
	for _, person := range pools.Layout.PersonIDs {
		i, _ := d.Find(person)
		ask.Sampled[i] = true
	}
	p, err := newPlan(view, req)
	if err != nil {
		return nil, err
	}
	made := followup.Make(ask)
	p.Advised = len(made)
	first := nextNumber(slices.Concat(pools.Layout.GroupIDs, pools.StrayIDs()))
	return p, p.name(riskpools.Plan{Pools: made}, first, r.People, nil)
}

// decided returns a round whose decision takes all its inputs into account.
func decided(view eventlog.View, date input.Day) (*round.Round, *cohort.Decision, *cohort.Pools, error) {
	status, err := round.ReadStatus(view, date)
	if err != nil {
		return nil, nil, nil, err
	}
	if !slices.Contains(cohort.Rounds(view), date) {
		return nil, nil, nil, input.Errorf("", 0, "%s has no pools or results to follow up; check the date", phrase.Round(date))
	}
	if status.State != cohort.Done {
		return nil, nil, nil, input.Errorf("", 0, "%s is %s; follow-up pools can be planned once it is decoded", phrase.Round(date), status.State)
	}
	d, err := cohort.ReadDecision(view, status.Outcome.Seq)
	if err != nil {
		return nil, nil, nil, err
	}
	if d.GetReported() == 0 {
		return nil, nil, nil, input.Errorf("", 0, "decoder %s gives scores and not probabilities, so it cannot plan follow-up pools", d.GetProvenance().GetDecoder())
	}
	r, pools, err := round.RebuildDecision(view, d)
	return r, d, pools, err
}

// nextNumber returns the number after the highest of the pools named w1, w2 and so on.
func nextNumber(pools []string) int {
	next := 1
	for _, pool := range pools {
		digits, isPlanned := strings.CutPrefix(strings.ToLower(pool), "w")
		n, err := strconv.ParseInt(digits, 10, 32)
		if isPlanned && err == nil {
			next = max(next, int(n)+1)
		}
	}
	return next
}

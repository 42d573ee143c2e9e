package planner

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/followup"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// followUp plans more pools for a round that is decoded, of the samples that it leaves in doubt.
func followUp(ctx context.Context, view eventlog.View, plugins *host.Host, req Request) (*Plan, error) {
	if req.Pools != 0 || req.Present != nil || req.Invited {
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
		TransfersPerTest: r.Settings.TransfersPerTest, Family: r.Side.Family, SharedRisk: sharedRisk(r),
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
	// Consent may have been withdrawn since the samples were taken.
	today, err := cohort.Today(view)
	if err != nil {
		return nil, err
	}
	listed, err := roster.Read(view, max(cohort.Horizon(req.Date), today))
	if err != nil {
		return nil, err
	}
	for _, person := range listed.WithoutConsent() {
		i, decoded := d.Find(person)
		if decoded && ask.Sampled[i] {
			ask.Sampled[i] = false
			p.LeftOut = append(p.LeftOut, LeftOut{Person: person, Prior: d.GetProbability()[i], Reason: roster.NoConsent})
		}
	}
	list, err := cases.Read(view, req.Date)
	if err != nil {
		return nil, err
	}
	if r.Settings.TestsPerWeek > 0 && r.Date != input.Undated {
		err = p.keepToBudget(ctx, view, plugins, r, req, &ask)
		if err != nil {
			return nil, err
		}
	}
	for _, i := range r.SettledByOwnTest(d.GetProbability()) {
		ask.Sampled[i] = false
	}
	made := followup.Make(ask)
	made = append(made, repeatInvalid(ask, made, pools.Layout.Table, d, list)...)
	if r.Settings.ClearByTest {
		made = append(made, followup.Clear(ask, made, awaitingNegativeTest(r, d))...)
	}
	p.Advised = len(made)
	made = p.cutToBudget(made)
	first := nextNumber(slices.Concat(pools.Layout.GroupIDs, pools.StrayIDs()))
	err = p.name(riskpools.Plan{Pools: made}, first, r.People, nil)
	if err != nil {
		return nil, err
	}
	p.warnOfLimits(r.Settings.Lab)
	if len(made) == 0 {
		p.warnOfRemainingRetests(d, list)
	}
	return p, nil
}

// awaitingNegativeTest returns the people who are called retest, and none of whose tests was negative.
func awaitingNegativeTest(r *round.Round, d *cohort.Decision) (people []uint32) {
	called := d.UnpackCalls()
	for i, has := range r.HasNegativeTest() {
		if !has && called[i] == calls.Retest {
			people = append(people, uint32(i))
		}
	}
	return people
}

// repeatInvalid makes failed pools again, of the people who await a retest for want of a valid
// pool and are in none of the pools made. Their low probability alone would earn them no test.
func repeatInvalid(ask followup.Request, made [][]uint32, layout *input.Table, d *cohort.Decision, list *cases.List) [][]uint32 {
	pooled := map[uint32]bool{}
	for _, i := range slices.Concat(made...) {
		pooled[i] = true
	}
	members := make([][]uint32, len(layout.GroupIDs))
	for row, pool := range layout.Group {
		person := layout.PersonIDs[layout.Person[row]]
		c := list.Of(person)
		if c == nil || c.Evidence != cases.InvalidPools || c.Sample != d.Date {
			continue
		}
		i, _ := d.Find(person)
		if ask.Sampled[i] && !pooled[uint32(i)] {
			pooled[uint32(i)] = true
			members[pool] = append(members[pool], uint32(i))
		}
	}
	var repeats [][]uint32
	for _, pool := range members {
		repeats = slices.AppendSeq(repeats, slices.Chunk(pool, ask.MaxPoolSize))
	}
	return repeats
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

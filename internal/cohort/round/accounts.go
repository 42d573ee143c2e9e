package round

import (
	"cmp"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// accounts sees to it that no positive pool is passed over in silence. A positive pool is accounted for by a
// case whose load fits the pool's Ct, by members who are to be retested, or by a warning that names the pool.
type accounts struct {
	*Round
	// open lists the positive pools that no case explains.
	open []openPool
}

// openPool is a positive pool that no case explains.
type openPool struct {
	pool int
	// suspects are the members without an own test, the likeliest first. total is the sum of their probabilities.
	suspects []suspect
	total    float64
	// stray is the probability that no member's sample is behind the reading.
	stray float64
	// cleared is the probability that the reading is from a member whose own test was negative.
	cleared float64
}

// suspect is a member, with the probability that their sample is the one that the pool shows.
type suspect struct {
	person      uint32
	probability float64
}

const (
	// A case explains a pool if the case's load fits the pool's Ct with at least this probability.
	caseFits = 0.2 //refit:try 0.05 0.5 --then retests
	// A pool is a probable stray from this probability on. Below it, a strong case is so likely that finding
	// the case (worth 51 tests, times 1 − 0.75) pays for follow-up pools of all the members (about 12 tests).
	probableStray = 0.75
	// If the members to be retested hold less than leastCovered of the suspects' probability, more are retested, up to covered.
	leastCovered = 0.6 //refit:try 0.3 0.85 --then retests
	covered      = 0.9 //refit:try 0.7 0.99 --then retests
)

func (r *Round) newAccounts(solver *levels.Solver, findings levels.Findings, probability []float32) *accounts {
	a := &accounts{Round: r}
	// The concern does not bear on who is positive.
	called := r.inferredCalls(probability, nil)
	settled := r.SettledByOwnTest(probability)
	for j := range r.PoolIDs {
		explains := func(i uint32) bool { return called[i] == calls.Positive && solver.Explains(int(i), j) >= caseFits }
		// The warning about a background names the pools that show it.
		_, inBackground := slices.BinarySearch(findings.Background, uint32(j))
		if !r.Problem.Positive[j] || inBackground || slices.ContainsFunc(r.Members(j), explains) {
			continue
		}
		open := openPool{pool: j, stray: float64(findings.Stray[j])}
		for _, i := range r.Members(j) {
			if called[i] == calls.Positive {
				continue
			}
			member := suspect{i, float64(probability[i]) * solver.Explains(int(i), j)}
			_, isSettled := slices.BinarySearch(settled, i)
			if isSettled {
				open.cleared += member.probability
				continue
			}
			open.suspects = append(open.suspects, member)
			open.total += member.probability
		}
		slices.SortStableFunc(open.suspects, func(a, b suspect) int { return cmp.Compare(b.probability, a.probability) })
		a.open = append(a.open, open)
	}
	return a
}

// isProbableStray compares a stray source with the suspects alone. Members whom their own
// test has cleared are left out, however much the pools still point to them.
func (p *openPool) isProbableStray() bool { return p.stray >= probableStray*(p.stray+p.total) }

// chase raises the concern about the likeliest suspects of each open pool to the retest threshold,
// unless the pool is a probable stray, or is too weak to matter, or enough suspects are retested anyway.
func (a *accounts) chase(concern []float32) {
	threshold := float32(a.Settings.RetestThreshold)
	for _, open := range a.open {
		if open.isProbableStray() || a.tooWeakToChase(open.pool) {
			continue
		}
		retested := 0.0
		for _, s := range open.suspects {
			if concern[s.person] >= threshold {
				retested += s.probability
			}
		}
		if retested >= leastCovered*open.total {
			continue
		}
		for _, s := range open.suspects {
			if retested < covered*open.total && concern[s.person] < threshold {
				concern[s.person] = threshold
				retested += s.probability
			}
		}
	}
}

// warnings names the open pools, other than those that only wait for their members'
// retests, and those that another warning has explained.
func (a *accounts) warnings(called []calls.Call, explained []string) (warnings []warning.Warning) {
	var contradicted, pointToCleared, unconfirmed, strays, weak, unexplained []string
	hasNegativeTest := a.HasNegativeTest()
	for _, open := range a.open {
		id := a.PoolIDs[open.pool]
		switch {
		case slices.Contains(explained, id):
		case slices.ContainsFunc(a.Members(open.pool), func(i uint32) bool { return called[i] == calls.Retest }):
			if len(open.suspects) > 0 && hasNegativeTest[open.suspects[0].person] && a.hasManyCopies(open.pool) {
				contradicted = append(contradicted, id)
			}
		case open.cleared >= probable:
			pointToCleared = append(pointToCleared, id)
		case len(open.suspects) == 0:
			unconfirmed = append(unconfirmed, id)
		case a.tooWeakToChase(open.pool):
			weak = append(weak, id)
		case open.isProbableStray():
			strays = append(strays, id)
		default:
			unexplained = append(unexplained, id)
		}
	}
	add := func(code warning.Code, pools []string, text string) {
		names := phrase.IDsUpTo(pools, warning.MaxListed)
		if len(pools) == 1 {
			warnings = append(warnings, warning.New(code, a.aboutPools(pools), "pool %s is positive, but %s", names, text))
		} else if len(pools) > 1 {
			warnings = append(warnings, warning.New(code, a.aboutPools(pools), "pools %s are positive, but %s", names, text))
		}
	}
	const remake = "To be sure, make the pool and its neighbours anew, since a sample may have strayed from next door or two wells been swapped. "
	add(warning.Contradiction, contradicted, "the likeliest members were negative in another test. A sample may have gone astray, "+
		"or a well been swapped or contaminated. The members who could explain the virus are to be retested")
	add(warning.UnconfirmedPool, pointToCleared, "the member who fits best had a negative test of their own. Check that the right tube was retested, or take a new sample")
	add(warning.UnconfirmedPool, unconfirmed, "the members' own tests do not explain the result. Nobody is retested again. "+remake+
		"If the pool itself is still positive, check that the right tubes were retested, and take new samples from the members")
	add(warning.UnexplainedPool, unexplained, "no flagged person explains the result. There may be a case that the pools cannot single out, so test the members one by one")
	add(warning.StrayPool, strays, "no flagged person explains the result, and the virus is probably from contamination or another well. "+
		"Nobody is called for a retest. "+remake+"If such pools are frequent, check the bench and the negative controls")
	add(warning.WeakPool, weak, "so late that the virus is a stray copy, or from a sample too weak to need catching. No member needs a retest")
	return warnings
}

// hasManyCopies reports whether pool j's Ct implies so many copies (16) that the same sample would have shown in any pool of that size.
func (r *Round) hasManyCopies(j int) bool {
	return r.Problem.Ct[j] > 0 && float64(r.Problem.Ct[j]) < r.Problem.Assay.Limit-4
}

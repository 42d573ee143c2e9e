package round

import (
	"math"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

const (
	// probable is the probability from which a mishap, or the opposite of an own test's result, gets a warning.
	probable = 0.5
	// mishapsTold is the most mishaps that the warning spells out. The decision has them all.
	mishapsTold = 5
)

// probableSlips returns the mishaps that probably made a case's pools disagree, the most probable first.
// Stray virus concerns no case, and accounts reports it pool by pool.
func probableSlips(mishaps []*eventlog.Mishap) []*eventlog.Mishap {
	strayKinds := []string{levels.Contaminated.String(), levels.Splash.String(), levels.Late.String()}
	return slices.DeleteFunc(slices.Clone(mishaps), func(m *eventlog.Mishap) bool {
		return m.GetProbability() < probable || slices.Contains(strayKinds, m.GetKind())
	})
}

// checkSlips warns of the result of probableSlips. explained are the pools whose virus the warning's text puts down to another well.
func (r *Round) checkSlips(slips []*eventlog.Mishap) (warnings []warning.Warning, explained []string) {
	if len(slips) == 0 {
		return nil, nil
	}
	about := r.about()
	var clauses []string
	for n, m := range slips {
		pools := slices.DeleteFunc([]string{m.GetPool(), m.GetOtherPool()}, func(pool string) bool { return pool == "" })
		about.Pools = append(about.Pools, pools...)
		if m.GetPerson() != "" {
			about.People = append(about.People, m.GetPerson())
		}
		if n >= mishapsTold {
			continue
		}
		clauses = append(clauses, cohort.DescribeMishap(m))
		if m.GetKind() == levels.Swapped.String() {
			explained = append(explained, pools...)
		} else {
			explained = append(explained, pools[1:]...)
		}
	}
	if len(slips) > mishapsTold {
		clauses = append(clauses, "and "+phrase.Count(len(slips)-mishapsTold, "more mishap"))
	}
	const text = "some pools disagree with each other. Probably %s. The calls allow for this; check the bench's records, also for swapped wells"
	return []warning.Warning{warning.New(warning.Contradiction, about, text, strings.Join(clauses, "; "))}, explained
}

// checkOwnTests warns where a person's own test and their pools disagree.
func (r *Round) checkOwnTests(solver *levels.Solver, called []calls.Call, probability []float32) (warnings []warning.Warning) {
	var suspected, doubted, unlike, overruled []string
	channel := solver.Channel()
	// A Ct is unlike the pools' if it is a cycle and four standard deviations from them.
	unlikeBy := 1 + 4*channel.Scatter()
	for i, own := range r.ownTests {
		switch {
		case called[i] == calls.Negative && probability[i] >= probable:
			suspected = append(suspected, r.People[i])
		case own.reported == input.Positive && probability[i] < probable:
			doubted = append(doubted, r.People[i])
		case own.reportedCt > 0:
			posterior := solver.Posterior(int(i))
			if math.Abs(posterior.Quantile(0.5)+r.assay().Offset()-float64(own.reportedCt)) > unlikeBy {
				unlike = append(unlike, r.People[i])
			}
		}
	}
	for n, test := range r.Individual {
		i := r.Members(len(r.PoolIDs) + n)[0]
		if test.Result == input.Positive && called[i] == calls.Negative {
			overruled = append(overruled, r.People[i])
		}
	}
	add := func(code warning.Code, people []string, text string) {
		if len(people) > 0 {
			warnings = append(warnings, warning.New(code, r.aboutPeople(people), text, phrase.IDs(people)))
		}
	}
	add(warning.OverruledPools, suspected,
		"called negative by their own test, although their pools still point to them: %s. Check that the right tube was retested, or take a new sample")
	add(warning.OverruledPools, doubted,
		"called positive by their own test, although their pools speak against it: %s. Check that the test was of the right tube, and was not contaminated")
	add(warning.Contradiction, unlike, "the Ct of their own test is far from what their pools imply: %s. Check the Ct, and that the right tube was retested")
	add(warning.OverruledResult, overruled, "called negative on the strength of the PCR results, despite a positive antigen test: %s; test again")
	return warnings
}

// noteClearByTest says how many retests the setting ClearByTest adds to a decision.
func (r *Round) noteClearByTest(d *eventlog.Decision) []warning.Warning {
	if !r.Settings.ClearByTest {
		return nil
	}
	inferred := r.inferredCalls(d.GetProbability(), d.GetLoads().GetConcern())
	people := canonical.Gather(r.People, r.clearedOnlyByInference(inferred))
	if len(people) == 0 {
		return nil
	}
	return []warning.Warning{warning.New(warning.NotClearedByTest, r.aboutPeople(people),
		"clearing only by test adds %s, for people whose pools were all positive but who would otherwise be called negative: %s",
		phrase.Count(len(people), "retest"), phrase.IDs(people))}
}

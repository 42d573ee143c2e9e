package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
)

// ownTests sums up the PCRs of one person's sample alone.
type ownTests struct {
	// reported is the result that the lab reported for the person, or 0. A sample has at most one.
	reported input.Result
	// reportedCt is the Ct of a reported positive result, or 0.
	reportedCt float32
	// positiveAlone and negativeAlone count the pools that the person had to themselves. Such a pool stands on the
	// plate among the others, where it can get a splash or a neighbour's sample, and nobody has checked it for that.
	positiveAlone, negativeAlone int
	// pooled says that the person was also in a pool with others.
	pooled bool
}

// findOwnTests returns the own tests of everybody who has any.
func (r *Round) findOwnTests() map[uint32]ownTests {
	all := map[uint32]ownTests{}
	for j, positive := range r.Problem.Positive {
		members := r.Members(j)
		if len(members) > 1 {
			continue
		}
		own, isPool := all[members[0]], j < len(r.PoolIDs)
		switch {
		case isPool && positive:
			own.positiveAlone++
		case isPool:
			own.negativeAlone++
		case r.Individual[j-len(r.PoolIDs)].Test == input.PCR:
			own.reported, own.reportedCt = r.Individual[j-len(r.PoolIDs)].Result, r.Problem.Ct[j]
		default:
			continue
		}
		all[members[0]] = own
	}
	if len(all) == 0 {
		return nil
	}
	pooled := make([]bool, len(r.People))
	for j := range r.PoolIDs {
		for _, i := range r.Members(j) {
			pooled[i] = pooled[i] || len(r.Members(j)) > 1
		}
	}
	for i, own := range all {
		own.pooled = pooled[i]
		all[i] = own
	}
	return all
}

// outrank returns the call of a person with own tests, given their probability and the call that the thresholds give it.
//
// A reported PCR settles the call. A well of their own settles the call too, unless the probability still leaves
// doubt. The person is then retested once, and is never given the call that their own well contradicts.
func (own ownTests) outrank(inferred calls.Call, probability float32) calls.Call {
	switch {
	case own.reported == input.Positive:
		return calls.Positive
	case own.reported == input.Negative:
		return calls.Negative
	case own.positiveAlone == own.negativeAlone:
		return calls.Retest
	case own.positiveAlone > own.negativeAlone:
		if inferred == calls.Positive || probability >= probable || own.positiveAlone > 1 || !own.pooled {
			return calls.Positive
		}
		return calls.Retest
	case own.negativeAlone == 1 && inferred != calls.Negative:
		return calls.Retest
	}
	return calls.Negative
}

// ownTestCall returns the call of person i, who has own tests. The concern plays no part in it.
func (r *Round) ownTestCall(i uint32, probability []float32) calls.Call {
	return r.ownTests[i].outrank(r.thresholdCall(i, probability, nil), probability[i])
}

// SettledByOwnTest returns, in order, the people whose own tests leave no need for a further test.
func (r *Round) SettledByOwnTest(probability []float32) (people []uint32) {
	for i := range r.ownTests {
		if r.ownTestCall(i, probability) != calls.Retest {
			people = append(people, i)
		}
	}
	slices.Sort(people)
	return people
}

package levels

import "slices"

// reading is a test's result.
type reading struct {
	kind readingKind
	// ct is on the standard scale.
	ct float64
	// beyond says that the Ct is beyond the lab's cutoff, so that the lab calls the result negative.
	beyond bool
	// clean and infected are the likelihoods of a plain result, without and with virus.
	clean, infected float64
	// replicates are the readings of other wells of the same samples.
	replicates []reading
}

type readingKind uint8

const (
	negative readingKind = iota
	// positive is a PCR that amplified, without a Ct.
	positive
	// measured is a PCR with a Ct.
	measured
	// plain is a result that tells whether there is virus, but not how much, such as an antigen test.
	plain
)

// uninformative is a reading that is equally likely with and without virus.
var uninformative = reading{kind: plain, clean: 1, infected: 1}

const (
	// No real sample reads before the Ct earliest, and no reaction after the Ct latest. Both are on the standard scale.
	earliest, latest = 6, OneCopy + 10
	// An absurd Ct may be a typing error in a true positive, or an artefact of the baseline
	// in a clean well. absurdIfClean is the likelihood of the artefact, relative to the error.
	absurdIfClean = 0.02
)

// absurd reports whether pool j has a Ct that no sample could give.
func (p *Problem) absurd(j int) bool {
	if !p.Positive[j] || p.Ct[j] == 0 {
		return false
	}
	ct := float64(p.Ct[j]) - p.Assay.Offset()
	return ct-p.shift(j) < earliest || ct > latest
}

// read returns the result of test j, without replicates.
func (p *Problem) read(j int) reading {
	given, isPlain := p.Plain[j]
	switch {
	case isPlain:
		return reading{kind: plain, clean: given[0], infected: given[1]}
	case !p.Positive[j] && p.Ct[j] > 0:
		return reading{kind: measured, ct: float64(p.Ct[j]) - p.Assay.Offset(), beyond: true}
	case !p.Positive[j]:
		return reading{kind: negative}
	case p.absurd(j):
		return reading{kind: plain, clean: absurdIfClean, infected: 1}
	case p.Ct[j] == 0:
		return reading{kind: positive}
	}
	return reading{kind: measured, ct: float64(p.Ct[j]) - p.Assay.Offset()}
}

// mergeReplicates finds the sets of pools that hold the same samples, and of which at least one
// is positive. The first positive pool of a set gets the readings of all, and the others become
// uninformative. The result has these readings by pool. If replicates stayed apart, each would
// take the others' messages for fresh evidence, until one member seemed certain.
func (p *Problem) mergeReplicates() map[int]reading {
	// Pools with the same key are compared member by member.
	type key struct{ first, last, size uint32 }
	positives := map[key][]int{}
	merged := map[int]reading{}
	for _, takePositive := range []bool{true, false} {
		for j, isPositive := range p.Positive {
			members := p.pool(j)
			if isPositive != takePositive || len(members) == 1 {
				continue
			}
			k := key{members[0], members[len(members)-1], uint32(len(members))}
			at := slices.IndexFunc(positives[k], func(other int) bool { return slices.Equal(p.pool(other), members) })
			if at < 0 {
				if isPositive {
					positives[k] = append(positives[k], j)
				}
				continue
			}
			first := positives[k][at]
			all, known := merged[first]
			if !known {
				all = p.read(first)
			}
			all.replicates = append(all.replicates, p.read(j))
			merged[first], merged[j] = all, uninformative
		}
	}
	return merged
}

// reading returns the result of pool j, with its replicates.
func (s *Solver) reading(j int) reading {
	at := s.activeAt[j]
	if at < 0 {
		return reading{kind: negative}
	}
	return s.active[at].reading
}

package round

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// addIndividual adds the day's valid individual tests as pools of one, the
// positive first, each with the error rates of its type.
func (r *Round) addIndividual(tests *input.Table) {
	places, policy := canonical.Places(tests.PersonIDs, r.People), r.Settings.WithDefaults()
	for _, result := range []input.Result{input.Positive, input.Negative} {
		for i, got := range tests.Result {
			if got != result {
				continue
			}
			row := tests.Row(i)
			if row.Test == input.Antigen {
				if r.Problem.Rates == nil {
					r.Problem.Rates = map[int]decoder.Rates{}
				}
				r.Problem.Rates[len(r.Problem.Positive)] = decoder.Rates{FalsePositive: policy.AntigenFalsePositive, FalseNegative: policy.AntigenFalseNegative}
			}
			r.addTest(result, row.Ct, places[tests.Person[i]])
			r.Individual = append(r.Individual, row)
		}
	}
}

// pastResults returns who was positive and who negative on an earlier day. A
// denoiser takes every result for a PCR's, so a negative antigen test, which
// says far less, is left out. If a person has two results, the positive result counts.
// A denoiser that asks for home tests gets only the PCRs here.
func (r *Round) pastResults(tests *input.Table) (positive, negative []uint32) {
	for i, result := range tests.Result {
		sentApart := r.Denoiser.GetUsesHomeTests() && tests.DetailOf(i).Test == input.Antigen
		if result == input.Positive && !sentApart {
			positive = append(positive, tests.Person[i])
		}
	}
	positive = slices.Compact(positive)
	for i, result := range tests.Result {
		_, alsoPositive := slices.BinarySearch(positive, tests.Person[i])
		if result == input.Negative && !alsoPositive && tests.DetailOf(i).Test == input.PCR {
			negative = append(negative, tests.Person[i])
		}
	}
	r.place(tests, &positive, &negative)
	return positive, negative
}

func (r *Round) checkSamples(pools *cohort.Pools) {
	if len(pools.Unsampled) > 0 {
		r.warn(warning.NoSample, r.aboutPeople(pools.Unsampled),
			"taken out of their pools, as they have no sample: %s", phrase.IDs(pools.Unsampled))
	}
	if len(pools.EmptyPositive) > 0 {
		r.warn(warning.EmptyPool, r.aboutPools(pools.EmptyPositive),
			"positive, though no member has a sample: %s; check the samples, and test those members", phrase.IDs(pools.EmptyPositive))
	}
}

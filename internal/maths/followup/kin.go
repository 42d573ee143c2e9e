package followup

import "github.com/gtpipe/gtpipe/internal/maths/levels"

// A pool reads as its strongest sample, and the decoder takes one case to explain it. But cases come in
// families, so a pool that holds a family often has further, weaker cases. The plan allows for those.

// besideCase returns, for each person who shares a positive pool with relatives, the probability that one of those relatives is a case.
func (r *Request) besideCase() map[uint32]float32 {
	beside := map[uint32]float32{}
	if r.Family == nil {
		return beside
	}
	for j, positive := range r.Solver.Positive {
		if !positive {
			continue
		}
		members, cases := r.Solver.Members[r.Solver.Start[j]:r.Solver.Start[j+1]], map[int32]float32{}
		for _, i := range members {
			cases[r.Family[i]] += r.Probability[i]
		}
		for _, i := range members {
			others := min(cases[r.Family[i]]-r.Probability[i], 1)
			if r.Family[i] >= 0 && others > beside[i] {
				beside[i] = others
			}
		}
	}
	return beside
}

// anyCase is the distribution over levels of a case of which nothing more is known.
var anyCase = new(levels.Shape).Of(0)

// virus returns the probability that a person has each level. beside is as besideCase gives it. A case's relative
// has virus with the chance SharedRisk, at any level that the relative's own pools do not rule out.
func (r *Request) virus(person int, beside float32) levels.Vector {
	x, virus := r.Probability[person], r.Solver.Posterior(person)
	for k := range virus {
		virus[k] *= x
	}
	if beside == 0 {
		return virus
	}
	for k, evidence := range r.Solver.Evidence(person) {
		virus[k] += (1 - x) * beside * float32(r.SharedRisk) * anyCase[k] * min(evidence, 1)
	}
	return virus
}

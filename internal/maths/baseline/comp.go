package baseline

// allowance is how many times the expected number of wrong results a person's
// pools may hold before they are believed. It is 1+Δ in No-CoMa.
const allowance = 2

// COMP is noisy column matching (No-CoMa): a person is positive unless more of
// their pools are negative than false negatives would explain. Scores are
// graded by the share of the person's pools that are positive.
func COMP(p Problem) ([]float32, error) {
	records, err := p.records()
	if err != nil {
		return nil, err
	}
	scores := make([]float32, p.People)
	for i, r := range records {
		switch {
		case r.pools == 0:
			scores[i] = open(0)
		case p.clears(r):
			scores[i] = no(r.positiveShare())
		default:
			scores[i] = yes(r.positiveShare())
		}
	}
	return scores, nil
}

func (p *Problem) clears(r record) bool {
	return float64(r.negative) > allowance*p.FalseNegative*float64(r.pools)
}

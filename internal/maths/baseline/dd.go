package baseline

// DD is noisy definite defectives. It clears people as COMP does. Anyone left is
// positive if they are the only one left in more positive pools than false
// positives would explain, and otherwise stays open. Both are graded by the
// blame they bear when each positive pool shares one unit among those left in it.
func DD(p Problem) ([]float32, error) {
	records, err := p.records()
	if err != nil {
		return nil, err
	}
	alone, blame := make([]int, p.People), make([]float64, p.People)
	var left []uint32
	for j, positive := range p.Positive {
		if !positive {
			continue
		}
		left = left[:0]
		for _, i := range p.pool(j) {
			if !p.clears(records[i]) {
				left = append(left, i)
			}
		}
		for _, i := range left {
			blame[i] += 1 / float64(len(left))
		}
		if len(left) == 1 {
			alone[left[0]]++
		}
	}
	scores := make([]float32, p.People)
	for i, r := range records {
		switch pools := float64(r.pools); {
		case r.pools == 0:
			scores[i] = open(0)
		case p.clears(r):
			scores[i] = no(r.positiveShare())
		case float64(alone[i]) > allowance*p.FalsePositive*pools:
			scores[i] = yes(blame[i] / pools)
		default:
			scores[i] = open(blame[i] / pools)
		}
	}
	return scores, nil
}

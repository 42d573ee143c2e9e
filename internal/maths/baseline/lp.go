package baseline

import (
	"math"
	"math/rand/v2"
)

// leastErrorRate stands in for a rate of 0, which would cost infinitely much.
const leastErrorRate = 1e-9

// LP is noisy linear programming (No-LiPo), in the form that needs no count of
// the positives. Over x, ξ ≥ 0 it minimises
//
//	a·Σ x_i + b·Σ_{negative pools} Σ_{members} x_i + c·Σ_{positive pools} ξ_j
//
// subject to Σ_{members} x_i + ξ_j ≥ 1 for each positive pool. The weights are
// the log-odds against an infection, a false negative and a false positive.
// A person is positive if x_i ≥ ½, and cleared if x_i = 0. Of several equally
// good solutions it takes one, the same every time.
//
// It refuses a round in which more than MaxLinkedPools positive pools have to
// be solved together.
func LP(p Problem) ([]float32, error) {
	records, err := p.records()
	if err != nil {
		return nil, err
	}
	x, err := p.cover(records).solve()
	if err != nil {
		return nil, err
	}
	scores := make([]float32, p.People)
	for i, r := range records {
		switch {
		case r.pools == 0:
			scores[i] = open(0)
		case x[i] >= 0.5:
			scores[i] = yes(x[i] * r.positiveShare())
		case x[i] > 0:
			scores[i] = open(2 * x[i])
		default:
			scores[i] = no(r.positiveShare())
		}
	}
	return scores, nil
}

// cover states the programme with a row for each positive pool. Its columns are
// the people, then the ξ.
func (p *Problem) cover(records []record) *cover {
	fp, fn := max(p.FalsePositive, leastErrorRate), max(p.FalseNegative, leastErrorRate)
	prevalence := p.prevalence()
	infection, falseNegative, falsePositive := math.Log((1-prevalence)/prevalence), math.Log((1-fp)/fn), math.Log((1-fn)/fp)
	c := &cover{columns: make([]column, p.People), rng: rand.New(rand.NewPCG(1, 1))}
	for i, r := range records {
		c.columns[i].cost = c.jitter(infection + falseNegative*float64(r.negative))
	}
	for j, positive := range p.Positive {
		if !positive {
			continue
		}
		row := len(c.rows)
		members := []int{len(c.columns)}
		c.columns = append(c.columns, column{cost: c.jitter(falsePositive), rows: []int{row}})
		for _, i := range p.pool(j) {
			members = append(members, int(i))
			c.columns[i].rows = append(c.columns[i].rows, row)
		}
		c.rows = append(c.rows, members)
	}
	return c
}

// prevalence is the one at which pools of the mean size would be negative as
// often as these are. It is capped so that an infection always costs something.
func (p *Problem) prevalence() float64 {
	const most = 0.25
	if len(p.Positive) == 0 {
		return most
	}
	negative, pools := 0.5, float64(len(p.Positive))
	for _, positive := range p.Positive {
		if !positive {
			negative++
		}
	}
	return min(most, 1-math.Pow(negative/(pools+1), pools/float64(len(p.Members))))
}

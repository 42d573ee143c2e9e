package baseline

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// MaxLinkedPools is the most positive pools that LP solves together. The
// simplex is dense, and its time grows with about their fourth power.
const MaxLinkedPools = 400

// maxLinkedPeople bounds the other side of the simplex's matrix.
const maxLinkedPeople = 5000

func (p part) checkSize() error {
	if len(p.rows) > MaxLinkedPools || len(p.columns) > maxLinkedPeople {
		return fmt.Errorf("this round links %d positive pools and %d suspects, and the LP baseline can solve %d and %d; use another decoder",
			len(p.rows), len(p.columns), MaxLinkedPools, maxLinkedPeople)
	}
	return nil
}

// simplex returns the best amounts of a part's columns. In standard form each
// row has a surplus variable, and these follow the columns.
func (c *cover) simplex(p part) ([]float64, error) {
	m, n := len(p.rows), len(p.columns)
	a, need, costs := mat.NewDense(m, n+m, nil), make([]float64, m), make([]float64, n+m)
	local := make([]column, n)
	for k, col := range p.columns {
		costs[k], local[k].cost = c.columns[col].cost, c.columns[col].cost
		for _, row := range c.columns[col].rows {
			r := slices.Index(p.rows, row)
			local[k].rows = append(local[k].rows, r)
			a.Set(r, k, 1)
		}
	}
	for r := range m {
		a.Set(r, n+r, -1)
		need[r] = c.jitter(1)
	}
	_, x, err := lp.Simplex(costs, a, need, 1e-10, startingBasis(local, need))
	if err != nil {
		return nil, fmt.Errorf("the simplex failed on %d linked pools (%w); use another decoder", m, err)
	}
	return x[:n], nil
}

// startingBasis spares the simplex its first phase and most of its second. In a
// cover with no column to spare, each column has rows of its own. It stands in
// the basis for the neediest of them, and every other row has its surplus.
func startingBasis(columns []column, need []float64) []int {
	basis := make([]int, len(need))
	for r := range basis {
		basis[r] = len(columns) + r
	}
	chosen, times := greedyCover(columns, len(need))
	chosen = slices.DeleteFunc(chosen, func(k int) bool {
		if slices.ContainsFunc(columns[k].rows, func(r int) bool { return times[r] == 1 }) {
			return false
		}
		for _, r := range columns[k].rows {
			times[r]--
		}
		return true
	})
	for _, k := range chosen {
		own := -1
		for _, r := range columns[k].rows {
			if times[r] == 1 && (own < 0 || need[r] > need[own]) {
				own = r
			}
		}
		basis[own] = k
	}
	return basis
}

// greedyCover returns whole columns that cover every row, and how many times
// each row is covered. It favours rows that few columns can cover.
func greedyCover(columns []column, rows int) (chosen, times []int) {
	choices := make([]float64, rows)
	for _, column := range columns {
		for _, r := range column.rows {
			choices[r]++
		}
	}
	times = make([]int, rows)
	for {
		best, bestValue := -1, 0.0
		for k, column := range columns {
			gain := 0.0
			for _, r := range column.rows {
				if times[r] == 0 {
					gain += 1 / choices[r]
				}
			}
			if value := gain / column.cost; value > bestValue {
				best, bestValue = k, value
			}
		}
		if best < 0 {
			return chosen, times
		}
		chosen = append(chosen, best)
		for _, r := range columns[best].rows {
			times[r]++
		}
	}
}

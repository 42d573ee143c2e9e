package baseline

import (
	"math"
	"math/rand/v2"
	"slices"
)

// cover is a fractional set cover: buy amounts of the columns, at least cost,
// so that each row gets a total of 1 or more.
type cover struct {
	columns []column
	// rows lists each row's columns. A row that is settled has none, and a
	// column that is settled has no rows.
	rows [][]int
	rng  *rand.Rand
}

type column struct {
	cost float64
	rows []int
}

// jitter moves a number by up to a millionth of itself. Covers are full of
// ties, on which the simplex stalls and which rounding errors would decide.
func (c *cover) jitter(v float64) float64 { return v * (1 + 1e-6*c.rng.Float64()) }

// solve returns the amount of each column, to three decimals.
func (c *cover) solve() ([]float64, error) {
	x := make([]float64, len(c.columns))
	for changed := true; changed; {
		dropped, bought := c.dropDear(), c.buyForced(x)
		changed = dropped || bought
	}
	parts := c.parts()
	for _, part := range parts {
		if err := part.checkSize(); err != nil {
			return nil, err
		}
	}
	for _, part := range parts {
		amounts, err := c.simplex(part)
		if err != nil {
			return nil, err
		}
		for k, col := range part.columns {
			x[col] = math.Round(amounts[k]*1000) / 1000
		}
	}
	return x, nil
}

// dropDear removes each column that costs more than the cheapest columns of
// its rows do together. No optimum uses it.
func (c *cover) dropDear() (changed bool) {
	cheapest := make([]float64, len(c.rows))
	for row, columns := range c.rows {
		cheapest[row] = math.Inf(1)
		for _, col := range columns {
			cheapest[row] = min(cheapest[row], c.columns[col].cost)
		}
	}
	for col := range c.columns {
		column, instead := &c.columns[col], 0.0
		for _, row := range column.rows {
			instead += cheapest[row]
		}
		if len(column.rows) > 0 && column.cost > instead {
			column.rows, changed = nil, true
		}
	}
	for row := range c.rows {
		c.rows[row] = slices.DeleteFunc(c.rows[row], func(col int) bool { return len(c.columns[col].rows) == 0 })
	}
	return changed
}

// buyForced buys each column that is the last one of some row, which settles
// all of its rows.
func (c *cover) buyForced(x []float64) (changed bool) {
	for _, columns := range c.rows {
		if len(columns) != 1 {
			continue
		}
		x[columns[0]], changed = 1, true
		for _, row := range c.columns[columns[0]].rows {
			c.rows[row] = nil
		}
	}
	for col := range c.columns {
		c.columns[col].rows = slices.DeleteFunc(c.columns[col].rows, func(row int) bool { return c.rows[row] == nil })
	}
	return changed
}

// part is a set of rows and columns that touches no other.
type part struct{ rows, columns []int }

func (c *cover) parts() []part {
	var parts []part
	rowSeen, columnSeen := make([]bool, len(c.rows)), make([]bool, len(c.columns))
	for first := range c.rows {
		if rowSeen[first] || c.rows[first] == nil {
			continue
		}
		p := part{rows: []int{first}}
		rowSeen[first] = true
		for next := 0; next < len(p.rows); next++ {
			known := len(p.columns)
			p.columns = appendUnseen(p.columns, c.rows[p.rows[next]], columnSeen)
			for _, col := range p.columns[known:] {
				p.rows = appendUnseen(p.rows, c.columns[col].rows, rowSeen)
			}
		}
		parts = append(parts, p)
	}
	return parts
}

func appendUnseen(list, candidates []int, seen []bool) []int {
	for _, n := range candidates {
		if !seen[n] {
			seen[n] = true
			list = append(list, n)
		}
	}
	return list
}

package programme

import (
	"context"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
)

// read has the lab test some pools, counts the work, and says which are positive.
func (w *world) read(date input.Day, stage string, pools [][]string, t *Tally) ([]bool, error) {
	for _, members := range pools {
		t.Tests, t.Transfers = t.Tests+1, t.Transfers+len(members)
	}
	return closedloop.TestPools(w.lab.Results, date, stage, pools)
}

// alone tests people one by one, and returns those who are positive.
func (w *world) alone(date input.Day, people []string, t *Tally) (found []string, err error) {
	positive, err := w.read(date, "alone", slices.Collect(slices.Chunk(people, 1)), t)
	for j, is := range positive {
		if is {
			found = append(found, people[j])
		}
	}
	return found, err
}

// dorfman puts everybody into one pool, families together, and retests the members of those that are positive.
func (w *world) dorfman(size int, t *Tally) method {
	return func(_ context.Context, date input.Day, present []string) ([]string, error) {
		if size == 1 {
			return w.alone(date, present, t)
		}
		pools := slices.Collect(slices.Chunk(present, size))
		positive, err := w.read(date, "pool", pools, t)
		if err != nil {
			return nil, err
		}
		var suspects []string
		for j, is := range positive {
			if is {
				suspects = append(suspects, pools[j]...)
			}
		}
		return w.alone(date, suspects, t)
	}
}

// array is Dorfman's pooling in two dimensions. Samples stand in squares, whose rows and
// columns are pooled. Those where a positive row meets a positive column are
// retested, and in a square with only rows or only columns positive, all in those.
func (w *world) array(side int, t *Tally) method {
	return func(_ context.Context, date input.Day, present []string) ([]string, error) {
		var suspects []string
		for square := range slices.Chunk(present, side*side) {
			rows, columns := slices.Collect(slices.Chunk(square, side)), make([][]string, min(side, len(square)))
			for k, id := range square {
				columns[k%side] = append(columns[k%side], id)
			}
			positive, err := w.read(date, square[0]+"-", slices.Concat(rows, columns), t)
			if err != nil {
				return nil, err
			}
			byRow, byColumn := positive[:len(rows)], positive[len(rows):]
			anyRow, anyColumn := slices.Contains(byRow, true), slices.Contains(byColumn, true)
			for k, id := range square {
				if row, column := byRow[k/side], byColumn[k%side]; row && (column || !anyColumn) || column && !anyRow {
					suspects = append(suspects, id)
				}
			}
		}
		return w.alone(date, suspects, t)
	}
}

// runRivals gives each way of pooling the size that, with hindsight, takes fewest tests.
func runRivals(ctx context.Context, worlds []*world) ([]Row, error) {
	sizes := slices.DeleteFunc([]int{2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64}, func(size int) bool { return size > worlds[0].Lab.MaxPoolSize })
	var rows []Row
	for _, rival := range []struct {
		name   func(size int) string
		sizes  []int
		method func(*world, int, *Tally) method
	}{
		{func(int) string { return "everyone alone" }, []int{1}, (*world).dorfman},
		{func(size int) string { return fmt.Sprintf("Dorfman, pools of %d", size) }, sizes, (*world).dorfman},
		{func(size int) string { return fmt.Sprintf("Dorfman, %[1]d × %[1]d array", size) }, sizes, (*world).array},
	} {
		var best Row
		for _, size := range rival.sizes {
			var t Tally
			for _, w := range worlds {
				if err := w.run(ctx, rival.method(w, size, &t), &t); err != nil {
					return nil, err
				}
			}
			if row := newRow(rival.name(size), t); best.Method == "" || row.TestsPer100 < best.TestsPer100 {
				best = row
			}
		}
		rows = append(rows, best)
	}
	return rows, nil
}

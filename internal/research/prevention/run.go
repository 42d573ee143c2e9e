package prevention

import (
	"context"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
)

// The names of the rivals' rows.
const (
	Dorfman        = "Dorfman"
	DorfmanTracing = "Dorfman with tracing"
)

// poolSizes are the sizes at which Dorfman's pools are tried. A size above the lab's largest pool is cut down to that.
var poolSizes = []int{1, 2, 3, 4, 6, 8, 12, 16, 24, 32}

// arm is one method on one budget. It gets a tally for each seed.
type arm struct {
	budget input.Budget
	method string
	// poolSize is that of Dorfman's pools, and 0 for gtpipe.
	poolSize int
	screen   func(context.Context, *trial) error
	runs     []Tally
}

// Run runs every method on the same outbreaks. The same Config gives the same Result.
// A method that goes beyond its budget fails the experiment.
func Run(ctx context.Context, c Config) (*Result, error) {
	err := c.Validate()
	if err != nil {
		return nil, err
	}
	err = closedloop.CheckDenoisers(ctx, c.Denoisers, c.Offline.Plugins)
	if err != nil {
		return nil, err
	}
	unscreened := &arm{method: "no screening", screen: func(ctx context.Context, t *trial) error { return t.run(ctx, noScreening{}) }}
	var rivals, ours []*arm
	for _, budget := range c.Budgets {
		rivals, ours = append(rivals, c.dorfmanArms(budget)...), append(ours, c.gtpipeArms(budget)...)
	}
	// gtpipe's runs take nearly all the time, so only they count as progress.
	err = c.runArms(ctx, ours, c.Progress)
	if err == nil {
		err = c.runArms(ctx, append(rivals, unscreened), nil)
	}
	if err != nil {
		return nil, err
	}
	result := &Result{Config: c}
	for _, budget := range c.Budgets {
		result.addRows(bestArms(slices.Concat(rivals, ours), budget), unscreened.runs)
	}
	return result, nil
}

func (c Config) dorfmanArms(budget input.Budget) (arms []*arm) {
	if !c.Dorfman {
		return nil
	}
	for _, name := range []string{Dorfman, DorfmanTracing} {
		for _, size := range poolSizes {
			size = min(size, c.Lab.MaxPoolSize)
			arms = append(arms, &arm{budget: budget, method: name, poolSize: size, screen: func(ctx context.Context, t *trial) error {
				return t.runDorfman(ctx, size, name == DorfmanTracing)
			}})
			if size == c.Lab.MaxPoolSize {
				break
			}
		}
	}
	return arms
}

func (c Config) gtpipeArms(budget input.Budget) (arms []*arm) {
	denoisers := c.Denoisers
	if len(denoisers) == 0 {
		denoisers = []string{""}
	}
	for _, denoiser := range denoisers {
		arms = append(arms, &arm{budget: budget, method: closedloop.MethodName(denoiser), screen: func(ctx context.Context, t *trial) error {
			return t.runGtpipe(ctx, denoiser)
		}})
	}
	return arms
}

// runArms fills in the runs of each arm.
func (c Config) runArms(ctx context.Context, arms []*arm, progress func(done, total int)) error {
	for _, a := range arms {
		a.runs = make([]Tally, c.Seeds)
	}
	return closedloop.RunAll(ctx, len(arms)*c.Seeds, progress, func(ctx context.Context, k int) error {
		a, run := arms[k/c.Seeds], k%c.Seeds
		seed := c.Seed + uint64(run)
		t, err := newTrial(c, a.budget, seed)
		if err == nil {
			err = a.screen(ctx, t)
		}
		if err != nil {
			return fmt.Errorf("%s on %d tests a week, seed %d: %w", a.method, a.budget.TestsPerWeek, seed, err)
		}
		a.runs[run] = t.tally
		return nil
	})
}

// bestArms returns one arm for each method on a budget: the arm with the fewest infections.
// So Dorfman's pools get their size with hindsight, which favours them.
func bestArms(arms []*arm, budget input.Budget) (best []*arm) {
	for _, a := range arms {
		k := slices.IndexFunc(best, func(b *arm) bool { return b.method == a.method })
		switch {
		case a.budget != budget:
		case k < 0:
			best = append(best, a)
		case total(a.runs).Infected < total(best[k].runs).Infected:
			best[k] = a
		}
	}
	return best
}

func total(runs []Tally) (sum Tally) {
	for _, run := range runs {
		sum.add(run)
	}
	return sum
}

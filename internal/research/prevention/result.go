package prevention

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/score"
)

// Result has, for each budget, the rows of Dorfman's pools without and with tracing, and then a row for each denoiser.
type Result struct {
	Config      Config       `json:"config"`
	Rows        []Row        `json:"rows"`
	Differences []Difference `json:"differences"`
}

// Row is how a method did on a budget.
type Row struct {
	Budget input.Budget `json:"budget"`
	Method string       `json:"method"`
	// PoolSize is the best size of Dorfman's pools, and 0 for gtpipe.
	PoolSize int `json:"pool_size,omitzero"`
	// Prevented is the percentage of the infections within the community that screening prevented.
	Prevented score.Estimate `json:"prevented"`
	// Tests, Samples and Transfers are what the method spent in a mean week.
	Tests     float64 `json:"tests"`
	Samples   float64 `json:"samples"`
	Transfers float64 `json:"transfers"`
	// WronglyFound is the percentage of the people sent home by screening who had never been infected when they gave the sample.
	WronglyFound score.Rate `json:"wrongly_found"`
	// Runs has the counts of each seed, and Counts their sum.
	Counts Tally   `json:"counts"`
	Runs   []Tally `json:"runs"`
}

// Difference is how many more points of infections a method prevented than the baseline. The interval is paired by outbreak.
type Difference struct {
	Budget    input.Budget   `json:"budget"`
	Method    string         `json:"method"`
	Baseline  string         `json:"baseline"`
	Prevented score.Estimate `json:"prevented"`
}

// Prevented returns the percentage of infections that screening prevented in some outbreaks.
func Prevented(runs []Tally) score.Percentage {
	return score.PercentageOf(runs, func(t Tally) (part, whole int) { return t.Unscreened - t.Infected, t.Unscreened })
}

// addRows adds the rows of one budget. It compares each of gtpipe's rows with the rows of Dorfman with tracing and of the first denoiser.
func (r *Result) addRows(arms []*arm, unscreened []Tally) {
	var baselines []Row
	for _, a := range arms {
		row := r.newRow(a, unscreened)
		r.Rows = append(r.Rows, row)
		isOurs := a.poolSize == 0
		if isOurs {
			for _, baseline := range baselines {
				difference := Prevented(row.Runs).Minus(Prevented(baseline.Runs))
				r.Differences = append(r.Differences, Difference{Budget: a.budget, Method: row.Method, Baseline: baseline.Method, Prevented: difference})
			}
		}
		isFirstDenoiser := isOurs && !slices.ContainsFunc(baselines, func(b Row) bool { return b.PoolSize == 0 })
		if a.method == DorfmanTracing || isFirstDenoiser {
			baselines = append(baselines, row)
		}
	}
}

func (r *Result) newRow(a *arm, unscreened []Tally) Row {
	runs := slices.Clone(a.runs)
	for k := range runs {
		runs[k].Unscreened = unscreened[k].Infected
	}
	sum, weeks := total(runs), float64(r.Config.Weeks*r.Config.Seeds)
	return Row{
		Budget: a.budget, Method: a.method, PoolSize: a.poolSize, Prevented: Prevented(runs).Estimate(),
		Tests: float64(sum.Tests) / weeks, Samples: float64(sum.Samples) / weeks, Transfers: float64(sum.Transfers) / weeks,
		WronglyFound: 100 * score.Rate(sum.Wrong) / score.Rate(sum.Found), Counts: sum, Runs: runs,
	}
}

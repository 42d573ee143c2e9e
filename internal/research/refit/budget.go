package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/internal/research/prevention"
)

// budgetExperiment, as the first word after a directive's values, chooses `gtpipe experiment budget`.
const budgetExperiment = "budget"

var budgetYardstick = yardstick{
	score: "prevented", headings: fmt.Sprintf("%7s %8s %10s %8s", "tests", "samples", "transfers", "wrong %"),
	meaning: "Prevented is the percentage of infections that screening prevents. Tests, samples and transfers are per week.", higherIsBetter: true,
}

// budgetOutcome is the outcome of `gtpipe experiment budget`. It has gtpipe's row for each budget and rate of mishaps.
type budgetOutcome []prevention.Row

// runBudget runs a binary's budget experiment on every seed and rate of mishaps.
func (t *trials) runBudget(ctx context.Context, binary string, flags []string) (outcome, error) {
	var o budgetOutcome
	args := slices.Concat([]string{budgetExperiment}, flags, []string{"--no-dorfman"})
	for _, rate := range t.mishaps {
		rows, err := experimentRows[prevention.Row](ctx, t, binary, args, t.firstSeed, t.seeds, rate)
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			if row.Counts.Unscreened == 0 {
				return nil, errors.New("nobody is infected even without screening, so there is nothing to prevent; give more people or weeks")
			}
		}
		o = append(o, rows...)
	}
	return o, nil
}

// scores returns each seed's part in the infections prevented, averaged over the rows.
func (o budgetOutcome) scores() []float64 {
	scores := make([]float64, len(o[0].Runs))
	for _, row := range o {
		for seed, prevented := range prevention.Prevented(row.Runs) {
			scores[seed] += float64(prevented) / float64(len(o))
		}
	}
	return scores
}

func (o budgetOutcome) details() string {
	var tests, samples, transfers float64
	var found, wrong int
	for _, row := range o {
		tests, samples, transfers = tests+row.Tests, samples+row.Samples, transfers+row.Transfers
		found, wrong = found+row.Counts.Found, wrong+row.Counts.Wrong
	}
	rows := float64(len(o))
	return fmt.Sprintf("%7.1f %8.0f %10.0f %8.1f", tests/rows, samples/rows, transfers/rows, 100*float64(wrong)/float64(max(found, 1)))
}

package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

// The plans are for a cohort of designPeople after designRounds daily rounds, and each is timed designRepeats times.
const designPeople, designRounds, designRepeats = 100_000, 10, 7

// compareDesigns times gtpipe design on a budget of 15 tests and 150 samples a week for each 100 people, beside the design
// of an earlier release, which pools everybody. Each program plans from its own log of the same study, and the two take turns.
func compareDesigns(ctx context.Context, dir, release string) error {
	binary, err := build(ctx, dir)
	if err != nil {
		return err
	}
	study := filepath.Join(dir, "study")
	err = execute(ctx, release, "simulate", study, "--people", strconv.Itoa(designPeople), "--days", strconv.Itoa(designRounds),
		"--viral-loads", "--startup-days", "0", "--pools", strconv.Itoa(designPeople/10))
	if err != nil {
		return err
	}
	programs := []string{release, binary}
	settings := [][]string{nil, {"--tests-per-week", strconv.Itoa(designPeople * 15 / 100), "--samples-per-week", strconv.Itoa(designPeople * 150 / 100)}}
	logOf := func(k int) string { return fmt.Sprintf("%s-%d.log", study, k) }
	for k, program := range programs {
		err = execute(ctx, program, slices.Concat([]string{"run", study, "--log", logOf(k), "--out", study + ".csv"}, settings[k])...)
		if err != nil {
			return err
		}
	}
	// The study's rounds have spent their own week's budget, so the plan is for the next Monday.
	date := (simulate.FirstTestDay + designRounds).Monday() + 7
	times := make([][]measurement, len(programs))
	for repeat := range designRepeats {
		for k, program := range programs {
			start := time.Now()
			// Each seed makes another choice, so that every repeat has an invitation to log.
			err = execute(ctx, program, "design", "--log", logOf(k), "--date", date.String(), "--then", "follow-up", "--max-pool-size", "32",
				"--seed", strconv.Itoa(repeat+1), "--out", study+"-pools.csv")
			if err != nil {
				return err
			}
			times[k] = append(times[k], measurement{round: time.Since(start)})
		}
	}
	took := func(m measurement) time.Duration { return m.round }
	earlier, onBudget := median(times[0], took), median(times[1], took)
	fmt.Println("| People | The release's `design` | Choosing and pooling | Ratio |\n|--:|--:|--:|--:|")
	fmt.Printf("| %d | %s | %s | %.2f |\n", designPeople, span(earlier), span(onBudget), onBudget.Seconds()/earlier.Seconds())
	return nil
}

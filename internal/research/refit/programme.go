package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/internal/research/programme"
)

// worths says how many tests each kind of mistake is as bad as.
type worths struct{ missedBelow30, missedBelow35, wrong float64 }

// usualWorths are the worths that the planner gives to finding a case at Ct 30 and at Ct 35.
// Sending a healthy person home counts as much as missing a weak case.
var usualWorths = worths{missedBelow30: 51, missedBelow35: 37, wrong: 37}

// cost returns the tests, plus the worth of the mistakes, per 100 samples.
func (w worths) cost(t programme.Tally) float64 {
	mistakes := w.missedBelow30*float64(t.Missed30) + w.missedBelow35*float64(t.Missed35-t.Missed30) + w.wrong*float64(t.Wrong)
	return 100 * (float64(t.Tests) + mistakes) / float64(max(t.Samples, 1))
}

func (w worths) yardstick() yardstick {
	return yardstick{
		score: "cost", headings: fmt.Sprintf("%7s %10s %10s %6s %10s", "tests", "missed <30", "missed <35", "wrong", "low ratio"),
		meaning: fmt.Sprintf("Per 100 samples, cost = tests + %g × missed below Ct 30 + %g × missed from 30 to 35 + %g × wrongly found.",
			w.missedBelow30, w.missedBelow35, w.wrong),
	}
}

// programmeOutcome is the outcome of `gtpipe experiment programme`.
type programmeOutcome struct {
	worths worths
	// rows holds gtpipe's results by seed, and then by rate of mishaps.
	rows [][]programme.Row
}

// runProgramme runs a binary's programme on every seed and rate of mishaps, with follow-up pools unless the flags say otherwise.
func (t *trials) runProgramme(ctx context.Context, binary string, flags []string) (outcome, error) {
	o := programmeOutcome{worths: t.worths, rows: make([][]programme.Row, t.seeds)}
	args := slices.Concat([]string{"programme", "--then", "follow-up"}, flags, []string{"--calibration"})
	for k := range o.rows {
		for _, rate := range t.mishaps {
			rows, err := experimentRows[programme.Row](ctx, t, binary, args, t.firstSeed+uint64(k), 1, rate)
			if err != nil {
				return nil, err
			}
			o.rows[k] = append(o.rows[k], rows[len(rows)-1]) // gtpipe's row follows Dorfman's
		}
	}
	return o, nil
}

// scores returns the mean cost of each seed. Runs of one seed share an outbreak, so only seeds are independent.
func (o programmeOutcome) scores() []float64 {
	costs := make([]float64, len(o.rows))
	for seed, rows := range o.rows {
		for _, row := range rows {
			costs[seed] += o.worths.cost(row.Counts) / float64(len(rows))
		}
	}
	return costs
}

// lowProbability bounds the probabilities whose calibration is shown.
const lowProbability = 0.01

// details gives the counts of all runs, and how often low probabilities came true, as a multiple of how often they should.
func (o programmeOutcome) details() string {
	var total programme.Tally
	var predicted, observed float64
	for _, row := range slices.Concat(o.rows...) {
		total.Add(row.Counts)
		for _, bin := range row.Calibration {
			if bin.To <= lowProbability && bin.Count > 0 {
				predicted += float64(bin.Count) * float64(bin.Predicted)
				observed += float64(bin.Count) * float64(bin.Observed)
			}
		}
	}
	return fmt.Sprintf("%7.2f %10d %10d %6d %10.2f", worths{}.cost(total), total.Missed30, total.Missed35, total.Wrong, observed/predicted)
}

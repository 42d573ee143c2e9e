package main

import (
	"math"
	"reflect"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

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

// costs returns the mean cost of each seed. Runs of one seed share an outbreak, so only seeds are independent.
func (w worths) costs(o outcome) []float64 {
	costs := make([]float64, len(o))
	for seed, rows := range o {
		for _, row := range rows {
			costs[seed] += w.cost(row.Counts) / float64(len(rows))
		}
	}
	return costs
}

// confidence is that of a one-sided paired t-test. It is high, since a whole run tries about a hundred values.
const confidence = 0.995

// comparison is how a value did against the present value, on the same seeds.
type comparison struct {
	// change is the mean difference in cost, and standardError is that of change.
	change, standardError float64
	// better says that the cost is significantly lower, and same that no result changed at all.
	better, same bool
}

func (w worths) compare(present, tried outcome) comparison {
	differences := w.costs(tried)
	for seed, cost := range w.costs(present) {
		differences[seed] -= cost
	}
	seeds := float64(len(differences))
	mean, deviation := stat.MeanStdDev(differences, nil)
	c := comparison{change: mean, standardError: deviation / math.Sqrt(seeds), same: reflect.DeepEqual(present, tried)}
	critical := distuv.StudentsT{Sigma: 1, Nu: seeds - 1}.Quantile(confidence)
	c.better = c.change < -critical*c.standardError
	return c
}

// lowProbability bounds the probabilities whose calibration is shown.
const lowProbability = 0.01

// summary returns the counts of all runs, and how often low probabilities came true, as a multiple of how often they should.
func (o outcome) summary() (total programme.Tally, lowRatio float64) {
	var predicted, observed float64
	for _, rows := range o {
		for _, row := range rows {
			total.Add(row.Counts)
			for _, bin := range row.Calibration {
				if bin.To <= lowProbability && bin.Count > 0 {
					predicted += float64(bin.Count) * float64(bin.Predicted)
					observed += float64(bin.Count) * float64(bin.Observed)
				}
			}
		}
	}
	return total, observed / predicted
}

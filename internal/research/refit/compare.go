package main

import (
	"math"
	"reflect"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// outcome is how one build of gtpipe did in one experiment.
type outcome interface {
	// scores returns one figure for each seed, whose mean is the build's score.
	scores() []float64
	// details returns further figures, in the columns of the yardstick's headings.
	details() string
}

// yardstick says what an experiment's score is.
type yardstick struct {
	// score heads the score's column, headings heads the details, and meaning explains the score.
	score, headings, meaning string
	higherIsBetter           bool
}

// confidence is that of a one-sided paired t-test. It is high, since a whole run tries about a hundred values.
const confidence = 0.995

// comparison is how a value did against the present value, on the same seeds.
type comparison struct {
	// change is the mean difference in score, and standardError is that of change.
	change, standardError float64
	// gain is the change, with the sign that makes an improvement positive.
	gain float64
	// better says that the gain is significant, and same that no result changed at all.
	better, same bool
}

func (y yardstick) compare(present, tried outcome) comparison {
	differences := tried.scores()
	for seed, score := range present.scores() {
		differences[seed] -= score
	}
	seeds := float64(len(differences))
	mean, deviation := stat.MeanStdDev(differences, nil)
	c := comparison{change: mean, gain: mean, standardError: deviation / math.Sqrt(seeds), same: reflect.DeepEqual(present, tried)}
	if !y.higherIsBetter {
		c.gain = -mean
	}
	critical := distuv.StudentsT{Sigma: 1, Nu: seeds - 1}.Quantile(confidence)
	c.better = c.gain > critical*c.standardError
	return c
}

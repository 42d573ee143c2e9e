package page

import (
	"math"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Point is one decoded round in a cohort's course.
type Point struct {
	Date input.Day `json:"date"`
	// Prevalence is the mean probability of all People, tested or not.
	Prevalence float64 `json:"prevalence"`
	People     int     `json:"people"`
	Positive   int     `json:"positive"`
	Retest     int     `json:"retest"`
	// Tests counts the valid tests, pooled and individual.
	Tests int `json:"tests"`
}

// Trend returns the rounds from first to last that have calls.
func Trend(view eventlog.View, first, last input.Day) ([]Point, error) {
	var decisions []eventlog.Entry
	for _, date := range cohort.Decided(view) {
		if date >= first && date <= last {
			decisions = append(decisions, cohort.Outcome(view, date))
		}
	}
	rounds, err := cohort.ReadDigests(view, decisions)
	if err != nil {
		return nil, err
	}
	points := []Point{}
	for _, d := range rounds {
		points = append(points, Point{d.Date, d.Prevalence, d.People, len(d.Positive), len(d.Retest), d.PoolTests + d.IndividualTests})
	}
	return points, nil
}

// Convergence is how a decision's iterations settled.
type Convergence struct {
	// Changes holds each iteration's Σ|change of x̂|; the first is from the prior.
	Changes []float64 `json:"changes"`
	// Reported is the number of the iteration that gave the calls.
	Reported int `json:"reported"`
}

// ReadConvergence returns that of the standing decision of a round that has one.
func ReadConvergence(view eventlog.View, date input.Day) (*Convergence, error) {
	d, err := cohort.ReadDecision(view, cohort.Outcome(view, date).Seq)
	if err != nil {
		return nil, err
	}
	prior, err := d.ReadPrior(view)
	if err != nil {
		return nil, err
	}
	c, before := &Convergence{Changes: []float64{}, Reported: int(d.GetReported())}, prior.GetProbability()
	for k := range d.GetIterations() {
		it, err := d.ReadIteration(view, k+1)
		if err != nil {
			return nil, err
		}
		change := 0.0
		for i, x := range it.GetXhat() {
			change += math.Abs(float64(x - before[i]))
		}
		c.Changes, before = append(c.Changes, change), it.GetXhat()
	}
	return c, nil
}

package page

import (
	"bytes"
	"math"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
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
	points := []Point{}
	for _, date := range cohort.Decided(view) {
		if date < first || date > last {
			continue
		}
		// The ids are not needed, and take longer to read than the decision.
		record, err := view.ReadAs(cohort.Outcome(view, date).Seq, eventlog.TypeDecision)
		if err != nil {
			return nil, err
		}
		d := cohort.Decision{Decision: record.GetDecision()}
		points = append(points, Point{
			Date: date, Prevalence: d.Prevalence(), People: len(d.GetCalls()), Tests: int(d.GetPoolTests() + d.GetIndividualTests()),
			Positive: bytes.Count(d.GetCalls(), []byte{byte(calls.Positive)}), Retest: bytes.Count(d.GetCalls(), []byte{byte(calls.Retest)}),
		})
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
	prior, err := replay.ReadPrior(view, d)
	if err != nil {
		return nil, err
	}
	c, before := &Convergence{Changes: []float64{}, Reported: int(d.GetReported())}, prior.GetProbability()
	for k := range d.GetIterations() {
		it, err := replay.ReadIteration(view, d, k+1)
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

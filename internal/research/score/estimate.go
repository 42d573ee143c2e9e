package score

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a figure from several seeds. The 95% interval, by Student's t, is Mean ± HalfWidth.
// HalfWidth is not defined for a single seed.
type Estimate struct {
	Mean      Rate `json:"mean"`
	HalfWidth Rate `json:"ci95"`
}

// MeanOf estimates the mean from one value for each seed. It leaves out the values that are not defined.
func MeanOf(values []Rate) Estimate {
	var n, sum, squares Rate
	for _, v := range values {
		if v.Defined() {
			n, sum = n+1, sum+v
		}
	}
	e := Estimate{Mean: sum / n, HalfWidth: Rate(math.NaN())}
	if n < 2 {
		return e
	}
	for _, v := range values {
		if v.Defined() {
			squares += (v - e.Mean) * (v - e.Mean)
		}
	}
	t := distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975)
	e.HalfWidth = Rate(t * math.Sqrt(float64(squares/(n-1)/n)))
	return e
}

// String gives the mean, and the half width if there is one.
func (e Estimate) String() string {
	if !e.HalfWidth.Defined() {
		return e.Mean.String()
	}
	return e.Mean.String() + " ± " + e.HalfWidth.String()
}

// Text writes the mean in a format such as "%+.1f", and the half width, if there is one, with one decimal.
func (e Estimate) Text(format string) string {
	text := e.Mean.Text(format)
	if e.HalfWidth.Defined() {
		text += fmt.Sprintf(" ± %.1f", e.HalfWidth)
	}
	return text
}

// Text writes the number in a format such as "%.1f", or gives "n/a".
func (r Rate) Text(format string) string {
	if !r.Defined() {
		return r.String()
	}
	return fmt.Sprintf(format, float64(r))
}

// Percentage is 100 × Σ part ÷ Σ whole over some seeds, such as the tests per 100 samples. It holds one value
// for each seed. The values' mean is the percentage, and their scatter is the percentage's by the delta method.
// Unlike a mean of each seed's own percentage, it gives a small outbreak no more weight than its size.
type Percentage []Rate

// PercentageOf returns the Percentage of the parts and wholes that count gives for the runs, one run for each seed.
// The values are not defined if every whole is 0.
func PercentageOf[Run any](runs []Run, count func(Run) (part, whole int)) Percentage {
	parts, wholes := make([]float64, len(runs)), make([]float64, len(runs))
	for k, run := range runs {
		part, whole := count(run)
		parts[k], wholes[k] = float64(part), float64(whole)
	}
	share, meanWhole := floats.Sum(parts)/floats.Sum(wholes), floats.Sum(wholes)/float64(len(runs))
	values := make(Percentage, len(runs))
	for k := range values {
		values[k] = Rate(100 * (share + (parts[k]-share*wholes[k])/meanWhole))
	}
	return values
}

// Estimate returns the percentage with its interval.
func (p Percentage) Estimate() Estimate { return MeanOf(p) }

// Minus returns the difference in points from a Percentage of the same seeds. The
// interval is paired: what a seed does to both percentages alike does not widen it.
func (p Percentage) Minus(other Percentage) Estimate {
	differences := make([]Rate, len(p))
	for k := range p {
		differences[k] = p[k] - other[k]
	}
	return MeanOf(differences)
}

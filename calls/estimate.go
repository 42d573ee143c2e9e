package calls

import "math"

// Estimate is the Ct that a flagged person's sample would have alone, if it has
// virus: the median, and a 90% interval. The zero value is none.
type Estimate struct {
	Ct   float32 `json:"ct,omitzero"`
	Low  float32 `json:"ct_low,omitzero"`
	High float32 `json:"ct_high,omitzero"`
}

// NewEstimate rounds an estimate to tenths of a cycle.
func NewEstimate(ct, low, high float32) Estimate {
	tenths := func(x float32) float32 { return float32(math.Round(float64(x)*10) / 10) }
	return Estimate{tenths(ct), tenths(low), tenths(high)}
}

// Estimate returns that of row i.
func (r *Round) Estimate(i int) Estimate { return r.Estimates[r.People[i]] }

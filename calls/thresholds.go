package calls

// Thresholds are the probabilities from which a tested person is called
// positive and retest.
type Thresholds struct {
	Positive, Retest float64
}

// DefaultThresholds returns 0.8 and 0.05.
func DefaultThresholds() Thresholds { return Thresholds{Positive: 0.8, Retest: 0.05} }

// Call classifies a person who had a valid test. It compares in float32, the
// precision in which probabilities are logged and printed.
func (t Thresholds) Call(probability float32) Call {
	switch {
	case probability >= float32(t.Positive):
		return Positive
	case probability >= float32(t.Retest):
		return Retest
	}
	return Negative
}

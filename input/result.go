package input

import "math"

// Result is the outcome of one test. A missing result has no row at all.
type Result uint8

// The outcomes of a test. An Invalid test carries no evidence.
const (
	Negative Result = iota + 1
	Positive
	Invalid
)

// DefaultCtCutoff is the Ct from which amplification no longer counts.
const DefaultCtCutoff = 40

// ResultOfCt reads a cycle threshold: above 0 and below the cutoff is
// positive, and 0 stands for no amplification.
func ResultOfCt(ct float32, cutoff float64) Result {
	if ct > 0 && ct < float32(cutoff) {
		return Positive
	}
	return Negative
}

// String gives "negative", "positive", "invalid", or "missing" for the zero value.
func (r Result) String() string {
	switch r {
	case Negative:
		return "negative"
	case Positive:
		return "positive"
	case Invalid:
		return "invalid"
	}
	return "missing"
}

// MarshalText implements encoding.TextMarshaler.
func (r Result) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// Number is an optional number in a row. The zero value is "not given".
type Number struct {
	Value float32
	Given bool
}

// Given returns the Number that holds v.
func Given(v float32) Number { return Number{Value: v, Given: true} }

// notGiven stands for a missing Number in a Table's columns. Builder refuses
// negative numbers, so it cannot be mistaken for a value.
const notGiven = -1

func (n Number) cell() float32 {
	if !n.Given {
		return notGiven
	}
	return float32(math.Abs(float64(n.Value))) // −0 and 0 must be one value
}

func numberOf(cell float32) Number {
	if cell < 0 {
		return Number{}
	}
	return Given(cell)
}

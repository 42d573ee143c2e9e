package logistic_test

import (
	"math"
	"testing"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
)

func TestLogitInvertsSigmoidAndStaysFinite(t *testing.T) {
	for _, x := range []float64{-40, -3, 0, 0.5, 12} {
		if got := logistic.Logit(logistic.Sigmoid(x)); math.Abs(got-x) > 1e-9 {
			t.Errorf("Logit(Sigmoid(%g)) = %g", x, got)
		}
	}
	if lo, hi := logistic.Logit(0), logistic.Logit(1); lo != -logistic.Limit || hi != logistic.Limit {
		t.Errorf("Logit of 0 and 1 = %g, %g", lo, hi)
	}
}

func TestProductOutlastsOverflow(t *testing.T) {
	var p logistic.Product
	if p.Log() != 0 || p.Odds() != 1 {
		t.Fatalf("the empty product is %g", p.Odds())
	}
	for range 500 {
		p.Times(math.Exp(50))
	}
	if got := p.Log(); math.Abs(got-25000) > 1e-6 {
		t.Errorf("log = %g, want 25000", got)
	}
	for range 500 {
		p.Times(math.Exp(-50))
	}
	if got := p.Odds(); math.Abs(got-1) > 1e-6 {
		t.Errorf("product = %g, want 1", got)
	}
}

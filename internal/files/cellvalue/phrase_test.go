package cellvalue_test

import (
	"testing"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

func TestResultsInSeveralWords(t *testing.T) {
	// 0 stands for a refusal.
	for text, want := range map[string]input.Result{
		"Negative for SARS-CoV-2": input.Negative, "SARS-CoV-2 RNA not detected": input.Negative, "No SARS-CoV-2 detected": input.Negative,
		"Not Detected (260415000)": input.Negative, "260415000^Not detected^SCT": input.Negative, "COVID-19 POSITIVE": input.Positive,
		"2019-nCoV: Inconclusive": input.Invalid, "Test invalid": input.Invalid,
		"Positive (260415000)": 0, "Not detected - repeat": 0, "SARS-CoV-2 N": 0, "SARS-CoV-2": 0, "Non SARS-CoV-2 positive": 0,
		"Flu A detected; SARS-CoV-2 not detected": 0, "123456789": 0, "Control positive": 0,
	} {
		got, err := new(cellvalue.Outcomes).Result(text)
		if got.Result != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %v and %v, want %v", text, got, err, want)
		}
	}
}

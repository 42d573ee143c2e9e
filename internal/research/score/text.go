package score

import (
	"fmt"
	"strings"

	"github.com/gtpipe/gtpipe/internal/phrase"
)

// String lays the report out for a terminal, without its warnings.
func (r *Report) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s, %s, %d infected\n", phrase.Count(r.Rounds, "round"), phrase.Count(r.PersonDays, "person-day"), r.Infected)
	if r.Untested > 0 {
		fmt.Fprintf(&b, "%d untested (%d infected), scored by their probability\n", r.Untested, r.UntestedInfected)
	}

	const errorsRow = "%-28s %7v %7v %8v %8v %8v %8v\n"
	fmt.Fprintf(&b, "\n"+errorsRow, "flagged", "FPR", "FNR", "FPR+FNR", "success", "false +", "false -")
	row := func(name string, e Errors) {
		fmt.Fprintf(&b, errorsRow, name, e.FPR, e.FNR, Rate(e.Total()), e.Success, e.FalsePositives, e.FalseNegatives)
	}
	row("positive", r.Positive)
	row("positive or retest", r.Retest)
	row(fmt.Sprintf("best threshold, %.6g", r.Threshold), r.Best)

	const figure = "%-37s %6v\n"
	fmt.Fprintf(&b, "\n"+figure, "total error, at the best threshold", Rate(r.TotalError))
	fmt.Fprintf(&b, figure, "most success, at any threshold", r.MostSuccess)
	fmt.Fprintf(&b, figure, "positive calls that are right", r.Precision)
	fmt.Fprintf(&b, figure, "infected person-days called negative", r.Missed)
	fmt.Fprintf(&b, figure, "AUC", r.AUC)
	fmt.Fprintf(&b, figure, "Brier score", r.Brier)

	b.WriteString("\n" + CalibrationTable("person-days", r.Calibration))
	return b.String()
}

// CalibrationTable lays out the bins that are not empty. counted heads the column of their counts.
func CalibrationTable(counted string, bins []Bin) string {
	const binRow = "%-14s %12v %10v %9v\n"
	var b strings.Builder
	fmt.Fprintf(&b, binRow, "probability", counted, "predicted", "observed")
	for _, bin := range bins {
		if bin.Count > 0 {
			fmt.Fprintf(&b, binRow, fmt.Sprintf("%g to %g", bin.From, bin.To), bin.Count, bin.Predicted, bin.Observed)
		}
	}
	return b.String()
}

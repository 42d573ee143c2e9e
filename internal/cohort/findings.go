package cohort

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// This file keeps, for every round, the few figures from which a lab's quality is shown.

// Findings is View.Findings with a cache. The decision is shared, and must not be changed.
func Findings(view eventlog.View, seq uint64) (*eventlog.Decision, error) {
	return cachesAt(view, seq).findings.get(seq, func() (*eventlog.Decision, error) { return view.Findings(seq) })
}

// ResultCounts counts the results in force for the pools of one date.
type ResultCounts struct {
	Positive int `json:"positive"`
	Negative int `json:"negative"`
	Invalid  int `json:"invalid"`
}

// CountResults counts a date's results under the cutoff in force. It does not read the layout, so a stray result counts too.
func CountResults(view eventlog.View, date input.Day) (ResultCounts, error) {
	seq := max(view.Last(eventlog.TypeResults, date).Seq, SettingsAt(view, date))
	return cachesAt(view, seq).resultCounts.get(dayKey{date, seq}, func() (counts ResultCounts, err error) {
		settings, _, err := Settings(view, date)
		if err != nil {
			return counts, err
		}
		results, err := Rows(view, input.Results, date)
		for row := range results.Rows() {
			switch resultOf(row, settings.CtCutoff) {
			case input.Positive:
				counts.Positive++
			case input.Negative:
				counts.Negative++
			case input.Invalid:
				counts.Invalid++
			}
		}
		return counts, err
	})
}

// runsKey names the runs of a kind and date as of an event.
type runsKey struct {
	kind input.Kind
	dayKey
}

// RunsWithoutSamples is Runs with a cache, which leaves out each run's samples. The runs are shared, and must not be changed.
func RunsWithoutSamples(view eventlog.View, kind input.Kind, date input.Day) ([]Run, error) {
	seq := view.Last(eventlog.TypeOf(kind), date).Seq
	// A later batch may repeat the rows, and with them a run. The run then counts from the batch that brought it.
	view = view.At(seq)
	return cachesAt(view, seq).runs.get(runsKey{kind, dayKey{date, seq}}, func() ([]Run, error) {
		runs, err := Runs(view, kind, date)
		for i, run := range runs {
			runs[i].Run = run.WithoutSamples()
		}
		return runs, err
	})
}

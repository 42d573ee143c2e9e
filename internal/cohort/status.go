package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// State is where a round stands.
type State string

// The states of a round.
const (
	// Waiting lacks its pools or some of their results.
	Waiting State = "waiting"
	// Pending is complete and about to be decoded, perhaps not for the first time.
	Pending State = "pending"
	// Done has a decision that takes every input into account.
	Done State = "decoded"
	// Failed has no calls, because its denoiser or decoder failed.
	Failed State = "failed"
)

// Status is the state of one round, with its pools.
type Status struct {
	Date  input.Day
	State State
	// Outcome is the standing outcome. For a Pending round it is out of date.
	Outcome eventlog.Entry
	*Pools
}

// Rounds returns, in order, the dates that have results or pools of their own.
func Rounds(view eventlog.View) []input.Day {
	dates := append(DatesWith(view, input.Results, input.Undated, input.LastDay), DatesWith(view, input.Pools, input.FirstDay, input.LastDay)...)
	slices.Sort(dates)
	return slices.Compact(dates)
}

// RoundStatus returns the status of the round on a date.
func RoundStatus(view eventlog.View, date input.Day) (Status, error) {
	pools, err := ReadPools(view, date)
	if err != nil {
		return Status{}, err
	}
	status := Status{Date: date, State: Done, Outcome: Outcome(view, date), Pools: pools}
	switch _, news := Touched(view, date); {
	case !pools.Ready():
		status.State = Waiting
	case news:
		status.State = Pending
	case status.Outcome.Type == eventlog.TypeFailure:
		status.State = Failed
	}
	return status, nil
}

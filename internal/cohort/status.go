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

// Rounds returns, in order, the dates that have results or pools of their own.
func Rounds(view eventlog.View) []input.Day {
	dates := append(DatesWith(view, input.Results, input.Undated, input.LastDay), DatesWith(view, input.Pools, input.FirstDay, input.LastDay)...)
	slices.Sort(dates)
	return slices.Compact(dates)
}

// Package calls holds what gtpipe says of each person in each round.
package calls

import (
	"fmt"

	"github.com/gtpipe/gtpipe/input"
)

// Call is what gtpipe says of one person in one round.
type Call uint8

// The calls. An untested person had no valid test that day.
const (
	Negative Call = iota + 1
	Retest
	Positive
	Untested
)

var callNames = [...]string{Negative: "negative", Retest: "retest", Positive: "positive", Untested: "untested"}

// String gives the call as it is printed.
func (c Call) String() string {
	if c < Negative || c > Untested {
		return fmt.Sprintf("call(%d)", c)
	}
	return callNames[c]
}

// MarshalText implements encoding.TextMarshaler.
func (c Call) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Call) UnmarshalText(text []byte) error {
	for call := Negative; call <= Untested; call++ {
		if callNames[call] == string(text) {
			*c = call
			return nil
		}
	}
	return fmt.Errorf("%q is not a call; use positive, retest, negative or untested", text)
}

// Round is one round's rows of the calls table, column by column.
type Round struct {
	Date input.Day
	// Revision counts the round's decisions from 1; it is 0 when unknown.
	Revision    int
	People      []string
	Probability []float32
	Calls       []Call
	// Estimates is by person. It is nil unless the table has columns for them.
	Estimates map[string]Estimate
}

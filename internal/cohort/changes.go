package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
)

// Change is one person's call under two decisions of a round.
type Change struct {
	Person string     `json:"person"`
	Before calls.Call `json:"before"`
	After  calls.Call `json:"after"`
	// A probability is nil when that decision does not know the person.
	ProbabilityBefore *float32 `json:"probability_before"`
	ProbabilityAfter  *float32 `json:"probability_after"`
}

// Changes lists, in reading order, the people whose call differs between two
// decisions. Someone whom a decision does not know counts as untested in it.
func Changes(before, after *Decision) []Change {
	everyone := canonical.Union(before.People, after.People)
	inBefore, inAfter := canonical.Places(everyone, before.People), canonical.Places(everyone, after.People)
	var changes []Change
	for i, person := range everyone {
		c := Change{Person: person}
		c.Before, c.ProbabilityBefore = before.callAt(inBefore[i])
		c.After, c.ProbabilityAfter = after.callAt(inAfter[i])
		if c.Before != c.After {
			changes = append(changes, c)
		}
	}
	slices.SortFunc(changes, func(a, b Change) int { return input.CompareIDs(a.Person, b.Person) })
	return changes
}

func (d *Decision) callAt(at uint32) (calls.Call, *float32) {
	if at == canonical.Absent {
		return calls.Untested, nil
	}
	return calls.Call(d.GetCalls()[at]), &d.GetProbability()[at]
}

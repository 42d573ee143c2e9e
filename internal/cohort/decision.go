package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Decision is a logged decision with the people that its vectors are about.
type Decision struct {
	// Head is the chain's head at the decision.
	eventlog.Head
	*eventlog.Decision
	Date input.Day
	// People is in byte order.
	People []string
}

// ReadDecision returns the decision that is event seq.
func ReadDecision(view eventlog.View, seq uint64) (*Decision, error) {
	return readDecision(view, seq, nil)
}

// readDecision takes the people from an earlier decision if they are the same.
func readDecision(view eventlog.View, seq uint64, earlier *Decision) (*Decision, error) {
	record, err := view.ReadAs(seq, eventlog.TypeDecision)
	if err != nil {
		return nil, err
	}
	d := &Decision{Head: record.Head, Decision: record.GetDecision(), Date: record.Day()}
	if earlier != nil && earlier.GetPeopleAt() == d.GetPeopleAt() {
		d.People = earlier.People
	} else {
		listing, err := view.ReadAs(d.GetPeopleAt(), eventlog.TypePrior)
		if err != nil {
			return nil, err
		}
		d.People = view.IDs(listing.GetPrior().GetPeople())
	}
	if len(d.People) != len(d.GetProbability()) {
		return nil, view.Damaged("decision %d has %d calls for %d people", seq, len(d.GetProbability()), len(d.People))
	}
	return d, nil
}

// Find returns a person's place in the decision's vectors.
func (d *Decision) Find(person string) (int, bool) { return slices.BinarySearch(d.People, person) }

package cohort

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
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

// ReadPrior returns the decision's prior.
func (d *Decision) ReadPrior(view eventlog.View) (*eventlog.Prior, error) {
	record, err := view.ReadAs(d.GetPrior(), eventlog.TypePrior)
	if err == nil && len(record.GetPrior().GetProbability()) != len(d.People) {
		err = view.Damaged("the prior in event %d does not fit its %d people", record.Seq, len(d.People))
	}
	return record.GetPrior(), err
}

// ReadIteration returns one of the decision's iterations, which count from 1.
func (d *Decision) ReadIteration(view eventlog.View, number int) (*eventlog.Iteration, error) {
	record, err := view.ReadAs(d.GetIterations()[number-1], eventlog.TypeIteration)
	it := record.GetIteration()
	if err == nil && (len(it.GetV()) != len(d.People) || it.GetPrior() != d.GetPrior() || int(it.GetNumber()) != number) {
		err = view.Damaged("event %d is not iteration %d of decision %d", record.Seq, number, d.Seq)
	}
	return it, err
}

// Estimates returns the Cts of those who are flagged, by person.
func (d *Decision) Estimates() map[string]calls.Estimate {
	l, estimates := d.GetLoads(), map[string]calls.Estimate{}
	for k, i := range l.GetFlagged() {
		estimates[d.People[i]] = calls.NewEstimate(l.GetCt()[k], l.GetCtLow()[k], l.GetCtHigh()[k])
	}
	return estimates
}

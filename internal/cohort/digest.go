package cohort

import (
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
)

// Digest is a decision's calls without its probabilities, small enough to keep
// in memory for every round. A Digest is shared, and must not be changed.
type Digest struct {
	Seq      uint64
	Date     input.Day
	Revision int
	// Positive and Retest are in byte order.
	Positive, Retest []string
	// People counts everybody, and Tested those with a valid test.
	People, Tested             int
	PoolTests, IndividualTests int
	Prevalence                 float64

	// alone lists, in byte order, the people who had a positive pool to themselves.
	alone []string
	// tested has bit n set if the person with number n in numbering has a call.
	tested    []uint64
	numbering *numbering
}

// Call returns a person's call. Someone whom the decision does not know is untested.
func (d *Digest) Call(person string) calls.Call {
	if sortedHas(d.Positive, person) {
		return calls.Positive
	}
	if sortedHas(d.Retest, person) {
		return calls.Retest
	}
	n, known := d.numbering.numberOf(person)
	if known && int(n/64) < len(d.tested) && d.tested[n/64]>>(n%64)&1 == 1 {
		return calls.Negative
	}
	return calls.Untested
}

// PositiveAlone reports whether someone had a positive pool to themselves. A pool of
// one person is an individual PCR, and follow-up plans have many such pools.
func (d *Digest) PositiveAlone(person string) bool { return sortedHas(d.alone, person) }

func sortedHas(ids []string, id string) bool {
	_, found := slices.BinarySearch(ids, id)
	return found
}

// ReadDigest returns the digest of the decision that is event seq.
func ReadDigest(view eventlog.View, seq uint64) (*Digest, error) {
	return cachesAt(view, seq).digests.get(seq, func() (*Digest, error) { return makeDigest(view, seq) })
}

func makeDigest(view eventlog.View, seq uint64) (*Digest, error) {
	record, err := view.ReadAs(seq, eventlog.TypeDecision)
	if err != nil {
		return nil, err
	}
	logged := Decision{Decision: record.GetDecision()}
	numbering := &cachesAt(view, seq).numbering
	numbers, ids, err := numbering.ofPrior(view, logged.GetPeopleAt())
	if err != nil {
		return nil, err
	}
	if len(numbers) != len(logged.GetCalls()) {
		return nil, view.Damaged("decision %d has %d calls for %d people", seq, len(logged.GetCalls()), len(numbers))
	}
	d := &Digest{
		Seq: seq, Date: record.Day(), Revision: int(logged.GetRevision()),
		People: len(numbers), Prevalence: logged.Prevalence(),
		PoolTests: int(logged.GetPoolTests()), IndividualTests: int(logged.GetIndividualTests()),
		tested: make([]uint64, len(ids)/64+1), numbering: numbering,
	}
	for i, call := range logged.GetCalls() {
		n := numbers[i]
		switch calls.Call(call) {
		case calls.Untested:
			continue
		case calls.Positive:
			d.Positive = append(d.Positive, ids[n])
		case calls.Retest:
			d.Retest = append(d.Retest, ids[n])
		}
		d.Tested++
		d.tested[n/64] |= 1 << (n % 64)
	}
	if len(d.Positive) > 0 {
		whenDecided := view.At(logged.GetProvenance().GetBasis().GetAsOf())
		d.alone, err = positiveAlone(whenDecided, d.Date)
		if err != nil {
			return nil, err
		}
	}
	return d, nil
}

// ReadDigests is ReadDigest for many decisions, on every core.
func ReadDigests(view eventlog.View, decisions []eventlog.Entry) ([]*Digest, error) {
	found := make([]*Digest, len(decisions))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k, e := range decisions {
		group.Go(func() (err error) {
			found[k], err = ReadDigest(view, e.Seq)
			return err
		})
	}
	return found, group.Wait()
}

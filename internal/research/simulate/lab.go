package simulate

import (
	"errors"
	"fmt"
	"hash/fnv"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

// Assay is how tests err.
type Assay struct {
	// FalsePositive is the chance that a test with nobody infected reads
	// positive, and FalseNegative that any other reads negative.
	FalsePositive, FalseNegative float64
	Seed                         uint64
}

func (a Assay) validate() error {
	return errors.Join(within("the false-positive rate", a.FalsePositive, 0, 1), within("the false-negative rate", a.FalseNegative, 0, 1))
}

// Lab draws noisy results from the truth. Whether a test errs depends on the
// seed, the date and the id of the pool or person, so asking again gives the
// same answer. It is safe for concurrent use.
type Lab struct {
	assay    Assay
	infected map[sample]bool
}

type sample struct {
	date   input.Day
	person string
}

// NewLab returns a Lab for a truth table, whether simulated or read from a
// study. Whoever it does not list is negative; undated rows hold on every date.
func NewLab(truth *input.Table, assay Assay) (*Lab, error) {
	if truth == nil || truth.Kind != input.Truth {
		return nil, errors.New("a lab needs a truth table")
	}
	if err := assay.validate(); err != nil {
		return nil, err
	}
	lab := &Lab{assay: assay, infected: make(map[sample]bool, truth.Len())}
	for row := range truth.Rows() {
		lab.infected[sample{row.Date, row.Person}] = true
	}
	return lab, nil
}

// Results tests the pools on each of the dates. As in a study, undated rows
// serve the dates that have no rows of their own.
func (l *Lab) Results(pools *input.Table, dates ...input.Day) (*input.Table, error) {
	if pools == nil || pools.Kind != input.Pools {
		return nil, errors.New("results need a pools table")
	}
	b, rng := newBuilder(input.Results), newStream(l.assay.Seed)
	for _, date := range dates {
		states := l.poolStates(pools, date)
		if !slices.ContainsFunc(states, func(r input.Result) bool { return r != 0 }) {
			return nil, fmt.Errorf("there are no pools for %s", date)
		}
		for pool, state := range states {
			if state == 0 {
				continue
			}
			id := pools.GroupIDs[pool]
			result := l.read(rng.at(forPoolTest, int(date), hashID(id)), state == input.Positive)
			if err := b.Add(input.Row{Date: date, Group: id, Result: result}); err != nil {
				return nil, err
			}
		}
	}
	return b.Table(), nil
}

// poolStates returns what a perfect test would say of each of pools.GroupIDs,
// or 0 for a pool that is not used on the date.
func (l *Lab) poolStates(pools *input.Table, date input.Day) []input.Result {
	serving := input.Undated
	if slices.Contains(pools.Date, date) {
		serving = date
	}
	infected := make([]bool, len(pools.PersonIDs))
	for i, id := range pools.PersonIDs {
		infected[i] = l.isInfected(date, id)
	}
	states := make([]input.Result, len(pools.GroupIDs))
	for i, pool := range pools.Group {
		if pools.Date[i] == serving && states[pool] != input.Positive {
			states[pool] = resultOf(infected[pools.Person[i]])
		}
	}
	return states
}

// Retest tests people one by one on a date, and returns a status table.
func (l *Lab) Retest(people []string, date input.Day) (*input.Table, error) {
	b, rng := newBuilder(input.Status), newStream(l.assay.Seed)
	for _, id := range people {
		result := l.read(rng.at(forIndividualTest, int(date), hashID(id)), l.isInfected(date, id))
		if err := b.Add(input.Row{Date: date, Person: id, Result: result}); err != nil {
			return nil, err
		}
	}
	return b.Table(), nil
}

func (l *Lab) isInfected(date input.Day, id string) bool {
	return l.infected[sample{date, id}] || l.infected[sample{input.Undated, id}]
}

func (l *Lab) read(rng stream, infected bool) input.Result {
	if infected {
		return resultOf(rng.Float64() >= l.assay.FalseNegative)
	}
	return resultOf(rng.Float64() < l.assay.FalsePositive)
}

func resultOf(positive bool) input.Result {
	if positive {
		return input.Positive
	}
	return input.Negative
}

func hashID(id string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(id))
	return h.Sum64()
}

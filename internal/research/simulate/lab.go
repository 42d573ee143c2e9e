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
	// Scatter is the standard deviation of a Ct, in a lab that gives them.
	Scatter float64
	// Mishaps scales how often the bench loses, misplaces or splashes a sample, and contaminates
	// or swaps wells. 0 is never, and mishaps.go has the chances at 1. It needs viral loads.
	Mishaps float64
	// NoCts has a lab with viral loads report only positive or negative.
	NoCts bool
	Seed  uint64
}

// Validate names every setting that is out of range.
func (a Assay) Validate() error {
	return errors.Join(within("the false-positive rate", a.FalsePositive, 0, 1), within("the false-negative rate", a.FalseNegative, 0, 1),
		within("the scatter of a Ct", a.Scatter, 0, 5), within("the rate of mishaps", a.Mishaps, 0, mostMishaps))
}

// Lab draws noisy results from the truth. Whether a test errs depends on the
// seed, the date and the id of the pool or person, so asking again gives the
// same answer. It is safe for concurrent use.
type Lab struct {
	assay    Assay
	infected map[sample]bool
	// loads takes the place of infected in a lab that gives Cts.
	loads func(input.Day) map[string]float64
}

type sample struct {
	date   input.Day
	person string
}

// NewLab returns a Lab for a truth table, whether simulated or read from a study. Whoever the table does
// not list is negative, and undated rows hold on every date. If HasLoads(truth), the lab dilutes samples and gives Cts.
func NewLab(truth *input.Table, assay Assay) (*Lab, error) {
	if truth == nil || truth.Kind != input.Truth {
		return nil, errors.New("a lab needs a truth table")
	}
	err := assay.Validate()
	if err != nil {
		return nil, err
	}
	if HasLoads(truth) {
		return &Lab{assay: assay, loads: loadsOf(truth)}, nil
	}
	if assay.Mishaps > 0 {
		return nil, errors.New("mishaps need viral loads, which the truth does not have")
	}
	lab := &Lab{assay: assay, infected: make(map[sample]bool, truth.Len())}
	for row := range truth.Rows() {
		lab.infected[sample{row.Date, row.Person}] = true
	}
	return lab, nil
}

// HasLoads reports whether a truth table has rows, and a date and a Ct in each row.
func HasLoads(truth *input.Table) bool {
	for row := range truth.Rows() {
		if !row.Ct.Given || row.Date == input.Undated {
			return false
		}
	}
	return truth.Len() > 0
}

// loadsOf returns a function that gives the Cts of a truth table on a date, by id.
func loadsOf(truth *input.Table) func(input.Day) map[string]float64 {
	byDate := map[input.Day]map[string]float64{}
	for row := range truth.Rows() {
		if byDate[row.Date] == nil {
			byDate[row.Date] = map[string]float64{}
		}
		byDate[row.Date][row.Person] = float64(row.Ct.Value)
	}
	return func(date input.Day) map[string]float64 { return byDate[date] }
}

// Results tests the pools on each of the dates. As in a study, undated rows
// serve the dates that have no rows of their own.
func (l *Lab) Results(pools *input.Table, dates ...input.Day) (*input.Table, error) {
	if pools == nil || pools.Kind != input.Pools {
		return nil, errors.New("results need a pools table")
	}
	b, rng := newBuilder(input.Results), newStream(l.assay.Seed)
	for _, date := range dates {
		mixtures := l.mix(pools, date)
		if !slices.ContainsFunc(mixtures, func(m mixture) bool { return m.size > 0 }) {
			return nil, fmt.Errorf("there are no pools for %s", date)
		}
		for pool, m := range l.spoil(mixtures, pools.GroupIDs, date) {
			if m.size == 0 {
				continue
			}
			id := pools.GroupIDs[pool]
			err := b.Add(l.test(rng.at(forPoolTest, int(date), hashID(id)), input.Row{Date: date, Group: id}, m))
			if err != nil {
				return nil, err
			}
		}
	}
	return b.Table(), nil
}

// mixture is what goes into a test: a number of samples, and the Cts of the samples with virus.
type mixture struct {
	size int
	cts  []float64
}

func (m *mixture) add(ct float64) {
	m.size++
	if ct > 0 {
		m.cts = append(m.cts, ct)
	}
}

// samples returns the Ct of each person's sample on a date, or 0. Without viral loads, every infected person gets peakCt.
func (l *Lab) samples(date input.Day, ids []string) []float64 {
	cts := make([]float64, len(ids))
	var loads map[string]float64
	if l.loads != nil {
		loads = l.loads(date)
	}
	for i, id := range ids {
		cts[i] = loads[id]
		if l.isInfected(date, id) {
			cts[i] = peakCt
		}
	}
	return cts
}

// mix returns what is in each of pools.GroupIDs, which is nothing for a pool that is not used on the date.
func (l *Lab) mix(pools *input.Table, date input.Day) []mixture {
	serving := input.Undated
	if slices.Contains(pools.Date, date) {
		serving = date
	}
	cts, mixtures := l.samples(date, pools.PersonIDs), make([]mixture, len(pools.GroupIDs))
	for i, pool := range pools.Group {
		if pools.Date[i] == serving {
			mixtures[pool].add(cts[pools.Person[i]])
		}
	}
	return mixtures
}

// Retest tests people one by one on a date, and returns a status table.
func (l *Lab) Retest(people []string, date input.Day) (*input.Table, error) {
	b, rng := newBuilder(input.Status), newStream(l.assay.Seed)
	wells := make([]mixture, len(people))
	for i, ct := range l.samples(date, people) {
		wells[i].add(ct)
	}
	for i, alone := range l.spoil(wells, people, date) {
		err := b.Add(l.test(rng.at(forIndividualTest, int(date), hashID(people[i])), input.Row{Date: date, Person: people[i]}, alone))
		if err != nil {
			return nil, err
		}
	}
	return b.Table(), nil
}

// test fills in a row's result.
func (l *Lab) test(rng stream, row input.Row, m mixture) input.Row {
	switch {
	case l.loads == nil:
		row.Result = l.read(rng, len(m.cts) > 0)
	case l.assay.NoCts:
		row.Result = withCt(row, l.amplify(rng, m.cts, m.size)).Result
	default:
		row = withCt(row, l.amplify(rng, m.cts, m.size))
	}
	return row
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

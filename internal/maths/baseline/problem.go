// Package baseline holds the classical noisy group-testing decoders that the
// paper compares with. They use no side information.
//
// Each returns a score for every person, which is a rank and not a probability.
// It is 0.8 or more where the method says positive and below 0.05 where it
// clears the person, so the default thresholds give the method's own decision.
// Between them lie the people it leaves open, and those who are in no pool.
package baseline

import (
	"errors"
	"fmt"
)

// Problem is one round's valid pools and their results.
type Problem struct {
	People int
	// Pool j holds Members[Start[j]:Start[j+1]], ascending and never empty.
	Start, Members []uint32
	Positive       []bool
	// FalsePositive and FalseNegative are the error rates of a test, each in [0, 0.5).
	FalsePositive, FalseNegative float64
}

func (p *Problem) pool(j int) []uint32 { return p.Members[p.Start[j]:p.Start[j+1]] }

func (p *Problem) validate() error {
	if !(p.FalsePositive >= 0 && p.FalsePositive < 0.5 && p.FalseNegative >= 0 && p.FalseNegative < 0.5) {
		return fmt.Errorf("the error rates %g and %g must each be from 0 to below 0.5", p.FalsePositive, p.FalseNegative)
	}
	if p.People < 0 || len(p.Positive) > 0 && len(p.Start) != len(p.Positive)+1 {
		return errors.New("the people, pools and results do not fit together")
	}
	for j := range p.Positive {
		if p.Start[j] >= p.Start[j+1] || int(p.Start[j+1]) > len(p.Members) {
			return fmt.Errorf("pool %d is empty or runs past the list of members", j)
		}
		pool := p.pool(j)
		for k, i := range pool {
			if int(i) >= p.People || k > 0 && i <= pool[k-1] {
				return fmt.Errorf("the members of pool %d must ascend and be below %d", j, p.People)
			}
		}
	}
	return nil
}

// record counts one person's pools.
type record struct{ pools, negative int }

// records validates the problem and counts everyone's pools.
func (p *Problem) records() ([]record, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	records := make([]record, p.People)
	for j, positive := range p.Positive {
		for _, i := range p.pool(j) {
			records[i].pools++
			if !positive {
				records[i].negative++
			}
		}
	}
	return records, nil
}

// positiveShare needs a person who is in some pool.
func (r record) positiveShare() float64 { return 1 - float64(r.negative)/float64(r.pools) }

// The three bands of scores. Each takes a grade from 0 to 1.
func yes(grade float64) float32  { return float32(0.8 + 0.2*grade) }
func open(grade float64) float32 { return float32(0.05 + 0.7*grade) }
func no(grade float64) float32   { return float32(0.04 * grade) }

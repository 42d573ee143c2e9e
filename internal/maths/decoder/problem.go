package decoder

import "math"

// Problem is one round's valid pools and their results. There may be none.
type Problem struct {
	People int
	// Pool j holds Members[Start[j]:Start[j+1]], ascending and never empty.
	Start, Members []uint32
	Positive       []bool
	// FalsePositive and FalseNegative are the error rates of a test, each in [0, 0.5).
	FalsePositive, FalseNegative float64
	// Rates holds, by test, the error rates of tests of another type.
	Rates map[int]Rates
	Loads
}

// Rates are the error rates of a test.
type Rates struct{ FalsePositive, FalseNegative float64 }

// leastErrorRate stands in for a rate of 0, so that results which contradict
// each other still have finite evidence.
const leastErrorRate = 1e-9

func (p *Problem) pools() int { return len(p.Positive) }

func (p *Problem) pool(j int) []uint32 { return p.Members[p.Start[j]:p.Start[j+1]] }

// likelihoods returns the probability of pool j's result if nobody in it is
// positive, and if somebody is.
func (p *Problem) likelihoods(j int) (clean, infected float64) {
	fp, fn := max(p.FalsePositive, leastErrorRate), max(p.FalseNegative, leastErrorRate)
	if own, ok := p.Rates[j]; ok {
		fp, fn = max(own.FalsePositive, leastErrorRate), max(own.FalseNegative, leastErrorRate)
	}
	if p.Positive[j] {
		return fp, 1 - fn
	}
	return 1 - fp, fn
}

// alone returns the log-likelihood ratio of pool j for its only member.
func (p *Problem) alone(j int) float64 {
	clean, infected := p.likelihoods(j)
	return math.Log(infected / clean)
}

// byPerson transposes the pools: person i is in pools[start[i]:start[i+1]], ascending.
func (p *Problem) byPerson() (start, pools []uint32) {
	start = make([]uint32, p.People+2)
	for _, i := range p.Members {
		start[i+2]++
	}
	for i := range p.People {
		start[i+2] += start[i+1]
	}
	pools = make([]uint32, len(p.Members))
	for j := range p.pools() {
		for _, i := range p.pool(j) {
			pools[start[i+1]] = uint32(j)
			start[i+1]++
		}
	}
	return start[:p.People+1], pools
}

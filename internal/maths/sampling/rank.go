package sampling

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// A sample that may show in its pools hides other samples there. At a load of
	// costlyLoad, a sample takes up twice as much of the tests as a sample without any load.
	//refit:try 0.04 0.5 budget
	costlyLoad = 0.1
	// longestStreak is the most days in a row on which somebody gives a sample without a reason. It is a policy.
	longestStreak = 2
	// A value is multiplied by 1 + urgency × (days waited / longest wait)⁴. People of little
	// value then come up one by one before the longest wait, and not all together at its end.
	//refit:try 0 4 budget --tests-per-week 80 --samples-per-week 500
	urgency = 1.0
	// doubtBonus multiplies the value of somebody whose last sample awaits a retest. Settling
	// the doubt also frees the coordinator of a task, and the next pools of a hidden case.
	//refit:try 1 6 budget
	doubtBonus = 2.0
)

// rank returns the candidates who may be chosen, the most useful first. It marks the others as resting in verdicts.
func (r *Request) rank(verdicts []Verdict) []int {
	type ranked struct {
		candidate int
		merit     float64
		lot       uint32
	}
	all := make([]ranked, 0, len(r.Candidates))
	random := rand.New(rand.NewPCG(r.Seed, 0))
	for i := range r.Candidates {
		c := &r.Candidates[i]
		if c.Streak >= longestStreak && !c.Exposed && !c.InDoubt && !r.Sampled {
			verdicts[i] = Resting
			continue
		}
		all = append(all, ranked{i, r.merit(c), random.Uint32()})
	}
	slices.SortFunc(all, func(a, b ranked) int {
		if a.merit != b.merit {
			return cmp.Compare(b.merit, a.merit)
		}
		return cmp.Or(cmp.Compare(a.lot, b.lot), cmp.Compare(a.candidate, b.candidate))
	})
	order := make([]int, len(all))
	for k, c := range all {
		order[k] = c.candidate
	}
	return order
}

// overdueMerit is more than any merit that comes from a value.
const overdueMerit = 1e9

// merit returns a candidate's value for cost. The overdue come first, and of them the one who has waited longest.
func (r *Request) merit(c *Candidate) float64 {
	if c.Waited >= r.LongestWait {
		return overdueMerit + float64(c.Waited)
	}
	wait := float64(c.Waited) / float64(r.LongestWait)
	merit := c.Value / (1 + c.Load/costlyLoad) * (1 + urgency*wait*wait*wait*wait)
	if c.InDoubt {
		merit *= doubtBonus
	}
	return coarse(merit)
}

// coarse keeps the first 12 bits of a number, so that the last bits of a denoiser's answer hardly ever change the order.
func coarse(x float64) float64 { return math.Float64frombits(math.Float64bits(x) &^ (1<<41 - 1)) }

// The longest wait is a policy: twice the time that the budget needs to sample everybody once, but at least two weeks.
const (
	waitsPerTurn     = 2
	leastLongestWait = 14
	// MostLongestWait bounds the longest wait, and so how far back a plan has to read the log.
	MostLongestWait = 90
)

// LongestWait returns the number of days after which somebody is overdue, if so many samples a week can be tested.
func LongestWait(people, samplesPerWeek int) int {
	turn := daysPerWeek * float64(people) / float64(max(samplesPerWeek, 1))
	return min(max(int(math.Round(waitsPerTurn*turn)), leastLongestWait), MostLongestWait)
}

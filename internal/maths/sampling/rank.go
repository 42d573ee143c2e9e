package sampling

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gtpipe/gtpipe/input"
)

const (
	// A sample that may show in its pools hides other samples there. At a load of
	// costlyLoad, a sample takes up twice as much of the tests as a sample without any load.
	//refit:try 0.02 0.3 budget --tests-per-week 150
	costlyLoad = 0.06
	// longestStreak is the most days in a row on which somebody gives a sample without a reason. It is a policy.
	longestStreak = 2
	// One place in overdueEvery goes to the people who are overdue, as long as there are any. It is a policy.
	overdueEvery = 2
	// doubtBonus multiplies the value of somebody whose last sample awaits a retest. Settling
	// the doubt also frees the coordinator of a task, and the next pools of a hidden case.
	//refit:try 1 10 budget --tests-per-week 150
	doubtBonus = 3.0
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
		all = append(all, ranked{i, c.merit(), random.Uint32()})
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
	return r.advanceOverdue(order)
}

// advanceOverdue gives every overdueEvery-th place of an order to the overdue candidate who has waited longest.
func (r *Request) advanceOverdue(byMerit []int) []int {
	overdue := slices.DeleteFunc(slices.Clone(byMerit), func(i int) bool { return r.Candidates[i].Waited < r.LongestWait })
	slices.SortStableFunc(overdue, func(a, b int) int { return cmp.Compare(r.Candidates[b].Waited, r.Candidates[a].Waited) })
	order, placed := make([]int, 0, len(byMerit)), make([]bool, len(r.Candidates))
	// placeNext places the first candidate of a queue who has no place yet, and returns the rest of the queue.
	placeNext := func(queue []int) []int {
		for k, i := range queue {
			if !placed[i] {
				order, placed[i] = append(order, i), true
				return queue[k+1:]
			}
		}
		return nil
	}
	for turn := 1; len(byMerit) > 0; turn++ {
		if turn%overdueEvery == 0 {
			overdue = placeNext(overdue)
		} else {
			byMerit = placeNext(byMerit)
		}
	}
	return order
}

// merit returns a candidate's value for cost.
func (c *Candidate) merit() float64 {
	merit := c.Value / (1 + c.Load/costlyLoad)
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
	turn := input.DaysPerWeek * float64(people) / float64(max(samplesPerWeek, 1))
	return min(max(int(math.Round(waitsPerTurn*turn)), leastLongestWait), MostLongestWait)
}

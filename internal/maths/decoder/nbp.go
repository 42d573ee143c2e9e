package decoder

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gtpipe/gtpipe/internal/maths/logistic"
)

// nbpGrid describes the real number x that stands for a person in nonparametric
// belief propagation. Its prior is two Gaussians, at 0 and at 1.
type nbpGrid struct {
	// steps is the number of grid points from 0 to 1. width is the Gaussians'
	// standard deviation, and each is cut off at four of those, before ½.
	steps int
	width float64
}

// nbp is the output step of nonparametric belief propagation. Its messages are
// densities over x, and a pool holds an infection if its members' x add up to
// more than ½. As the Gaussians narrow it becomes bp.
//
// A density is 0 but for a few points, and the result depends only on the sums
// near ½. So convolving point by point, within a window of sums, is less work
// than an FFT, whose grid would have to hold every possible sum.
type nbp struct {
	*Problem
	*beliefs
	// points are the places of x, in steps, that the prior does not rule out:
	// the Gaussian at 0, then that at 1. shape is its log density there.
	points []int
	shape  []float64
	// messages has a log density for each of Members, and evidence their sum for each person.
	messages, evidence []float64
	// The window of sums runs from −1 to 1½, and a sum that leaves it is held at
	// its edge. zero is the place of 0 in it, and above the share of each sum
	// that counts as infected. reach is the most steps that x lies below 0.
	zero, reach int
	above       []float64

	// Scratch for one pool: each member's density without the pool's message,
	// the density of the sum before each member, and sums with room at the edges.
	own, before, wide, after []float64
}

func (g nbpGrid) newStep(p *Problem, b *beliefs) outputStep {
	sigma := g.width * float64(g.steps)
	s := &nbp{Problem: p, beliefs: b, zero: g.steps, reach: int(4 * sigma), above: make([]float64, 5*g.steps/2+1)}
	for _, centre := range []int{0, g.steps} {
		for d := -s.reach; d <= s.reach; d++ {
			s.points, s.shape = append(s.points, centre+d), append(s.shape, -float64(d*d)/(2*sigma*sigma))
		}
	}
	for at := range s.above {
		s.above[at] = logistic.Clamp(float64(at-s.zero)-float64(g.steps-1)/2, 0, 1)
	}
	largest := 0
	for j := range p.pools() {
		largest = max(largest, len(p.pool(j)))
	}
	n, window := len(s.points), len(s.above)
	s.messages, s.evidence = make([]float64, n*len(p.Members)), make([]float64, n*p.People)
	s.own, s.before = make([]float64, n*largest), make([]float64, window*(largest+1))
	s.wide, s.after = make([]float64, window+g.steps+2*s.reach), make([]float64, window)
	// Only L has a meaning here, so any Δ would do.
	for _, i := range p.Members {
		b.precision[i] = 1
	}
	return s
}

// density returns the kth of the densities that lie side by side in all.
func (s *nbp) density(all []float64, k int) []float64 { return all[k*len(s.points):][:len(s.points)] }

// sumBefore is the density of the sum of a pool's first k members.
func (s *nbp) sumBefore(k int) []float64 { return s.before[k*len(s.above):][:len(s.above)] }

// shifted is the part of wide that the window covers after adding the xth point.
func (s *nbp) shifted(x int) []float64 { return s.wide[s.reach+s.points[x]:][:len(s.above)] }

func (s *nbp) sweep() {
	for j := range s.pools() {
		s.convolve(j)
		s.answer(j)
	}
	for i := range s.llr {
		s.llr[i] = s.logRatio(s.density(s.evidence, i))
	}
}

// convolve goes forward through a pool, and fills own and before.
func (s *nbp) convolve(j int) {
	last := len(s.above) - 1
	clear(s.sumBefore(0))
	s.sumBefore(0)[s.zero] = 1
	for k, i := range s.pool(j) {
		own, evidence, message := s.density(s.own, k), s.density(s.evidence, int(i)), s.density(s.messages, int(s.Start[j])+k)
		for x := range own {
			if own[x] = s.shape[x] + evidence[x] - message[x]; x >= len(own)/2 {
				own[x] += s.eta[i]
			}
		}
		peak := slices.Max(own)
		for x := range own {
			own[x] = logistic.Odds(own[x] - peak)
		}
		floats.Scale(1/sumInOrder(own), own)
		clear(s.wide)
		for x, weight := range own {
			floats.AddScaled(s.shifted(x), weight, s.sumBefore(k))
		}
		next := s.sumBefore(k + 1)
		copy(next, s.wide[s.reach:])
		next[0], next[last] = sumInOrder(s.wide[:s.reach+1]), sumInOrder(s.wide[s.reach+last:])
	}
}

// answer goes back through a pool and updates its messages. after is the
// likelihood of the result, given the sum up to and including the member.
func (s *nbp) answer(j int) {
	clean, infected := s.likelihoods(j)
	for at, above := range s.above {
		s.after[at] = (1-above)*clean + above*infected
	}
	members, step := s.pool(j), bpStep
	if len(members) == 1 {
		step = 1
	}
	for k, i := range slices.Backward(members) {
		for at := range s.wide {
			s.wide[at] = s.after[min(max(at-s.reach, 0), len(s.after)-1)]
		}
		clear(s.after)
		evidence, message := s.density(s.evidence, int(i)), s.density(s.messages, int(s.Start[j])+k)
		for x, weight := range s.density(s.own, k) {
			change := step * (math.Log(floats.Dot(s.sumBefore(k), s.shifted(x))) - message[x])
			message[x] += change
			evidence[x] += change
			floats.AddScaled(s.after, weight, s.shifted(x))
		}
	}
}

// logRatio returns how much better the Gaussian at 1 fits some evidence than that at 0.
func (s *nbp) logRatio(evidence []float64) float64 {
	fit, half := floats.AddTo(s.wide[:len(evidence)], s.shape, evidence), len(evidence)/2
	return floats.LogSumExp(fit[half:]) - floats.LogSumExp(fit[:half])
}

// shares gives what each pool adds to those before it, since densities do not
// split L by themselves.
func (s *nbp) shares(person int) []float64 {
	var shares []float64
	evidence, sofar := make([]float64, len(s.points)), 0.0
	for j := range s.pools() {
		if k, ok := slices.BinarySearch(s.pool(j), uint32(person)); ok {
			floats.Add(evidence, s.density(s.messages, int(s.Start[j])+k))
			llr := s.logRatio(evidence)
			shares, sofar = append(shares, llr-sofar), llr
		}
	}
	return shares
}

// sumInOrder stands in for floats.Sum, whose order depends on where the slice lies in memory.
func sumInOrder(values []float64) (sum float64) {
	for _, x := range values {
		sum += x
	}
	return sum
}
